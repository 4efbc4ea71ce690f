use octane_policy::{RideId, Uid};
use octane_store::Path;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes;
use crate::scenes::blocks;

/// Approves or rejects a pending RSVP. For the owner and admins. Approval gives the rider the `yes` or `maybe` that
/// they asked for. Rejection bars them from the ride, even if they have since answered `no`.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct DecideRsvp {
    ride_id: RideId,
    uid: Uid,
    approve: bool,
}

impl Callable for DecideRsvp {
    const NAME: &str = "decide-rsvp";
    const BATCHED_BY: Option<&str> = Some("rideId");
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        [scenes::ride::reads_with(&self.ride_id, call.uid, &self.uid), vec![blocks::summary(&self.uid)]].concat()
    }

    fn later_reads(&self, call: &Call) -> Vec<Path> {
        scenes::ride::later_reads(call.work, &self.ride_id, &self.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let mut scene = call.open_ride(&self.ride_id).await?;
        let (person, mut seat) = scenes::ride::rider(call.work, &self.ride_id, &self.uid).await?;
        let is_void = call.work.consult(|_, gate| gate.voids_rsvp(&scene.ride, &seat)).await?;
        let person = if is_void { None } else { person };
        let blocks = blocks::summary_of(call.work, &self.uid).await?;
        let effects = scene.decide_rsvp_and_warn(person.as_ref(), &mut seat, self.approve, &blocks)?;
        scenes::ride::save(call.work, &scene, effects)?;
        call.work.save(&seat)?;
        Ok(Empty {})
    }
}
