use octane_policy::RideId;
use octane_store::Path;
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::RideResult;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes;

/// Returns a ride. Anyone who has its id can get a standalone ride. A group's ride is for the group's members and the
/// ride's owner.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct GetRide {
    ride_id: RideId,
}

impl Callable for GetRide {
    const NAME: &str = "get-ride";
    const REMEMBERED: bool = false;
    type Output = RideResult;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::ride::reads_for_visitor(&self.ride_id, call.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<RideResult> {
        let scene = call.open_ride(&self.ride_id).await?;
        scene.may_read()?;
        Ok(RideResult { ride: scene.into() })
    }
}
