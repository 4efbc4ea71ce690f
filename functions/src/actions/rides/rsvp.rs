use octane_policy::RideId;
use octane_policy::rides::Rsvp;
use octane_store::Path;
use octane_store::documents::positions;
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::RideResult;
use crate::app::error::Result;
use crate::call::args::AnyCase;
use crate::call::{Call, Callable};
use crate::scenes;
use crate::scenes::blocks;

/// Answers `yes`, `maybe` or `no`. It never costs a slot, and is locked to `yes` once the caller has started. On a
/// ride that needs approval, a newcomer's `yes` or `maybe` is `pending`.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct AnswerRsvp {
    ride_id: RideId,
    status: AnyCase<Rsvp>,
}

impl Callable for AnswerRsvp {
    const NAME: &str = "rsvp";
    const BATCHED_BY: Option<&str> = Some("rideId");
    type Output = RideResult;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::ride::reads_for_visitor(&self.ride_id, call.uid)
    }

    fn later_reads(&self, call: &Call) -> Vec<Path> {
        scenes::ride::later_reads(call.work, &self.ride_id, call.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<RideResult> {
        let mut scene = call.open_ride(&self.ride_id).await?;
        let boards = positions::boards_in_use(&scene.ride);
        let effects = scene.rsvp_and_warn(self.status.0, &blocks::summary_of(call.work, call.uid).await?)?;
        if scene.seat.waiting.is_some() {
            blocks::guard(call.work, call.uid).await?;
        }
        if scene.ride.started && positions::boards_in_use(&scene.ride) > boards {
            call.work.announce_boards(&scene.ride);
        }
        scenes::ride::save(call.work, &scene, effects)?;
        Ok(RideResult { ride: scene.into() })
    }
}
