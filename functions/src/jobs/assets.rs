//! Tidying up after a ride or a group is deleted, or a member leaves.

use octane_policy::notices::Notice;
use octane_policy::{Asset, GroupId, Time, Uid};
use octane_store::{Batch, Cursor, Document, Query, Work, keys, queries};

use super::{PAGE, Progress};
use crate::app::error::Result;

pub(super) async fn clear(work: &mut Work, asset: &Asset, notice: &Notice) -> Result<Progress> {
    match asset {
        Asset::Ride(id) => remove(work, queries::seats(id), notice, |seat| seat.is_going().then_some(seat.uid)).await,
        Asset::Group(id) => {
            remove(work, queries::memberships(id), notice, |member| member.is_member().then_some(member.uid)).await
        }
    }
}

/// Deleting a row and telling its person are one commit, so each is told once.
async fn remove<T: Document>(
    work: &mut Work,
    query: Query<T>,
    notice: &Notice,
    person_to_tell: fn(T) -> Option<Uid>,
) -> Result<Progress> {
    let rows = work.query(&query, PAGE).await?;
    let progress = Progress::again_if(rows.len() == PAGE);
    for row in rows {
        work.delete(&row.key);
        if let Some(uid) = person_to_tell(row.document) {
            work.notify(&uid, notice.clone())?;
        }
    }
    Ok(progress)
}

pub(super) async fn detach_rides(work: &mut Work, group_id: &GroupId) -> Result<Progress> {
    let rows = work.query(&queries::rides_in_group(group_id), PAGE).await?;
    let progress = Progress::again_if(rows.len() == PAGE);
    for mut row in rows {
        row.document.detach();
        work.save(&row.document)?;
    }
    Ok(progress)
}

pub(super) async fn withdraw_from_past_rides(
    work: &mut Work,
    group_id: &GroupId,
    uid: &Uid,
    left_at: Time,
    cursor: Option<Cursor>,
) -> Result<Progress> {
    let Some(rider) = work.peek(&keys::account(uid)).await? else { return Ok(Progress::Done) };
    let Batch { mut rows, resume } = work.batch(&queries::seats_in_group(uid, group_id).after(cursor), PAGE).await?;
    work.load(rows.iter().map(|row| keys::ride(&row.document.ride_id).path).collect()).await?;
    for seat in rows.iter_mut().map(|row| &mut row.document) {
        if let Some(mut ride) = work.loaded(&keys::ride(&seat.ride_id))? {
            work.apply(ride.withdraw_if_completed_by(left_at, &rider, seat))?;
            work.save(&ride)?;
            work.save(seat)?;
        }
    }
    Ok(Progress::after(resume))
}
