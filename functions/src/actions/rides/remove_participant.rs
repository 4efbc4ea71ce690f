use octane_policy::{RideId, Uid};
use octane_store::{Path, Priority};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes;

/// Removes a person from a ride and bars them. For the owner and admins, until the ride completes; an admin can remove
/// only plain riders. The person's segment and intercom end at once, and the ride is hidden from them until the owner
/// readmits them. It works on anyone with an account, and on a ride that is frozen or taken down.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct RemoveParticipant {
    ride_id: RideId,
    uid: Uid,
}

impl Callable for RemoveParticipant {
    const NAME: &str = "remove-participant";
    const PRIORITY: Priority = Priority::Urgent;
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::ride::reads_with(&self.ride_id, call.uid, &self.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let mut scene = call.open_ride(&self.ride_id).await?;
        let (mut person, mut seat) = scenes::ride::rider(call.work, &self.ride_id, &self.uid).await?;
        let relation = scenes::ride::group_relation(call.work, &scene.ride, &self.uid)?;
        let effects = scene.remove_and_bar(person.as_mut().map(|person| (person, &mut seat)), relation)?;
        scenes::ride::save(call.work, &scene, effects)?;
        call.work.save(&seat)?;
        if let Some(person) = &person {
            call.work.save(person)?;
        }
        Ok(Empty {})
    }
}
