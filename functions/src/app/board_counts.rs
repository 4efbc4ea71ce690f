//! How many position boards each ride was last seen to use, so that a sync can read them along with the ride.
//! A wrong count costs one more round trip and nothing else.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use octane_policy::RideId;
use octane_policy::rides::Ride;
use octane_store::positions;

const MOST_RIDES: usize = 4_096;

#[derive(Default)]
pub struct BoardCounts(Mutex<HashMap<RideId, u32>>);

impl BoardCounts {
    pub fn guess(&self, ride: &RideId) -> u32 {
        self.counts().get(ride).copied().unwrap_or(1)
    }

    pub fn remember(&self, ride: &Ride) {
        let count = positions::boards_in_use(ride);
        if count != self.guess(&ride.id) {
            let mut counts = self.counts();
            if counts.len() >= MOST_RIDES {
                counts.clear();
            }
            counts.insert(ride.id.clone(), count);
        }
    }

    fn counts(&self) -> MutexGuard<'_, HashMap<RideId, u32>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
