use octane_policy::rides::{EndReason, Ride};
use octane_policy::{SessionId, Time, Uid};
use octane_store::{Path, keys, positions};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::view::SessionView;
use crate::app::error::Result;
use crate::call::args::{Object, PointInput};
use crate::call::{Call, Callable};

/// Reports the rider's position and gives the others'. Call it every 10 seconds while navigating. An ended session
/// is a result, not an error: the app goes home.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct SyncSession {
    session_id: SessionId,
    position: Option<Object<PointInput>>,
    /// `false` ends the segment, since the device has revoked the permission.
    precise_location: Option<bool>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Synced {
    session: SessionView,
    riders: Vec<RiderPosition>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct RiderPosition {
    uid: Uid,
    name: String,
    lat: f64,
    lng: f64,
    at: Time,
}

impl Callable for SyncSession {
    const NAME: &str = "sync-session";
    type Output = Synced;

    fn reads(&self, call: &Call) -> Vec<Path> {
        let mut paths = super::reads(&self.session_id);
        if let Some(ride) = self.session_id.ride_hint().filter(|_| self.session_id.sees_riders_hint()) {
            paths.extend(positions::boards(&ride, call.app.board_counts.guess(&ride)).into_iter().map(|key| key.path));
        }
        paths
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Synced> {
        let mut caller = call.caller()?;
        let (mut session, ride) = super::find(&mut call.work, &caller, &self.session_id).await?;
        // No invariant rests on a position, and a guard would double the writes of the most frequent call.
        call.work.release(&keys::account(call.uid));
        if self.precise_location == Some(false) {
            call.work.apply(caller.stop(&mut session, EndReason::PermissionRevoked, call.now()))?;
            call.work.save(&caller)?;
        }
        if let Some(position) = self.position.filter(|_| session.accepts_position()) {
            call.work.report_position(&session, position.into());
        }
        let riders = if session.sees_riders() { others(call, &ride).await? } else { Vec::new() };
        Ok(Synced { session: session.into(), riders })
    }
}

async fn others(call: &mut Call<'_>, ride: &Ride) -> Result<Vec<RiderPosition>> {
    call.app.board_counts.remember(ride);
    let boards = call.work.peek_all(positions::boards(&ride.id, positions::boards_in_use(ride))).await?;
    let entries = boards.into_iter().flat_map(|board| board.riders.into_values());
    let riders = entries.filter_map(|entry| {
        let position = entry.position?;
        Some(RiderPosition {
            uid: entry.uid?,
            name: entry.name?,
            lat: position.lat,
            lng: position.lng,
            at: position.at,
        })
    });
    Ok(riders.filter(|rider| rider.uid != *call.uid).collect())
}
