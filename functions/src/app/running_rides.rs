//! A cache of each started ride's end time and number of boards, so that most syncs need not read the ride.
//!
//! Stale values are safe. A started ride can only end later, and a new board is announced on the first board. Entries
//! still expire, because an instance of the first release adds boards without announcing them.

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
    /// The ride's cached end time, or `None` if the ride must be read. The cache is not used near the end, because
    /// riders must then learn of an extension at once.
    pub fn known_end(&self, ride: &RideId, now: Time) -> Option<Time> {
        let trusted = |known: &&Known| {
            (known.read_at..(known.end_at - END_WARNING).min(known.read_at + TRUSTED_FOR)).contains(&now)
        };
        self.rides().get(ride).filter(trusted).map(|known| known.end_at)
    }

    /// The number of boards that the ride is known to have. It may have more.
    pub fn boards(&self, ride: &RideId) -> u32 {
        self.rides().get(ride).map_or(1, |known| known.boards)
    }

    /// Caches a ride that was read at `now`, if it has started.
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
        if let Some(known) = self.rides().get_mut(ride) {
            known.boards = known.boards.max(boards);
        }
    }

    fn rides(&self) -> MutexGuard<'_, HashMap<RideId, Known>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
