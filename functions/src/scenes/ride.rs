//! Loading and saving a caller's [`RideScene`].

use octane_policy::rides::{GroupRelation, Ride, RideScene, Seat};
use octane_policy::{Account, Decision, Effects, RideId, Time, Uid};
use octane_store::{Located, Path, Work, keys};

use super::blocks::{self, Blocks};
use crate::app::error::Result;

/// All that a scene needs besides the caller's account.
pub fn reads(id: &RideId, uid: &Uid) -> Vec<Path> {
    let mut paths = vec![keys::ride(id).path, keys::seat(id, uid).path];
    paths.extend(id.home_group().iter().flat_map(|group| [keys::group(group).path, keys::membership(group, uid).path]));
    paths
}

/// [`reads`], plus another person's account and seat.
pub fn reads_with(id: &RideId, uid: &Uid, other: &Uid) -> Vec<Path> {
    [reads(id, uid), vec![keys::account(other).path, keys::seat(id, other).path]].concat()
}

type Opener = fn(Account, Option<Ride>, Option<Seat>, GroupRelation, Time) -> Decision<RideScene>;

/// [`reads`], plus the caller's block summary. It is for calls that people without a seat often make.
pub fn reads_for_visitor(id: &RideId, uid: &Uid) -> Vec<Path> {
    [reads(id, uid), vec![blocks::summary(uid)]].concat()
}

/// The owner's block of the caller, if the caller may be blocked. [`reads_for_visitor`] must have been loaded.
pub fn later_reads(work: &Work, id: &RideId, uid: &Uid) -> Vec<Path> {
    let Some(blocks) = Blocks::loaded(work, uid).ok().filter(Blocks::may_be_blocked) else { return Vec::new() };
    let owner = work.loaded(&keys::ride(id)).ok().flatten().and_then(|ride| ride.owner_uid);
    owner.and_then(|owner| blocks.block_by(&owner)).into_iter().collect()
}

pub async fn open(work: &mut Work, caller: Account, id: &RideId) -> Result<RideScene> {
    open_with(RideScene::open, work, caller, id).await
}

pub async fn open_for_safety(work: &mut Work, caller: Account, id: &RideId) -> Result<RideScene> {
    open_with(RideScene::open_for_safety, work, caller, id).await
}

async fn open_with(opener: Opener, work: &mut Work, caller: Account, id: &RideId) -> Result<RideScene> {
    work.load_guarded(reads(id, &caller.uid)).await?;
    // A guard on the group would make every join conflict with every RSVP.
    if let Some(group) = id.home_group() {
        work.release(&keys::group(&group));
    }
    let scene = assemble(opener, work, caller, id)??;
    let blocked = blocks::exists(work, scene.gatekeeper(), &scene.caller.uid).await?;
    Ok(scene.unless_blocked(blocked)?)
}

/// Opens a scene from documents that are already loaded, or returns `None` if the caller may not see the ride. It does
/// not check blocks.
pub fn open_loaded(work: &Work, caller: &Account, id: &RideId) -> Result<Option<RideScene>> {
    Ok(assemble(RideScene::open, work, caller.clone(), id)?.ok())
}

fn assemble(opener: Opener, work: &Work, caller: Account, id: &RideId) -> Result<Decision<RideScene>> {
    let ride = work.loaded(&keys::ride(id))?;
    let seat = work.loaded(&keys::seat(id, &caller.uid))?;
    let relation = match &ride {
        Some(ride) => group_relation(work, ride, &caller.uid)?,
        None => GroupRelation::NoGroup,
    };
    Ok(opener(caller, ride, seat, relation, work.now()))
}

pub fn group_relation(work: &Work, ride: &Ride, uid: &Uid) -> Result<GroupRelation> {
    let Some(group) = ride.id.home_group() else { return Ok(GroupRelation::NoGroup) };
    let membership = work.loaded(&keys::membership(&group, uid))?;
    Ok(GroupRelation::around(ride, work.loaded(&keys::group(&group))?.as_ref(), membership.as_ref()))
}

pub fn seat(work: &Work, id: &RideId, uid: &Uid) -> Result<Seat> {
    Ok(work.loaded(&keys::seat(id, uid))?.unwrap_or_else(|| Seat::vacant(id.clone(), uid.clone())))
}

/// Another person's account and seat, guarded.
pub async fn rider(work: &mut Work, id: &RideId, uid: &Uid) -> Result<(Option<Account>, Seat)> {
    work.load_guarded(vec![keys::account(uid).path, keys::seat(id, uid).path]).await?;
    Ok((work.loaded(&keys::account(uid))?, seat(work, id, uid)?))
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
