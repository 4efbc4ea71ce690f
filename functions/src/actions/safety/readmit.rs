use octane_policy::{Asset, GroupId, RideId, Uid};
use octane_store::Path;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable, args};
use crate::scenes;

/// Lifts a bar. For a ride's owner, or a group's owner and admins. It does not give back a seat or a membership.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Readmit {
    ride_id: Option<RideId>,
    group_id: Option<GroupId>,
    uid: Uid,
}

impl Callable for Readmit {
    const NAME: &str = "readmit";
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        match (&self.ride_id, &self.group_id) {
            (Some(id), _) => scenes::ride::reads_with(id, call.uid, &self.uid),
            (None, Some(id)) => scenes::group::reads_with(id, call.uid, &self.uid),
            (None, None) => Vec::new(),
        }
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        match args::required_asset(&self.ride_id, &self.group_id)? {
            Asset::Ride(id) => {
                let scene = call.open_ride(&id).await?;
                let mut seat = scenes::ride::seat(call.work, &id, &self.uid)?;
                call.work.apply(scene.readmit(&mut seat)?)?;
                call.work.save(&seat)?;
            }
            Asset::Group(id) => {
                let scene = call.open_group(&id, None).await?;
                let mut membership = scenes::group::membership(call.work, &id, &self.uid)?;
                call.work.apply(scene.readmit(&mut membership)?)?;
                call.work.save(&membership)?;
            }
        }
        Ok(Empty {})
    }
}
