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

/// As [`reads`], with another person's account and seat.
pub fn reads_with(id: &RideId, uid: &Uid, other: &Uid) -> Vec<Path> {
    [reads(id, uid), vec![keys::account(other).path, keys::seat(id, other).path]].concat()
}

type Opener = fn(Account, Option<Ride>, Option<Seat>, GroupRelation, Time) -> Decision<RideScene>;

/// As [`reads`], for a call that someone with no seat may well make.
pub fn reads_for_visitor(id: &RideId, uid: &Uid) -> Vec<Path> {
    [reads(id, uid), vec![blocks::summary(uid)]].concat()
}

/// What a visitor whom someone has blocked needs besides.
pub fn later_reads(work: &Work, id: &RideId, uid: &Uid) -> Vec<Path> {
    let Some(blocks) = Blocks::loaded(work, uid).ok().filter(Blocks::may_be_blocked) else { return Vec::new() };
    let owner = work.loaded(&keys::ride(id)).ok().flatten().and_then(|ride| ride.owner_uid);
    owner.iter().filter_map(|owner| blocks.block_by(owner)).collect()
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
    let blocked = blocks::stands(work, scene.gatekeeper(), &scene.caller.uid).await?;
    Ok(scene.unless_blocked(blocked)?)
}

/// From loaded documents, unless the caller may not see the ride.
pub fn listed(work: &Work, caller: &Account, id: &RideId) -> Result<Option<RideScene>> {
    Ok(assemble(RideScene::open, work, caller.clone(), id)?.ok())
}

fn assemble(opener: Opener, work: &Work, caller: Account, id: &RideId) -> Result<Decision<RideScene>> {
    let (ride, seat) = (work.loaded(&keys::ride(id))?, work.loaded(&keys::seat(id, &caller.uid))?);
    let relation = ride.as_ref().map_or(Ok(GroupRelation::NoGroup), |ride| group_relation(work, ride, &caller.uid))?;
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
    // Most rides have never switched approval off, and then the stored seat need not be decoded again.
    if scene.ride.approval_round > 0
        && let Some(stored) = work.loaded(&scene.seat.key())?
    {
        work.apply(scene.ride.notices_of_late_approval(stored))?;
    }
    work.save(&scene.caller)?;
    work.save(&scene.ride)?;
    work.save(&scene.seat)?;
    Ok(work.apply(effects)?)
}
