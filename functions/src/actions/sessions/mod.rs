//! A running segment: positions, the intercom, and stopping.

pub mod join_intercom;
pub mod stop_ride;
pub mod sync_session;
pub mod view;

use octane_policy::rides::{Ride, Session};
use octane_policy::{Account, Refuse, SessionId};
use octane_store::{Path, Work, keys};

use crate::app::error::Result;

fn reads(id: &SessionId) -> Vec<Path> {
    id.ride_hint().iter().map(|ride| keys::ride(ride).path).collect()
}

/// One of the caller's sessions, running or ended, and its ride. The session is brought up to date with the ride.
async fn find(work: &mut Work, caller: &Account, id: &SessionId) -> Result<(Session, Ride)> {
    let missing = Refuse::NoSuchSession;
    let session = match caller.session.as_ref().filter(|running| running.id == *id) {
        Some(running) => running.clone(),
        None => work.peek(&keys::ended_session(&caller.uid, id)).await?.ok_or(missing)?.session,
    };
    let ride = work.peek(&keys::ride(&session.ride_id)).await?.ok_or(missing)?;
    Ok((session.as_of(&ride, work.now()), ride))
}
