//! Loading and saving a caller's [`GroupScene`].

use octane_policy::groups::{Group, GroupBook, GroupScene, Membership};
use octane_policy::rides::{Ride, Seat};
use octane_policy::{Account, Decision, Effects, GroupId, Uid};
use octane_store::{Path, Work, keys};

use crate::app::error::Result;

/// All that a scene needs besides the caller's account.
pub fn reads(id: &GroupId, uid: &Uid) -> Vec<Path> {
    vec![keys::group(id).path, keys::group_book(id).path, keys::membership(id, uid).path]
}

/// As [`reads`], with another person's account and membership.
pub fn reads_with(id: &GroupId, uid: &Uid, other: &Uid) -> Vec<Path> {
    [reads(id, uid), vec![keys::account(other).path, keys::membership(id, other).path]].concat()
}

pub async fn open(work: &mut Work, caller: Account, id: &GroupId, invite_code: Option<&str>) -> Result<GroupScene> {
    work.load_guarded(reads(id, &caller.uid)).await?;
    Ok(assemble(work, caller, id, invite_code)??)
}

pub async fn open_to_cancel_request(work: &mut Work, caller: Account, id: &GroupId) -> Result<GroupScene> {
    work.load_guarded(reads(id, &caller.uid)).await?;
    let (group, membership) = (group_and_book(work, id)?, work.loaded(&keys::membership(id, &caller.uid))?);
    Ok(GroupScene::open_to_cancel_request(caller, group, membership, work.now())?)
}

/// From loaded documents. The inner refusal means that the caller may not see the group.
pub fn assemble(work: &Work, caller: Account, id: &GroupId, invite_code: Option<&str>) -> Result<Decision<GroupScene>> {
    let membership = work.loaded(&keys::membership(id, &caller.uid))?;
    Ok(GroupScene::open(caller, group_and_book(work, id)?, membership, invite_code, work.now()))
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

/// A person's seats on the rides in the group's book. Absent seats are guarded too, so an RSVP cannot slip past.
pub async fn seats(work: &mut Work, book: &GroupBook, uid: &Uid) -> Result<Vec<(Ride, Seat)>> {
    work.load(seat_reads(book, uid)).await?;
    let mut seats = Vec::new();
    for id in book.rides.ids() {
        seats.extend(work.loaded(&keys::ride(id))?.zip(work.get(&keys::seat(id, uid)).await?));
    }
    Ok(seats)
}

pub fn save_seats(work: &mut Work, seats: &[(Ride, Seat)]) -> Result {
    Ok(seats.iter().try_for_each(|(ride, seat)| work.save(ride).and_then(|()| work.save(seat)))?)
}

pub fn save(work: &mut Work, scene: &GroupScene, effects: Effects) -> Result {
    work.save(&scene.caller)?;
    work.save(&scene.group)?;
    work.save(&scene.book)?;
    work.save(&scene.membership)?;
    Ok(work.apply(effects)?)
}
