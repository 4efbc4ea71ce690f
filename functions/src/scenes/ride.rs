//! Loading and saving a caller's [`RideScene`].

use octane_policy::groups::{Group, Membership};
use octane_policy::rides::{GroupRelation, Ride, RideScene, Seat};
use octane_policy::visibility::{Seen, Visibility};
use octane_policy::{Account, Decision, Effects, RideId, Uid};
use octane_store::{Located, Path, Work, keys};

use super::blocks;
use crate::app::error::Result;

/// All that a scene needs besides the caller's account.
pub fn reads(id: &RideId, uid: &Uid) -> Vec<Path> {
    let mut paths = vec![keys::ride(id).path, keys::seat(id, uid).path];
    paths.extend(id.home_group().iter().flat_map(|group| [keys::group(group).path, keys::membership(group, uid).path]));
    paths
}

/// [`reads`] for the caller and for another person, plus that person's account.
pub fn reads_with(id: &RideId, uid: &Uid, other: &Uid) -> Vec<Path> {
    [reads(id, uid), reads(id, other), vec![keys::account(other).path]].concat()
}

/// [`reads`], plus the caller's block summary. It is for calls that people without a seat often make.
pub fn reads_for_visitor(id: &RideId, uid: &Uid) -> Vec<Path> {
    [reads(id, uid), vec![blocks::summary(uid)]].concat()
}

/// The owner's block of the user, if there may be one. [`reads_for_visitor`] must have been loaded.
pub fn later_reads(work: &Work, id: &RideId, uid: &Uid) -> Vec<Path> {
    blocks::by_owner(work, uid, || work.loaded(&keys::ride(id)).ok()??.owner_uid)
}

pub async fn open(work: &mut Work, caller: &Account, id: &RideId) -> Result<Seen<RideScene>> {
    work.load_guarded(reads(id, &caller.uid)).await?;
    // A guard on the group would make every join conflict with every RSVP.
    if let Some(group) = id.home_group() {
        work.release(&keys::group(&group));
    }
    open_staged(work, caller, id).await
}

/// Like [`open`], for a ride that is already loaded or has just been staged. It reads only blocks.
pub async fn open_staged(work: &mut Work, caller: &Account, id: &RideId) -> Result<Seen<RideScene>> {
    let opened = work.consult(|work, gate| open_loaded(work, gate, caller, id)).await?;
    Ok(opened??)
}

/// Opens a scene from documents that are already loaded or staged.
pub fn open_loaded(work: &Work, gate: Visibility, caller: &Account, id: &RideId) -> Result<Decision<Seen<RideScene>>> {
    let ride = work.loaded(&keys::ride(id))?;
    let seat = work.loaded(&keys::seat(id, &caller.uid))?;
    let relation = match &ride {
        Some(ride) => group_relation(work, ride, &caller.uid)?,
        None => GroupRelation::NoGroup,
    };
    Ok(gate.ride(caller.clone(), ride, seat, relation, work.now()))
}

pub fn group_relation(work: &Work, ride: &Ride, uid: &Uid) -> Result<GroupRelation> {
    Ok(GroupRelation::around(ride, group(work, &ride.id)?.as_ref(), membership(work, &ride.id, uid)?.as_ref()))
}

/// The group in which the ride was created, if it still exists.
pub fn group(work: &Work, id: &RideId) -> Result<Option<Group>> {
    Ok(id.home_group().map(|group| work.loaded(&keys::group(&group))).transpose()?.flatten())
}

/// The user's membership of the group in which the ride was created.
pub fn membership(work: &Work, id: &RideId, uid: &Uid) -> Result<Option<Membership>> {
    Ok(id.home_group().map(|group| work.loaded(&keys::membership(&group, uid))).transpose()?.flatten())
}

pub fn seat(work: &Work, id: &RideId, uid: &Uid) -> Result<Seat> {
    Ok(work.loaded(&keys::seat(id, uid))?.unwrap_or_else(|| Seat::vacant(id.clone(), uid.clone())))
}

/// Another person's account and seat, guarded.
pub async fn rider(work: &mut Work, id: &RideId, uid: &Uid) -> Result<(Option<Account>, Seat)> {
    work.load_guarded(vec![keys::account(uid).path, keys::seat(id, uid).path]).await?;
    Ok((work.loaded(&keys::account(uid))?, seat(work, id, uid)?))
}

/// Another rider whom the caller wants to make an admin or offer the ride. There is no account if they may not.
pub async fn candidate(work: &mut Work, scene: &RideScene, uid: &Uid) -> Result<(Option<Account>, Seat)> {
    let (person, seat) = rider(work, &scene.ride.id, uid).await?;
    work.load_guarded(blocks::reads_between(&scene.caller.uid, uid)).await?;
    let relation = group_relation(work, &scene.ride, uid)?;
    let can_appoint = work.consult(|_, gate| gate.can_appoint(&scene.caller.uid, &scene.ride, &seat, relation)).await?;
    Ok((if can_appoint { person } else { None }, seat))
}

/// Ends a request that a new owner's block has voided. Call it before anything that might seat a waiting rider.
pub async fn end_void_request(work: &mut Work, ride: &mut Ride, seat: &mut Seat) -> Result {
    if work.consult(|_, gate| gate.voids_rsvp(ride, seat)).await? {
        work.apply(ride.review_request(seat, true, &Default::default()))?;
    }
    Ok(())
}

pub fn save(work: &mut Work, scene: &RideScene, effects: Effects) -> Result {
    // If approval was switched off while the caller waited, this call seats them and must send the notices. Most rides
    // have never switched it off, and checking that first saves decoding the stored seat again.
    if scene.ride.approval_round > 0
        && let Some(mut stored) = work.loaded(&scene.seat.key())?
    {
        work.apply(scene.ride.approve_and_warn_if_let_in(&mut stored))?;
    }
    work.save(&scene.caller)?;
    work.save(&scene.ride)?;
    work.save(&scene.seat)?;
    Ok(work.apply(effects)?)
}
