//! A reason to ask a store about a subscription.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Departure, Reference, StoreName};
use crate::limits::UNSEEN_PURCHASE_WAIT;
use crate::{Time, Uid};

/// A look-up that is to be made at a store.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Question {
    pub reference: Reference,
    /// For RevenueCat, whose customer ids are our UIDs, the user to ask about.
    pub uid: Option<Uid>,
    /// Where a transfer event said that this customer's purchases went.
    pub departure: Option<Departure>,
    /// When the need to ask arose. For a transfer it is the time of the move, or the epoch if the event gave none.
    pub since: Time,
}

impl Question {
    pub fn new(reference: Reference, now: Time) -> Self {
        let uid = match reference.store {
            StoreName::RevenueCat => Uid::try_from(reference.id.clone()).ok(),
            StoreName::Apple | StoreName::Google => None,
        };
        Self { reference, uid, departure: None, since: now }
    }

    /// A question about the customer who lost purchases in a RevenueCat transfer.
    pub fn after_transfer(reference: Reference, departure: Departure, moved_at: Option<Time>) -> Self {
        Self { departure: Some(departure), ..Self::new(reference, moved_at.unwrap_or(Time::EPOCH)) }
    }

    pub(super) fn moved_at(&self) -> Option<Time> {
        (self.since != Time::EPOCH).then_some(self.since)
    }

    /// Whether to stop asking about a purchase that the store has never known. We keep asking for a while, because a
    /// store can be slow to learn of a new purchase.
    pub fn is_hopeless(&self, now: Time) -> bool {
        now >= self.since + UNSEEN_PURCHASE_WAIT
    }
}
