//! Loading and saving a caller's [`RideScene`].

use octane_policy::rides::{Circle, RideScene, Seat};
use octane_policy::{Account, Decision, Effects, RideId, Uid};
use octane_store::{Path, Work, keys};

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

pub async fn open(work: &mut Work, caller: Account, id: &RideId) -> Result<RideScene> {
    work.load_guarded(reads(id, &caller.uid)).await?;
    // Only the group's existence matters, and a guard would make every join conflict with every RSVP.
    if let Some(group) = id.home_group() {
        work.release(&keys::group(&group));
    }
    Ok(assemble(work, caller, id)??)
}

/// From loaded documents. The inner refusal means that the caller may not see the ride.
pub fn assemble(work: &Work, caller: Account, id: &RideId) -> Result<Decision<RideScene>> {
    let (ride, seat) = (work.loaded(&keys::ride(id))?, work.loaded(&keys::seat(id, &caller.uid))?);
    let circle = circle(work, id, &caller.uid)?;
    Ok(RideScene::open(caller, ride, seat, circle, work.now()))
}

pub fn circle(work: &Work, id: &RideId, uid: &Uid) -> Result<Circle> {
    let Some(group) = id.home_group() else { return Ok(Circle::NoGroup) };
    let membership = work.loaded(&keys::membership(&group, uid))?;
    Ok(Circle::of(work.loaded(&keys::group(&group))?.is_some(), membership.as_ref()))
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
    work.save(&scene.caller)?;
    work.save(&scene.ride)?;
    work.save(&scene.seat)?;
    Ok(work.apply(effects)?)
}
