//! Our record of one subscription, which only a look-up changes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Basis, Departure, Lookup, Reference, StoreName, Term, Verdict};
use crate::limits::{FORGOTTEN_AFTER, RENEWAL_ALLOWANCE, SIGN_IN_WAIT};
use crate::values::SubscriptionKey;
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
    /// When a look-up first found the present purchase live, if the holder has bought again since `first_live_at`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bought_again_at: Option<Time>,
    /// Makes every answer change the record, so one that began earlier cannot commit over it.
    pub lookups: u32,
    pub checked_at: Option<Time>,
    /// As the store last named it.
    pub product: Option<String>,
    #[serde(default, skip_serializing_if = "Basis::is_product")]
    pub basis: Basis,
    /// The store last said that it is of a product that does not count.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub other_product: bool,
    /// When a change to our product takes effect.
    pub starts_at: Option<Time>,
    /// Since when its store has not known it.
    pub unknown_since: Option<Time>,
    /// Since when it has been with an anonymous RevenueCat customer.
    pub astray_since: Option<Time>,
    /// The time of a purchase that named nobody. The holder has it only until someone presents it.
    pub presumed_from: Option<Time>,
}

impl Subscription {
    pub fn unseen(key: SubscriptionKey, reference: Reference) -> Self {
        let state = SubscriptionState::NeverLive;
        Self {
            key,
            reference,
            holder: None,
            account_token: None,
            state,
            test: false,
            first_live_at: None,
            bought_again_at: None,
            lookups: 0,
            checked_at: None,
            product: None,
            basis: Basis::Product,
            other_product: false,
            starts_at: None,
            unknown_since: None,
            astray_since: None,
            presumed_from: None,
        }
    }

    pub fn term(&self) -> Option<Term> {
        match self.state {
            SubscriptionState::Live(term) => Some(term),
            _ => None,
        }
    }

    /// Whether a store has ever told us of it.
    pub fn is_seen(&self) -> bool {
        self.lookups > 0 || self.state != SubscriptionState::NeverLive
    }

    pub fn is_being_retried(&self) -> bool {
        self.state == SubscriptionState::Ended { retrying: true } && self.unknown_since.is_none()
    }

    /// Whether someone holds it and the store last called it live, so that its expiry and acknowledgement matter.
    pub fn is_held_and_live(&self) -> bool {
        self.holder.is_some() && self.term().is_some()
    }

    /// Whether it gives its holder access, or will when a change of plan takes effect.
    pub fn is_worth_asking_about(&self) -> bool {
        self.is_held_and_live() || (self.holder.is_some() && self.starts_at.is_some())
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

    /// What it means that a healthy store does not know the purchase. `None` if we never knew it either.
    pub fn when_unknown_to_its_store(&self) -> Option<Lookup> {
        self.is_seen().then(|| Lookup::of(Verdict::Unknown))
    }

    /// Whether someone paid for it, and its store no longer knows it.
    pub fn is_unaccounted_for(&self) -> bool {
        self.unknown_since.is_some() && !self.may_be_forgotten()
    }

    /// Whether its store has only lately stopped knowing it, as it would under a wrong key. Nothing is deleted then.
    pub fn is_in_doubt(&self, now: Time) -> bool {
        !self.may_be_forgotten() && self.unknown_since.is_some_and(|since| now < since + FORGOTTEN_AFTER)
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
        let verdict = self.interpret(lookup);
        let before = self.term();
        self.state = self.next_state(verdict, now)?;
        self.holder = holder;
        if verdict != Verdict::Unknown {
            self.lookups = self.lookups.wrapping_add(1);
        }
        self.checked_at = Some(now);
        self.other_product = lookup.verdict == Verdict::OtherProduct && !lookup.test;
        let is_other_purchase = before.is_none() || (self.product.is_some() && self.product != lookup.product);
        if lookup.is_live() && is_other_purchase && self.first_live_at.is_some() {
            self.bought_again_at = Some(now);
        }
        self.product = lookup.product.clone().or(self.product.take());
        self.starts_at = if let Verdict::Upcoming { starts_at } = verdict { Some(starts_at) } else { None };
        let unknown_since = self.unknown_since.or(before.map(|term| term.expires_at)).unwrap_or(now);
        self.unknown_since = (verdict == Verdict::Unknown).then_some(unknown_since);
        let is_with_anonymous = self.term().is_some() && verdict == Verdict::Moved(Departure::ToAnonymous);
        self.astray_since = is_with_anonymous.then(|| self.astray_since.unwrap_or(now));
        if self.term().is_none() {
            self.basis = Basis::Product;
            self.presumed_from = None;
        } else {
            self.first_live_at.get_or_insert(now);
            if lookup.is_live() {
                self.test = lookup.test;
                self.basis = lookup.basis;
                self.account_token = lookup.account_token.clone().or(self.account_token.take());
            }
        }
        Ok(self.follow_up_jobs(lookup, now))
    }

    /// `lookup` is of a later purchase that the store links to this one as its replacement. One that has itself
    /// been superseded leaves that to its own successor, or the user would lapse between the two events.
    pub fn give_way_to(&mut self, lookup: &Lookup) {
        if matches!(lookup.verdict, Verdict::Live(_) | Verdict::Ended { .. }) {
            self.state = SubscriptionState::Replaced;
        }
    }

    /// What a look-up comes to, given what we already hold.
    pub(super) fn interpret(&self, lookup: &Lookup) -> Verdict {
        match lookup.verdict {
            Verdict::Absent { .. } | Verdict::OtherProduct | Verdict::Ended { .. } if self.astray_since.is_some() => {
                Verdict::Moved(Departure::ToAnonymous)
            }
            // A customer who is younger than the purchase was made by our own look-up, after an erasure or under a wrong key.
            Verdict::Absent { known_since }
                if self.bought_again_at.or(self.first_live_at).is_some_and(|live_at| known_since > live_at) =>
            {
                Verdict::Unknown
            }
            // RevenueCat lists one purchase of each product, so a test purchase can hide the real one.
            Verdict::OtherProduct if lookup.test && self.term().is_some() => Verdict::Unknown,
            verdict => verdict,
        }
    }

    fn next_state(&self, verdict: Verdict, now: Time) -> Result<SubscriptionState, Inconclusive> {
        use SubscriptionState::{Ended, Live, NeverLive, Replaced};
        let ended = Ended { retrying: false };
        let awaits_sign_in = self.is_running(now) && now < self.astray_since.unwrap_or(now) + SIGN_IN_WAIT;
        Ok(match (self.state, verdict) {
            (Replaced, _) | (_, Verdict::Unpaid | Verdict::Upcoming { .. }) => self.state,
            (_, Verdict::Live(term)) => Live(term),
            (_, Verdict::Ended { retrying }) => Ended { retrying },
            // The newer purchase's event may be on its way, and a lapse in between could not be undone.
            (_, Verdict::Superseded) if self.is_running(now - RENEWAL_ALLOWANCE) => self.state,
            (_, Verdict::Superseded) => ended,
            (NeverLive, _) | (Ended { .. }, Verdict::OtherProduct | Verdict::Unknown) => self.state,
            // More likely a product missing from our settings than a rider who stopped paying.
            (Live(_), Verdict::OtherProduct) => return Err(Inconclusive),
            (Live(term), Verdict::Unknown) if now < term.expires_at + FORGOTTEN_AFTER => return Err(Inconclusive),
            (Live(_), Verdict::Moved(Departure::ToAnonymous)) if awaits_sign_in => self.state,
            (_, Verdict::Unknown | Verdict::Absent { .. } | Verdict::Moved(_)) => ended,
        })
    }
}
