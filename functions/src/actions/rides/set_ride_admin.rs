use octane_policy::{RideId, Uid};
use octane_store::Path;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes::{self, blocks};

/// Grants or revokes the admin role. For the owner, at any time. An admin must be a subscriber who has said `yes`
/// or `maybe`. A block between the two stops a grant, but never a revocation.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct SetRideAdmin {
    ride_id: RideId,
    uid: Uid,
    admin: bool,
}

impl Callable for SetRideAdmin {
    const NAME: &str = "set-ride-admin";
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        [scenes::ride::reads_with(&self.ride_id, call.uid, &self.uid), blocks::reads_between(call.uid, &self.uid)]
            .concat()
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let scene = call.open_ride(&self.ride_id).await?;
        let (person, mut seat) = match self.admin {
            true => scenes::ride::candidate(call.work, &scene, &self.uid).await?,
            false => scenes::ride::rider(call.work, &self.ride_id, &self.uid).await?,
        };
        call.work.apply(scene.set_admin(person.as_ref().map(|person| (person, &mut seat)), self.admin)?)?;
        call.work.save(&seat)?;
        Ok(Empty {})
    }
}
