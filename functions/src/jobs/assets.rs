//! Tidying up after a ride or a group is deleted, or a member leaves.

use octane_policy::messages::Notice;
use octane_policy::rides::{Ride, Seat};
use octane_policy::{Asset, GroupId, Time, Uid};
use octane_store::{Batch, Cursor, Document, Query, Work, keys, queries};

use super::{PAGE, Progress};
use crate::app::error::Result;

pub(super) async fn clear(work: &mut Work, asset: &Asset, notice: &Notice) -> Result<Progress> {
    let count = match asset {
        Asset::Ride(id) => {
            remove(work, queries::seats(id), notice, |seat| seat.hears_news().then_some(&seat.uid)).await?.len()
        }
        Asset::Group(id) => {
            let removed =
                remove(work, queries::memberships(id), notice, |member| member.is_member().then_some(&member.uid))
                    .await?;
            // A removed member's seats are disabled by the membership, which is being deleted. So mark the seats
            // instead.
            for membership in removed.iter().filter(|membership| membership.removed) {
                for (ride, mut seat) in seats_in_group(work, id, &membership.uid, None, usize::MAX).await?.0 {
                    ride.expel(&mut seat, membership);
                    work.save(&seat)?;
                }
            }
            removed.len()
        }
    };
    Ok(Progress::again_if(count == PAGE))
}

/// Deletes a page of rows and notifies their people. One commit does both, so each person is told once.
async fn remove<T: Document>(
    work: &mut Work,
    query: Query<T>,
    notice: &Notice,
    person_to_tell: fn(&T) -> Option<&Uid>,
) -> Result<Vec<T>> {
    let rows = work.query(&query, PAGE).await?;
    for row in &rows {
        work.delete(&row.key);
        if let Some(uid) = person_to_tell(&row.document) {
            work.notify(uid, notice.clone())?;
        }
    }
    Ok(rows.into_iter().map(|row| row.document).collect())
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
    let membership = work.get(&keys::membership(group_id, uid)).await?;
    let (seats, resume) = seats_in_group(work, group_id, uid, cursor, PAGE).await?;
    for (mut ride, mut seat) in seats {
        work.apply(ride.withdraw_if_completed_by(left_at, &rider, &mut seat))?;
        if let Some(membership) = &membership {
            ride.expel(&mut seat, membership);
        }
        work.save(&ride)?;
        work.save(&seat)?;
    }
    Ok(Progress::after(resume))
}

pub(super) async fn restore_seats(
    work: &mut Work,
    group_id: &GroupId,
    uid: &Uid,
    cursor: Option<Cursor>,
) -> Result<Progress> {
    let Some(membership) = work.get(&keys::membership(group_id, uid)).await? else { return Ok(Progress::Done) };
    let Batch { rows, resume } = work.batch(&queries::seats_in_group(uid, group_id).after(cursor), PAGE).await?;
    for mut seat in rows.into_iter().map(|row| row.document) {
        membership.restore(&mut seat);
        work.save(&seat)?;
    }
    Ok(Progress::after(resume))
}

async fn seats_in_group(
    work: &mut Work,
    group_id: &GroupId,
    uid: &Uid,
    cursor: Option<Cursor>,
    limit: usize,
) -> Result<(Vec<(Ride, Seat)>, Option<Cursor>)> {
    let Batch { rows, resume } = work.batch(&queries::seats_in_group(uid, group_id).after(cursor), limit).await?;
    work.load(rows.iter().map(|row| keys::ride(&row.document.ride_id).path).collect()).await?;
    let mut seats = Vec::new();
    for seat in rows.into_iter().map(|row| row.document) {
        seats.extend(work.loaded(&keys::ride(&seat.ride_id))?.map(|ride| (ride, seat)));
    }
    Ok((seats, resume))
}
