//! Loading and saving a caller's [`GroupScene`].

use octane_policy::groups::{Group, GroupBook, GroupScene, Membership};
use octane_policy::rides::{Ride, Seat};
use octane_policy::{Account, Effects, GroupId, Uid};
use octane_store::{Path, Work, keys};

use super::blocks::{self, Blocks};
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

/// The owner's block of the caller, if the caller may be blocked. [`reads_for_visitor`] must have been loaded.
pub fn later_reads(work: &Work, id: &GroupId, uid: &Uid) -> Vec<Path> {
    let Some(blocks) = Blocks::loaded(work, uid).ok().filter(Blocks::may_be_blocked) else { return Vec::new() };
    match work.loaded(&keys::group(id)) {
        Ok(Some(group)) => blocks.block_by(&group.owner_uid).into_iter().collect(),
        _ => Vec::new(),
    }
}

pub async fn open(work: &mut Work, caller: Account, id: &GroupId, invite_code: Option<&str>) -> Result<GroupScene> {
    let (group, membership) = load(work, id, &caller.uid).await?;
    unless_blocked(GroupScene::open(caller, group, membership, invite_code, work.now())?, work).await
}

pub async fn open_for_safety(work: &mut Work, caller: Account, id: &GroupId) -> Result<GroupScene> {
    let (group, membership) = load(work, id, &caller.uid).await?;
    unless_blocked(GroupScene::open_for_safety(caller, group, membership, None, work.now())?, work).await
}

pub async fn open_to_cancel_request(work: &mut Work, caller: Account, id: &GroupId) -> Result<GroupScene> {
    let (group, membership) = load(work, id, &caller.uid).await?;
    unless_blocked(GroupScene::open_to_cancel_request(caller, group, membership, work.now())?, work).await
}

async fn load(work: &mut Work, id: &GroupId, uid: &Uid) -> Result<(Option<(Group, GroupBook)>, Option<Membership>)> {
    work.load_guarded(reads(id, uid)).await?;
    Ok((group_and_book(work, id)?, work.loaded(&keys::membership(id, uid))?))
}

async fn unless_blocked(scene: GroupScene, work: &mut Work) -> Result<GroupScene> {
    let blocked = blocks::exists(work, scene.gatekeeper(), &scene.caller.uid).await?;
    Ok(scene.unless_blocked(blocked)?)
}

/// Opens a scene from documents that are already loaded, or returns `None` if the caller may not see the group. It does
/// not check blocks.
pub fn open_loaded(work: &Work, caller: &Account, id: &GroupId) -> Result<Option<GroupScene>> {
    let membership = work.loaded(&keys::membership(id, &caller.uid))?;
    Ok(GroupScene::open(caller.clone(), group_and_book(work, id)?, membership, None, work.now()).ok())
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
