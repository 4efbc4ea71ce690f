//! Keeping what depends on a ride's times in step with them.

use octane_policy::effects::Task;
use octane_policy::limits::MOST_RIDERS;
use octane_policy::{RideId, Uid};
use octane_store::{Batch, Cursor, Work, keys, queries};

use super::{PAGE, Progress};
use crate::app::error::Result;
use crate::app::{App, retry};

pub(super) async fn warn_of_end(work: &mut Work, id: &RideId) -> Result<Progress> {
    if let Some(ride) = work.get(&keys::ride(id)).await? {
        work.apply(ride.warn_of_end(work.now()))?;
    }
    Ok(Progress::Done)
}

/// In one step, so that every rider's list is in order by the time that the request which moved the ride is answered.
pub(super) async fn retime_seats(work: &mut Work, id: &RideId) -> Result<Progress> {
    let Some(ride) = work.get(&keys::ride(id)).await? else { return Ok(Progress::Done) };
    for row in work.query(&queries::places_held(id), MOST_RIDERS as usize + 1).await? {
        work.retime(&row.document, ride.start_at);
    }
    Ok(Progress::Done)
}

/// For the rides that an earlier release started, moved or seated.
pub(super) async fn enrol(work: &mut Work, cursor: Option<Cursor>) -> Result<Progress> {
    let query = queries::every_ride().passing_over_newer().after(cursor);
    let Batch { rows, resume } = work.batch(&query, PAGE).await?;
    for ride in rows.into_iter().map(|row| row.document) {
        work.apply(ride.set_end_warning_if_ahead(work.now()))?;
        work.leave_to_sweep(Task::RetimeSeats { ride_id: ride.id })?;
    }
    Ok(Progress::after(resume))
}

/// Times the seats that an earlier release gave a user, which a list by time would otherwise miss. It is run once,
/// by the first such list.
pub async fn time_seats_of(app: &App, uid: &Uid) -> Result {
    let mut cursor = None;
    loop {
        cursor = retry::urgently(app, |work| time_page(work, uid, cursor.clone())).await?;
        if cursor.is_none() {
            return Ok(());
        }
    }
}

async fn time_page(mut work: Work, uid: &Uid, cursor: Option<Cursor>) -> Result<Option<Cursor>> {
    let Some(mut account) = work.get(&keys::account(uid)).await?.filter(|account| !account.seats_timed) else {
        return Ok(None);
    };
    let Batch { rows, resume } = work.batch(&queries::seats_going(uid).after(cursor), PAGE).await?;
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
