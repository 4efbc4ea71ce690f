//! Keeping the end warning and the seats' start times in step with a ride's times.

use octane_policy::effects::Task;
use octane_policy::limits::MOST_RIDERS;
use octane_policy::{RideId, Uid};
use octane_store::{Batch, Cursor, Work, keys, queries};

use super::Progress;
use crate::app::error::Result;
use crate::app::{App, retry};

pub(super) async fn warn_of_end(work: &mut Work, id: &RideId) -> Result<Progress> {
    if let Some(ride) = work.get(&keys::ride(id)).await? {
        work.apply(ride.warn_of_end(work.now()))?;
    }
    Ok(Progress::Done)
}

/// Copies the ride's start time to its seats. For the seats that one commit has no room for, it queues itself again.
/// The request that moved the ride runs that job too, so the riders' lists are usually in order before it is answered.
pub(super) async fn retime_seats(work: &mut Work, id: &RideId) -> Result<Progress> {
    let Some(ride) = work.get(&keys::ride(id)).await? else { return Ok(Progress::Done) };
    for row in work.query(&queries::places_held(id), MOST_RIDERS as usize + 1).await? {
        if !work.has_room() {
            work.schedule(work.now(), Task::RetimeSeats { ride_id: ride.id })?;
            break;
        }
        work.retime(&row.document, ride.start_at);
    }
    Ok(Progress::Done)
}

/// Adds end warnings and seat start times to the rides that an earlier release wrote.
pub(super) async fn backfill_rides(work: &mut Work, cursor: Option<Cursor>) -> Result<Progress> {
    let query = queries::every_ride().passing_over_newer().after(cursor);
    let Batch { rows, resume } = work.page(&query).await?;
    for ride in rows.into_iter().map(|row| row.document) {
        work.apply(ride.set_end_warning_if_ahead(work.now()))?;
        work.schedule(work.now(), Task::RetimeSeats { ride_id: ride.id })?;
    }
    Ok(Progress::after(resume))
}

/// Adds start times to a user's seats that an earlier release wrote, since a list by time would miss them. The user's
/// first such list runs this.
pub async fn backfill_seat_times(app: &App, uid: &Uid) -> Result {
    let mut cursor = None;
    loop {
        cursor = retry::urgently(app, |work| backfill_seat_page(work, uid, cursor.clone())).await?;
        if cursor.is_none() {
            return Ok(());
        }
    }
}

async fn backfill_seat_page(mut work: Work, uid: &Uid, cursor: Option<Cursor>) -> Result<Option<Cursor>> {
    let Some(mut account) = work.get(&keys::account(uid)).await?.filter(|account| !account.seats_timed) else {
        return Ok(None);
    };
    let Batch { rows, resume } = work.page(&queries::seats_going(uid).after(cursor)).await?;
    let untimed: Vec<_> = rows.into_iter().map(|row| row.document).filter(|seat| seat.start_at.is_none()).collect();
    work.load(untimed.iter().map(|seat| keys::ride(&seat.ride_id).path).collect()).await?;
    for mut seat in untimed {
        seat.start_at = work.loaded(&keys::ride(&seat.ride_id))?.map(|ride| ride.start_at);
        work.save(&seat)?;
    }
    account.seats_timed = resume.is_none();
    work.save(&account)?;
    work.commit().await?;
    Ok(resume)
}
