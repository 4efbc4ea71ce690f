//! Closing buddy, join and RSVP requests that no person will answer.

use octane_policy::{RideId, Uid};
use octane_store::{Batch, Cursor, Row, Work, keys, queries};

use super::Progress;
use crate::app::error::Result;
use crate::scenes;
use crate::scenes::blocks::{self, Blocks};

pub(super) async fn expire(work: &mut Work, people: &[Uid; 2]) -> Result<Progress> {
    if let Some(mut pair) = work.get(&keys::pair(people)).await? {
        pair.forget_expired_request(work.now());
        work.save(&pair)?;
    }
    Ok(Progress::Done)
}

pub(super) async fn approve_waiting(work: &mut Work, ride_id: &RideId, cursor: Option<Cursor>) -> Result<Progress> {
    let Batch { rows, resume } = work.page(&queries::rsvp_requests(ride_id).after(cursor)).await?;
    // Read after the requests, so that one made since approval was switched on again is judged by that setting.
    let Some(mut ride) = work.peek(&keys::ride(ride_id)).await? else { return Ok(Progress::Done) };
    let owner = ride.owner_uid.clone();
    let reads = |uid| owner.iter().map(move |owner| keys::block(owner, uid).path).chain([blocks::summary(uid)]);
    work.load(rows.iter().flat_map(|row| reads(&row.document.uid)).collect()).await?;
    for mut seat in rows.iter().map(|row| row.document.clone()) {
        let blocks = Blocks::loaded(work, &seat.uid)?;
        let blocked_by_owner = blocks.is_blocked_by(work, owner.as_ref())?;
        work.apply(ride.review_request(&mut seat, blocked_by_owner, &blocks.summary))?;
        work.save(&seat)?;
    }
    work.save(&ride)?;
    Ok(Progress::after(resume))
}

/// Withdraws the requests of a user who is no longer active. Requests to join groups and rides go first, and need no
/// cursor because a withdrawn one no longer matches its query. The cursor is for the buddy requests.
pub(super) async fn withdraw(work: &mut Work, uid: &Uid, cursor: Option<Cursor>) -> Result<Progress> {
    let person = work.get(&keys::account(uid)).await?;
    let Some(person) = person.filter(|person| !person.is_active()) else { return Ok(Progress::Done) };
    let Batch { rows, resume: more_groups } = work.page(&queries::groups_requested(uid)).await?;
    work.load(rows.iter().flat_map(|row| scenes::group::reads(&row.document.group_id, uid)).collect()).await?;
    for mut request in rows.into_iter().map(|row| row.document) {
        let Some((mut group, mut book)) = scenes::group::group_and_book(work, &request.group_id)? else {
            work.delete(&keys::membership(&request.group_id, uid));
            continue;
        };
        request.withdraw_request_of_inactive(&person, &mut group, &mut book);
        work.save(&request)?;
        work.save(&book)?;
    }
    let Batch { rows, resume: more_rides } = work.page(&queries::seats_waiting(uid)).await?;
    work.load(rows.iter().map(|row| keys::ride(&row.document.ride_id).path).collect()).await?;
    for Row { key, document: mut seat, .. } in rows {
        let Some(mut ride) = work.loaded(&keys::ride(&seat.ride_id))? else {
            work.delete(&key);
            continue;
        };
        work.apply(ride.approve_and_warn_if_let_in(&mut seat))?;
        ride.withdraw_request_of_inactive(&person, &mut seat);
        work.save(&ride)?;
        work.save(&seat)?;
    }
    if more_groups.is_some() || more_rides.is_some() {
        return Ok(Progress::More(None));
    }
    let Batch { rows, resume } = work.page(&queries::buddy_requests_of(uid).after(cursor)).await?;
    for mut pair in rows.into_iter().map(|row| row.document) {
        pair.withdraw_request_of_inactive(&person, work.now());
        work.save(&pair)?;
    }
    Ok(Progress::after(resume))
}
