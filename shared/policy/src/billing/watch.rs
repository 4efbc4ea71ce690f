//! When a store is asked again with no webhook to prompt it, since any webhook can be lost.

use super::{Lookup, StoreName, Subscription, SubscriptionState};
use crate::effects::Task;
use crate::limits::{LAPSE_WATCH, RECHECK_INTERVAL, SIGN_IN_WAIT, WATCH_AFTER, WATCH_SPREAD};
use crate::values::Span;
use crate::{Account, Effects, Time};

impl Subscription {
    /// The jobs that follow a look-up: the next checks, and the acknowledgement of a new purchase.
    pub(super) fn follow_up_jobs(&self, lookup: &Lookup, now: Time) -> Effects {
        let mut effects = Effects::none();
        // An unclaimed purchase is left unacknowledged, so the store refunds it if nobody ever gets it.
        if self.holder.is_none() {
            return effects;
        }
        let expires_at = self.term().map(|term| term.expires_at);
        let Some(mut next_change_at) = expires_at.or(self.starts_at) else { return effects };
        if let Some(since) = self.astray_since {
            next_change_at = next_change_at.min(since + SIGN_IN_WAIT);
        }
        let recheck_at = if now < next_change_at { next_change_at } else { now + RECHECK_INTERVAL };
        effects.schedule(recheck_at, Task::RecheckSubscription { key: self.key.clone() });
        effects.schedule(self.next_routine_check(now), Task::WatchSubscription { key: self.key.clone() });
        if lookup.unacknowledged_product.is_some() {
            effects.run(Task::AcknowledgePurchase { key: self.key.clone() });
        }
        effects
    }

    /// When a record that has no routine check should get its first. `None` if it needs none.
    ///
    /// A RevenueCat record of format 1 that was never live gets a check too. The first release misread base plans and
    /// ignored entitlements, so it may have missed a real subscription.
    pub fn first_watch(&self, now: Time) -> Option<Time> {
        let misread = self.reference.store == StoreName::RevenueCat
            && self.checked_at.is_none()
            && self.state == SubscriptionState::NeverLive;
        let last_known_look_up = self.checked_at.or(self.first_live_at);
        let due = last_known_look_up.map_or(now, |at| self.next_routine_check(at).max(now));
        (self.is_worth_asking_about() || misread).then_some(due)
    }

    /// Each record has its own delay, so that subscribers who arrive together are not asked about together.
    fn next_routine_check(&self, checked_at: Time) -> Time {
        let bits = u128::from_str_radix(self.key.as_str(), 16).unwrap_or_default();
        let jitter = bits % u128::from(WATCH_SPREAD.num_seconds().unsigned_abs());
        checked_at + WATCH_AFTER + Span::seconds(jitter as i64)
    }
}

impl Account {
    /// Whether the user has a lapse that is not yet closed. The stores are then asked daily, in case the user has paid
    /// again.
    pub fn has_open_lapse(&self, now: Time) -> bool {
        self.open_lapse().is_some() && !self.is_being_purged(now)
    }

    /// Schedules the next daily check, if the lapse is still open.
    pub fn watch_lapse(&self, now: Time) -> Effects {
        let mut effects = Effects::none();
        if self.has_open_lapse(now) {
            effects.schedule(now + LAPSE_WATCH, Task::WatchLapse { uid: self.uid.clone() });
        }
        effects
    }
}
