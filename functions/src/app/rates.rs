//! The limits on one user, as the settings scale them, and the counts that each instance keeps for itself.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use octane_policy::limits::{CHANGES, Hourly, OTHER_CALLS, PLACE_LOOKUPS, REPEATED_PUSHES, Rate, STORE_LOOKUPS};
use octane_policy::{Decision, Time, Uid};

pub struct Rates {
    pub changes: Rate,
    pub store_lookups: Hourly,
    pub place_lookups: Hourly,
    pub repeated_pushes: Hourly,
    pub other_calls: Meter,
    /// Calls that could have changed something, and so were counted nowhere else.
    pub idle_changes: Meter,
    pub refused_changes: Meter,
}

impl Rates {
    pub fn scaled(scale: f64) -> Self {
        let meter = |rate: Rate| Meter { rate: rate.scaled(scale), full_at: Mutex::default() };
        Self {
            changes: CHANGES.scaled(scale),
            store_lookups: STORE_LOOKUPS.scaled(scale),
            place_lookups: PLACE_LOOKUPS.scaled(scale),
            repeated_pushes: REPEATED_PUSHES.scaled(scale),
            other_calls: meter(OTHER_CALLS),
            idle_changes: meter(CHANGES),
            refused_changes: meter(OTHER_CALLS),
        }
    }
}

pub struct Meter {
    rate: Rate,
    full_at: Mutex<HashMap<Uid, Time>>,
}

impl Meter {
    pub fn check(&self, uid: &Uid, now: Time) -> Decision {
        self.rate.spend(self.users().get(uid).copied(), now).map(drop)
    }

    pub fn spend(&self, uid: &Uid, now: Time) -> Decision {
        let mut users = self.users();
        if let Some(full_at) = users.get_mut(uid) {
            *full_at = self.rate.spend(Some(*full_at), now)?;
            return Ok(());
        }
        // A full allowance needs no entry, so the map grows only with the users who are busy.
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
