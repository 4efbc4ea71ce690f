//! Our record of one subscription, which only a look-up changes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Lookup, Reference, StoreName, Term, Verdict};
use crate::ids::SubscriptionKey;
use crate::limits::{RECHECK_INTERVAL, RENEWAL_ALLOWANCE};
use crate::tasks::Task;
use crate::{Effects, Time, Uid};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum SubscriptionState {
    NeverLive,
    Live(Term),
    Ended {
        retrying: bool,
    },
    /// A newer purchase took its place for good, whatever the store goes on to say of this one.
    Replaced,
}

/// The store's answer proves nothing about a subscription that we hold to be live, so nothing may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inconclusive;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Subscription {
    pub key: SubscriptionKey,
    pub reference: Reference,
    pub holder: Option<Uid>,
    pub account_token: Option<String>,
    pub state: SubscriptionState,
    pub test: bool,
    /// When a look-up first found it live.
    pub first_live_at: Option<Time>,
    /// Makes every look-up change the record, so one that began earlier cannot commit over it.
    pub lookups: u32,
}

impl Subscription {
    pub fn unseen(key: SubscriptionKey, reference: Reference) -> Self {
        let state = SubscriptionState::NeverLive;
        Self { key, reference, holder: None, account_token: None, state, test: false, first_live_at: None, lookups: 0 }
    }

    pub fn term(&self) -> Option<Term> {
        match self.state {
            SubscriptionState::Live(term) => Some(term),
            _ => None,
        }
    }

    pub fn is_being_retried(&self) -> bool {
        self.state == SubscriptionState::Ended { retrying: true }
    }

    /// Whether someone holds it and the store last called it live, so that its expiry and acknowledgement matter.
    pub fn is_held_and_live(&self) -> bool {
        self.holder.is_some() && self.term().is_some()
    }

    /// Whether we know whose it was. If not, a later purchase must follow the store's links back past it.
    pub fn names_its_buyer(&self) -> bool {
        self.holder.is_some() && self.first_live_at.is_some()
    }

    /// Whether its store is asked before its holder's frozen assets are deleted.
    pub fn may_revive(&self) -> bool {
        self.state != SubscriptionState::Replaced
    }

    /// A store may forget a purchase that nobody paid for, which must not hold a deletion up for ever.
    pub fn may_be_forgotten(&self) -> bool {
        self.test || self.state == SubscriptionState::NeverLive
    }

    /// What its holder's purge leaves. A store's purchase stays, to be claimed by the next account. RevenueCat's id
    /// is the UID itself.
    pub fn without_holder(self) -> Option<Self> {
        (self.reference.store != StoreName::RevenueCat).then_some(Self { holder: None, ..self })
    }

    pub(super) fn is_running(&self, now: Time) -> bool {
        self.term().is_some_and(|term| now < term.expires_at)
    }

    /// Takes in a look-up, with the holder that [`super::Claimants::holder`] chose.
    pub fn observe(&mut self, lookup: &Lookup, holder: Option<Uid>, now: Time) -> Result<Effects, Inconclusive> {
        self.state = self.next_state(lookup.verdict, now)?;
        self.holder = holder;
        self.lookups = self.lookups.wrapping_add(1);
        let mut effects = Effects::none();
        let Some(term) = self.term() else { return Ok(effects) };
        if lookup.is_live() {
            self.test = lookup.test;
            self.account_token = lookup.account_token.clone().or(self.account_token.take());
        }
        self.first_live_at.get_or_insert(now);
        if self.holder.is_none() {
            // An unclaimed purchase is left unacknowledged, so the store refunds it if nobody ever gets it.
            return Ok(effects);
        }
        let recheck_at = if self.is_running(now) { term.expires_at } else { now + RECHECK_INTERVAL };
        effects.schedule(recheck_at, Task::RecheckSubscription { key: self.key.clone() });
        if lookup.unacknowledged_product.is_some() {
            effects.run(Task::AcknowledgePurchase { key: self.key.clone() });
        }
        Ok(effects)
    }

    /// `lookup` is of a later purchase that the store links to this one as its replacement. One that has itself
    /// been superseded leaves that to its own successor, or the user would lapse between the two events.
    pub fn give_way_to(&mut self, lookup: &Lookup) {
        if matches!(lookup.verdict, Verdict::Live(_) | Verdict::Ended { .. }) {
            self.state = SubscriptionState::Replaced;
        }
    }

    fn next_state(&self, verdict: Verdict, now: Time) -> Result<SubscriptionState, Inconclusive> {
        let ended = SubscriptionState::Ended { retrying: false };
        Ok(match (self.state, verdict) {
            (SubscriptionState::Replaced, _) | (_, Verdict::Unpaid) => self.state,
            (_, Verdict::Live(term)) => SubscriptionState::Live(term),
            (_, Verdict::Ended { retrying }) => SubscriptionState::Ended { retrying },
            // The newer purchase's event may be on its way, and a lapse in between could not be undone.
            (_, Verdict::Superseded) if self.is_running(now - RENEWAL_ALLOWANCE) => self.state,
            (_, Verdict::Superseded) => ended,
            (SubscriptionState::NeverLive, Verdict::OtherProduct | Verdict::Absent { .. }) => self.state,
            // More likely a product missing from our settings than a rider who stopped paying.
            (_, Verdict::OtherProduct) => return Err(Inconclusive),
            // A customer younger than our record was made by our own look-up, as under a wrong key.
            (_, Verdict::Absent { known_since }) if Some(known_since) > self.first_live_at => return Err(Inconclusive),
            (_, Verdict::Absent { .. }) => ended,
        })
    }
}
