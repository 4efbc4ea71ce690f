use octane_policy::RideId;
use octane_policy::groups::GroupScene;
use octane_policy::rides::Ride;
use octane_policy::visibility::Seen;
use octane_store::{Path, Priority, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::{Error, Result};
use crate::call::{Call, Callable};
use crate::scenes;

/// For a group's owner and admins, while subscribed: takes a ride out of the group for good. Only its riders can then
/// see it.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct DetachRide {
    ride_id: RideId,
}

impl Callable for DetachRide {
    const NAME: &str = "detach-ride";
    const PRIORITY: Priority = Priority::Urgent;
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        let book = self.ride_id.home_group().map(|group| keys::group_book(&group).path);
        scenes::ride::reads(&self.ride_id, call.uid).into_iter().chain(book).collect()
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let (mut group, mut ride) = open(call, &self.ride_id).await?;
        let effects = group.detach_ride(&mut ride)?;
        scenes::group::save(call.work, &group, effects)?;
        call.work.save(&ride)?;
        Ok(Empty {})
    }
}

/// Opens a ride and its group for the group's owner or an admin. Anyone else is refused.
pub async fn open(call: &mut Call<'_>, id: &RideId) -> Result<(Seen<GroupScene>, Ride)> {
    let ride = call.work.get(&keys::ride(id)).await?.ok_or_else(Ride::missing)?;
    if let Some(group_id) = &ride.group_id {
        match call.open_group(group_id, None).await {
            Ok(group) if group.shows_words() && group.presides_over(&ride) => return Ok((group, ride)),
            Ok(_) | Err(Error::Refused(_)) => {}
            Err(failure) => return Err(failure),
        }
    }
    call.open_ride(id).await?.may_read()?;
    Err(Ride::not_theirs_to_detach().into())
}
