//! RevenueCat's customers. One can have several of our users among its names, and its purchases can move to another.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::claim::share_identity;
use super::{Basis, Lookup, Question, Subscription, Verdict};
use crate::limits::CLOCK_SKEW;
use crate::{Account, Decision, Refuse, Time};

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
    /// What to assume when its holder's app finds it gone. A phone that has restored and then signed in asks sooner
    /// than the transfer's event comes. A grant or a lifetime purchase also vanishes when it is taken back.
    pub fn presumed_departure(&self, lookup: &Lookup) -> Option<Departure> {
        let can_be_taken_back = matches!(self.basis, Basis::Grant | Basis::Lifetime);
        (self.has_vanished(lookup) && !can_be_taken_back).then_some(Departure::ToAnonymous)
    }

    fn has_vanished(&self, lookup: &Lookup) -> bool {
        matches!(self.interpret(lookup), Verdict::Absent { .. })
    }
}

/// What RevenueCat has just said of one of our users, beside what we hold of them.
#[derive(Clone, Debug)]
pub struct CustomerFacts {
    pub account: Account,
    pub record: Subscription,
    pub lookup: Lookup,
    /// The same under each of the customer's names.
    pub original_id: Option<String>,
    /// Names the payments that count, wherever they move.
    pub transactions: Vec<String>,
}

impl CustomerFacts {
    /// Takes in what we know of where the customer's purchases went. `presenting` says that the user's own app asks.
    pub fn explain_absence(&mut self, question: &Question, presenting: bool, now: Time) {
        let departure = match question.departure {
            Some(departure) => self.record_transfer(departure, question.moved_at(), now),
            None if presenting => self.record.presumed_departure(&self.lookup),
            None => None,
        };
        if let Some(departure) = departure {
            self.apply_departure(departure);
        }
    }

    /// The departure, unless later news has overtaken it: events come late, twice and in any order. Each move to an
    /// anonymous customer starts its own wait for a sign-in, and only once.
    fn record_transfer(&mut self, departure: Departure, moved_at: Option<Time>, now: Time) -> Option<Departure> {
        let Some(moved_at) = moved_at.filter(|moved_at| *moved_at <= now + CLOCK_SKEW) else { return Some(departure) };
        let record = &mut self.record;
        let is_outdated = match (departure, record.astray_since) {
            (Departure::ToAnotherUser, waiting_since) => waiting_since > Some(moved_at),
            // The purchase has been seen back here since that move, and it has not vanished again.
            (Departure::ToAnonymous, None) => record.checked_at > Some(moved_at) && !record.has_vanished(&self.lookup),
            (Departure::ToAnonymous, Some(_)) => false,
        };
        if is_outdated {
            return None;
        }
        if departure == Departure::ToAnonymous && record.astray_since < Some(moved_at) {
            record.astray_since = Some(now.max(moved_at));
        }
        Some(departure)
    }

    /// Leaves one purchase with one user, where `holder` had what this user now shows. It refuses a user who presents
    /// a purchase that stays with the holder.
    pub fn settle_with(&mut self, holder: &mut Self, presenting: bool) -> Decision {
        holder.apply_departure(Departure::ToAnotherUser);
        let is_shared = self.lookup.is_live()
            && holder.lookup.is_live()
            && self.original_id.is_some()
            && self.original_id == holder.original_id;
        if !is_shared || self.sharer().both_pay(holder.sharer(), self.transactions.len()) {
            return Ok(());
        }
        let takeover = self.sharer().may_take_from(holder.sharer(), presenting);
        let loser = if takeover.is_ok() { holder } else { self };
        loser.lookup = Lookup::of(Verdict::Moved(Departure::ToAnotherUser));
        if presenting { takeover } else { Ok(()) }
    }

    /// The names under which a live purchase is claimed, so that the next user to show it meets this one.
    pub fn claims(&self) -> Vec<String> {
        if !self.lookup.is_live() {
            return Vec::new();
        }
        let customer = self.original_id.iter().map(|id| format!("customer {id}"));
        customer.chain(self.transactions.iter().map(|id| format!("transaction {id}"))).collect()
    }

    fn apply_departure(&mut self, departure: Departure) {
        self.lookup = self.lookup.clone().after(departure);
    }

    fn sharer(&self) -> Sharer<'_> {
        Sharer { account: &self.account, record: &self.record }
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
        let same_person_presents = presenting && share_identity(self.account, holder.account);
        Refuse::PurchaseBelongsToAnother.unless(had_it_first || same_person_presents)
    }
}
