//! The rate limits on each user, scaled by the settings, and the counts that an instance keeps in memory.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use octane_policy::limits::{CHANGES, Hourly, OTHER_CALLS, PLACE_LOOKUPS, REPEATED_PUSHES, Rate, STORE_LOOKUPS};
use octane_policy::{Decision, Time, Uid};

pub struct Rates {
    pub changes: Rate,
    pub store_lookups: Hourly,
    pub place_lookups: Hourly,
    pub repeated_pushes: Hourly,
    pub other_calls: LocalLimiter,
    /// Calls to a changing function that wrote nothing, such as repeats of a `requestId`. With no commit, the database
    /// cannot count them.
    pub no_op_changes: LocalLimiter,
    /// Calls to a changing function that were refused.
    pub refused_changes: LocalLimiter,
}

impl Rates {
    pub fn scaled(scale: f64) -> Self {
        let local = |rate: Rate| LocalLimiter { rate: rate.scaled(scale), full_at: Mutex::default() };
        Self {
            changes: CHANGES.scaled(scale),
            store_lookups: STORE_LOOKUPS.scaled(scale),
            place_lookups: PLACE_LOOKUPS.scaled(scale),
            repeated_pushes: REPEATED_PUSHES.scaled(scale),
            other_calls: local(OTHER_CALLS),
            no_op_changes: local(CHANGES),
            refused_changes: local(OTHER_CALLS),
        }
    }
}

/// A rate limit that each instance counts for itself.
pub struct LocalLimiter {
    rate: Rate,
    /// When each user's allowance will be full again.
    full_at: Mutex<HashMap<Uid, Time>>,
}

impl LocalLimiter {
    /// Refuses a user who has no allowance left, but spends none.
    pub fn check(&self, uid: &Uid, now: Time) -> Decision {
        self.rate.spend(self.users().get(uid).copied(), now).map(drop)
    }

    pub fn spend(&self, uid: &Uid, now: Time) -> Decision {
        let mut users = self.users();
        if let Some(full_at) = users.get_mut(uid) {
            *full_at = self.rate.spend(Some(*full_at), now)?;
            return Ok(());
        }
        // A user with a full allowance needs no entry. Drop those before the map grows.
        if users.len() == users.capacity() {
            users.retain(|_, full_at| now < *full_at);
        }
        users.insert(uid.clone(), self.rate.spend(None, now)?);
        Ok(())
    }

    fn users(&self) -> MutexGuard<'_, HashMap<Uid, Time>> {
        self.full_at.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
