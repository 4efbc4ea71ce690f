//! Loading and saving a caller's [`GroupScene`].

use octane_policy::groups::{Group, GroupBook, GroupScene, Membership};
use octane_policy::rides::{Ride, Seat};
use octane_policy::visibility::{Seen, Visibility};
use octane_policy::{Account, Decision, Effects, GroupId, Uid};
use octane_store::{Path, Work, keys};

use super::blocks;
use crate::app::error::Result;

/// All that a scene needs besides the caller's account.
pub fn reads(id: &GroupId, uid: &Uid) -> Vec<Path> {
    vec![keys::group(id).path, keys::group_book(id).path, keys::membership(id, uid).path]
}

/// [`reads`], plus another person's account and membership.
pub fn reads_with(id: &GroupId, uid: &Uid, other: &Uid) -> Vec<Path> {
    [reads(id, uid), vec![keys::account(other).path, keys::membership(id, other).path]].concat()
}

/// [`reads`], plus the caller's block summary. It is for calls that non-members often make.
pub fn reads_for_visitor(id: &GroupId, uid: &Uid) -> Vec<Path> {
    [reads(id, uid), vec![blocks::summary(uid)]].concat()
}

/// The owner's block of the user, if there may be one. [`reads_for_visitor`] must have been loaded.
pub fn later_reads(work: &Work, id: &GroupId, uid: &Uid) -> Vec<Path> {
    blocks::by_owner(work, uid, || Some(work.loaded(&keys::group(id)).ok()??.owner_uid))
}

pub async fn open(work: &mut Work, caller: &Account, id: &GroupId, code: Option<&str>) -> Result<Seen<GroupScene>> {
    work.load_guarded(reads(id, &caller.uid)).await?;
    open_staged(work, caller, id, code).await
}

/// Like [`open`], for a group that is already loaded or has just been staged. It reads only blocks.
pub async fn open_staged(
    work: &mut Work,
    caller: &Account,
    id: &GroupId,
    code: Option<&str>,
) -> Result<Seen<GroupScene>> {
    let opened = work.consult(|work, gate| open_loaded(work, gate, caller, id, code)).await?;
    Ok(opened??)
}

/// Opens a scene from documents that are already loaded or staged.
pub fn open_loaded(
    work: &Work,
    gate: Visibility,
    caller: &Account,
    id: &GroupId,
    code: Option<&str>,
) -> Result<Decision<Seen<GroupScene>>> {
    let membership = work.loaded(&keys::membership(id, &caller.uid))?;
    Ok(gate.group(caller.clone(), group_and_book(work, id)?, membership, code, work.now()))
}

pub async fn open_to_cancel_request(work: &mut Work, caller: &Account, id: &GroupId) -> Result<GroupScene> {
    work.load_guarded(reads(id, &caller.uid)).await?;
    let (group, membership) = (group_and_book(work, id)?, work.loaded(&keys::membership(id, &caller.uid))?);
    let now = work.now();
    let open = |_: &Work, gate: Visibility| {
        gate.group_to_cancel_request(caller.clone(), group.clone(), membership.clone(), now)
    };
    Ok(work.consult(open).await??)
}

/// Call it when `owner` has taken over the group, to end the requests of the people whom they have blocked.
pub async fn review_requests(work: &mut Work, id: &GroupId, owner: &Uid) -> Result {
    let effects = blocks::summary_of(work, owner).await?.review_join_requests(id);
    Ok(work.apply(effects)?)
}

pub fn group_and_book(work: &Work, id: &GroupId) -> Result<Option<(Group, GroupBook)>> {
    Ok(work.loaded(&keys::group(id))?.zip(work.loaded(&keys::group_book(id))?))
}

pub fn membership(work: &Work, id: &GroupId, uid: &Uid) -> Result<Membership> {
    Ok(work.loaded(&keys::membership(id, uid))?.unwrap_or_else(|| Membership::outside(id.clone(), uid.clone())))
}

/// Another person's account and membership, guarded.
pub async fn member(work: &mut Work, id: &GroupId, uid: &Uid) -> Result<(Option<Account>, Membership)> {
    work.load_guarded(vec![keys::account(uid).path, keys::membership(id, uid).path]).await?;
    Ok((work.loaded(&keys::account(uid))?, membership(work, id, uid)?))
}

pub fn seat_reads(book: &GroupBook, uid: &Uid) -> Vec<Path> {
    book.rides.ids().flat_map(|id| [keys::ride(id).path, keys::seat(id, uid).path]).collect()
}

/// A person's seats on the rides in the group's book. Missing seats are guarded too, so a concurrent RSVP conflicts.
pub async fn seats(work: &mut Work, book: &GroupBook, uid: &Uid) -> Result<Vec<(Ride, Seat)>> {
    work.load(seat_reads(book, uid)).await?;
    let mut seats = Vec::new();
    for id in book.rides.ids() {
        seats.extend(work.loaded(&keys::ride(id))?.zip(work.get(&keys::seat(id, uid)).await?));
    }
    Ok(seats)
}

pub fn save_seats(work: &mut Work, seats: &[(Ride, Seat)]) -> Result {
    for (ride, seat) in seats {
        work.save(ride)?;
        work.save(seat)?;
    }
    Ok(())
}

pub fn save(work: &mut Work, scene: &GroupScene, effects: Effects) -> Result {
    work.save(&scene.caller)?;
    work.save(&scene.group)?;
    work.save(&scene.book)?;
    work.save(&scene.membership)?;
    Ok(work.apply(effects)?)
}
