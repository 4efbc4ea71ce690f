//! Closing buddy, join and RSVP requests that no person will answer.

use octane_policy::groups::Standing;
use octane_policy::{GroupId, RideId, Uid};
use octane_store::{Batch, Cursor, Row, Work, keys, queries};

use super::Progress;
use crate::app::error::Result;
use crate::scenes;
use crate::scenes::blocks;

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
        let blocks = blocks::summary_of(work, &seat.uid).await?;
        let is_void = work.consult(|_, gate| gate.voids_rsvp(&ride, &seat)).await?;
        work.apply(ride.review_request(&mut seat, is_void, &blocks))?;
        work.save(&seat)?;
    }
    work.save(&ride)?;
    Ok(Progress::after(resume))
}

pub(super) async fn review_join_requests(work: &mut Work, id: &GroupId, cursor: Option<Cursor>) -> Result<Progress> {
    let Batch { mut rows, resume } =
        work.page(&queries::members_standing(id, Standing::Requested).after(cursor)).await?;
    work.load(vec![keys::group(id).path, keys::group_book(id).path]).await?;
    let Some((mut group, mut book)) = scenes::group::group_and_book(work, id)? else { return Ok(Progress::Done) };
    work.load(rows.iter().map(|row| keys::block(&group.owner_uid, &row.document.uid).path).collect()).await?;
    for Row { document: request, .. } in &mut rows {
        if work.consult(|_, gate| gate.voids_join_request(&group, request)).await? {
            work.apply(request.part_with_owner(&mut group, &mut book))?;
            work.save(request)?;
        }
    }
    work.save(&book)?;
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
    work.load(rows.iter().flat_map(|row| [keys::ride(&row.document.ride_id).path, blocks::summary(uid)]).collect())
        .await?;
    for Row { key, document: mut seat, .. } in rows {
        let Some(mut ride) = work.loaded(&keys::ride(&seat.ride_id))? else {
            work.delete(&key);
            continue;
        };
        scenes::ride::end_void_request(work, &mut ride, &mut seat).await?;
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
