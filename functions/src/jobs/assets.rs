//! Tidying up after a ride or a group is deleted, or a member leaves.

use octane_policy::groups::Membership;
use octane_policy::messages::Notice;
use octane_policy::rides::{Ride, Seat};
use octane_policy::visibility::Visibility;
use octane_policy::{Asset, GroupId, Time, Uid};
use octane_store::{Batch, Cursor, Row, Work, keys, queries};

use super::Progress;
use crate::app::error::Result;
use crate::scenes::blocks;

/// Deletes a page of seats or memberships and notifies their people. One commit does both, so each person is told once.
pub(super) async fn clear(work: &mut Work, asset: &Asset, notice: &Notice, cursor: Option<Cursor>) -> Result<Progress> {
    match asset {
        Asset::Ride(id) => {
            let Batch { rows, resume } = work.page(&queries::seats(id).after(cursor)).await?;
            // Every deletion is its owner's act, even one that a lapse or a purge makes.
            let hear = |work: &Work, gate: Visibility| {
                rows.iter().map(|row| gate.hears_of_deletion(work.actor(), &row.document)).collect::<Vec<_>>()
            };
            let hearing = work.consult(hear).await?;
            for (Row { key, document: seat, .. }, hears) in rows.into_iter().zip(hearing) {
                work.delete(&key);
                if hears {
                    work.notify(&seat.uid, notice.clone())?;
                }
            }
            Ok(Progress::after(resume))
        }
        Asset::Group(id) => {
            let Batch { rows, resume } = work.page(&queries::memberships(id).after(cursor.clone())).await?;
            for Row { key, document: membership, .. } in rows {
                if membership.was_ever_removed() && !settle_seats(work, &membership).await? {
                    return Ok(Progress::More(cursor));
                }
                work.delete(&key);
                if membership.is_member() {
                    work.notify(&membership.uid, notice.clone())?;
                }
            }
            Ok(Progress::after(resume))
        }
    }
}

/// Copies to the seats what the membership says of them, and returns whether the commit had room for them all.
async fn settle_seats(work: &mut Work, membership: &Membership) -> Result<bool> {
    let blocks = blocks::summary_of(work, &membership.uid).await?;
    let seats = work.query(&queries::seats_in_group(&membership.uid, &membership.group_id), usize::MAX).await?;
    for (ride, mut seat) in with_rides(work, seats).await? {
        if !work.has_room() {
            return Ok(false);
        }
        work.apply(blocks.settle_seat(membership, &ride, &mut seat))?;
        work.save(&seat)?;
    }
    Ok(true)
}

pub(super) async fn detach_rides(work: &mut Work, group_id: &GroupId) -> Result<Progress> {
    let Batch { rows, resume } = work.page(&queries::rides_in_group(group_id)).await?;
    for mut row in rows {
        row.document.detach();
        work.save(&row.document)?;
    }
    Ok(Progress::again_if(resume.is_some()))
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
    let Batch { rows, resume } = work.page(&queries::seats_in_group(uid, group_id).after(cursor)).await?;
    for (mut ride, mut seat) in with_rides(work, rows).await? {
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
    let Batch { rows, resume } = work.page(&queries::seats_in_group(uid, group_id).after(cursor)).await?;
    let blocks = blocks::summary_of(work, uid).await?;
    for mut seat in rows.into_iter().map(|row| row.document) {
        work.apply(blocks.restore_and_warn(&membership, &mut seat))?;
        work.save(&seat)?;
    }
    Ok(Progress::after(resume))
}

async fn with_rides(work: &mut Work, rows: Vec<Row<Seat>>) -> Result<Vec<(Ride, Seat)>> {
    work.load(rows.iter().map(|row| keys::ride(&row.document.ride_id).path).collect()).await?;
    let mut seats = Vec::new();
    for seat in rows.into_iter().map(|row| row.document) {
        seats.extend(work.loaded(&keys::ride(&seat.ride_id))?.map(|ride| (ride, seat)));
    }
    Ok(seats)
}
