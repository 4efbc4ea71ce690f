//! RevenueCat's customers. One can have several of our users among its names, and its purchases can move to another.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::claim::{belongs_to_another, share_identity};
use super::{Basis, Lookup, Subscription, Verdict};
use crate::limits::CLOCK_SKEW;
use crate::{Account, Decision, Time};

/// Where a customer's purchases went.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Departure {
    ToAnotherUser,
    /// As when a new phone restores before anyone has signed in on it.
    ToAnonymous,
}

impl Lookup {
    /// Knowing that purchases have left this customer, whatever remains is no reason for doubt.
    pub fn after(self, departure: Departure) -> Self {
        if self.is_live() { self } else { Self { verdict: Verdict::Moved(departure), ..self } }
    }
}

impl Subscription {
    /// Gives a move to an anonymous customer its own wait for a sign-in. A move that was made before the present wait
    /// began is covered by that wait, so an event that is delivered again extends nothing.
    pub fn wait_for_sign_in(&mut self, moved_at: Time, now: Time) {
        let is_new_move = self.astray_since.is_none_or(|since| since < moved_at);
        if is_new_move && moved_at <= now + CLOCK_SKEW {
            self.astray_since = Some(now.max(moved_at));
        }
    }

    /// What to assume when its holder's app finds it gone. A phone that has restored and then signed in asks sooner
    /// than the transfer's event comes. A grant or a lifetime purchase also vanishes when it is taken back.
    pub fn presumed_departure(&self, lookup: &Lookup) -> Option<Departure> {
        let vanished = matches!(self.read(lookup), Verdict::Absent { .. });
        (vanished && !matches!(self.basis, Basis::Grant | Basis::Lifetime)).then_some(Departure::ToAnonymous)
    }
}

/// One of the users who share a customer.
#[derive(Clone, Copy, Debug)]
pub struct Sharer<'a> {
    pub account: &'a Account,
    pub record: &'a Subscription,
}

impl Sharer<'_> {
    /// Whether each had a purchase of their own before their customers were merged, and so keeps it.
    pub fn both_pay(self, holder: Sharer, live_purchases: usize) -> bool {
        self.record.term().is_some() && holder.record.term().is_some() && live_purchases > 1
    }

    /// Whether this user gets the purchase from one who holds it. It stays with whoever had it first, unless the same
    /// person presents it from a new account.
    pub fn may_take_from(self, holder: Sharer, presenting: bool) -> Decision {
        let seniority = |sharer: Sharer| (sharer.record.first_live_at, sharer.account.uid.clone());
        let had_it_first = self.record.term().is_some() && seniority(self) < seniority(holder);
        belongs_to_another(had_it_first || (presenting && share_identity(self.account, holder.account)))
    }
}
