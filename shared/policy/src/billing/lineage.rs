//! The purchases that led to a later one, as when a rider changes plan or subscribes again.

use super::{Lookup, Predecessor, Reference, Subscription};

/// The chain of purchases before a new one. Events come in any order, so we may not know who made the previous
/// purchase. We follow the store's links back until we reach one whose buyer we know.
#[derive(Debug)]
pub struct Lineage {
    /// The earlier purchases, newest first. The flag says whether the next purchase replaced this one.
    earlier: Vec<(Subscription, bool)>,
    next: Option<Predecessor>,
    /// The purchase's own account token, or else the nearest one before it.
    pub account_token: Option<String>,
}

impl Lineage {
    /// Bounds the look-ups that one event can cause.
    const MAX_LINKS: usize = 8;

    pub fn of(lookup: &Lookup) -> Self {
        Self { earlier: Vec::new(), next: lookup.predecessor.clone(), account_token: lookup.account_token.clone() }
    }

    /// The purchase to [`Lineage::add`] next, if there is one.
    pub fn next_link(&self) -> Option<&Reference> {
        if self.earlier.len() < Self::MAX_LINKS { self.next.as_ref().map(|link| &link.reference) } else { None }
    }

    /// Adds the record of the purchase that [`Lineage::next_link`] named. `lookup` is the store's answer about it,
    /// which is needed only if the record does not [name its buyer](Subscription::names_its_buyer).
    pub fn add(&mut self, record: Subscription, lookup: Option<Lookup>) {
        self.earlier.push((record, self.next.take().is_some_and(|link| link.replaced)));
        if let Some(lookup) = lookup {
            self.account_token = self.account_token.take().or(lookup.account_token);
            self.next = lookup.predecessor;
        }
    }

    pub fn records(&self) -> impl Iterator<Item = &Subscription> {
        self.earlier.iter().map(|(record, _)| record)
    }

    /// The nearest earlier purchase that someone holds.
    pub fn predecessor(&self) -> Option<&Subscription> {
        self.records().find(|record| record.holder.is_some())
    }

    /// Marks earlier purchases as replaced by the one in `lookup`. It stops at the first link that is not a
    /// replacement.
    pub fn give_way_to(&mut self, lookup: &Lookup) {
        for (record, _) in self.earlier.iter_mut().take_while(|(_, replaced)| *replaced) {
            record.give_way_to(lookup);
        }
    }
}
