//! What follows the end of a segment or a ride.

use octane_policy::effects::Task;
use octane_policy::rides::{EndReason, patrol_intercom};
use octane_policy::{RideId, Time, Uid};
use octane_store::documents::positions;
use octane_store::{Work, keys, queries};

use super::Progress;
use crate::app::error::Result;
use crate::app::{App, configured};

pub(super) async fn close_ride(work: &mut Work, id: &RideId) -> Result<Progress> {
    let Some(mut ride) = work.get(&keys::ride(id)).await? else { return Ok(Progress::Done) };
    let was_closed = ride.closed;
    if !ride.close(work.now()) {
        work.schedule(ride.end_at, Task::CloseRide { ride_id: ride.id })?;
        return Ok(Progress::Done);
    }
    // Saving the closed ride makes an extension or a Start that was decided at the last moment conflict.
    work.save(&ride)?;
    let riders = work.page(&queries::accounts_riding(id)).await?.rows;
    if riders.is_empty() && was_closed {
        // The boards go last. Ending a segment writes to its board, and a Start could commit until the ride was closed.
        positions::boards(id, positions::boards_in_use(&ride)).iter().for_each(|board| work.delete(board));
        return Ok(Progress::Done);
    }
    for mut row in riders {
        work.apply(row.document.end_segment(EndReason::RideEnded, work.now()))?;
        work.save(&row.document)?;
    }
    Ok(Progress::More(None))
}

pub(super) async fn leave_intercom(
    app: &App,
    work: &mut Work,
    ride_id: &RideId,
    uid: &Uid,
    watch_until: Option<Time>,
) -> Result<Progress> {
    let rejoined = work.peek(&keys::account(uid)).await?.is_some_and(|rider| rider.is_on_intercom(ride_id));
    if !rejoined {
        let was_there = configured(&app.livekit, "LiveKit is not configured")?.remove_if_there(ride_id, uid).await?;
        work.apply(patrol_intercom(ride_id, uid, was_there, watch_until, work.now()))?;
    }
    Ok(Progress::Done)
}
