//! What this instance last read of each started ride, so that most syncs need not read it.
//!
//! A started ride's end can only grow, and a growth in its boards is announced on the first one. The release before
//! this one announces nothing, so the ride is still read now and then.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use octane_policy::limits::END_WARNING;
use octane_policy::rides::Ride;
use octane_policy::values::Span;
use octane_policy::{RideId, Time};
use octane_store::documents::positions;

const TRUSTED_FOR: Span = Span::minutes(1);

#[derive(Clone, Copy)]
struct Known {
    boards: u32,
    read_at: Time,
    end_at: Time,
}

#[derive(Default)]
pub struct RunningRides(Mutex<HashMap<RideId, Known>>);

impl RunningRides {
    /// The ride's end, unless it must be read: near its end, riders need to know of an extension at once.
    pub fn known_end(&self, ride: &RideId, now: Time) -> Option<Time> {
        let trusted = |known: &&Known| {
            (known.read_at..(known.end_at - END_WARNING).min(known.read_at + TRUSTED_FOR)).contains(&now)
        };
        self.rides().get(ride).filter(trusted).map(|known| known.end_at)
    }

    /// It has at least this many.
    pub fn boards(&self, ride: &RideId) -> u32 {
        self.rides().get(ride).map_or(1, |known| known.boards)
    }

    /// `ride` is as it was read at `now`.
    pub fn remember(&self, ride: &Ride, now: Time) {
        let mut rides = self.rides();
        if rides.len() == rides.capacity() {
            rides.retain(|_, known| (known.read_at..known.read_at + TRUSTED_FOR * 2).contains(&now));
        }
        if ride.started {
            let known = Known { boards: positions::boards_in_use(ride), read_at: now, end_at: ride.end_at };
            rides.insert(ride.id.clone(), known);
        }
    }

    pub fn raise_boards(&self, ride: &RideId, boards: u32) {
        self.rides().get_mut(ride).into_iter().for_each(|known| known.boards = known.boards.max(boards));
    }

    fn rides(&self) -> MutexGuard<'_, HashMap<RideId, Known>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
