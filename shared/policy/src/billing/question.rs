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
    /// When that transfer was made, if its event said.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moved_at: Option<Time>,
    /// When the need to ask arose.
    pub since: Time,
}

impl Question {
    pub fn new(reference: Reference, now: Time) -> Self {
        let uid = match reference.store {
            StoreName::RevenueCat => Uid::try_from(reference.id.clone()).ok(),
            StoreName::Apple | StoreName::Google => None,
        };
        Self { reference, uid, departure: None, moved_at: None, since: now }
    }

    /// Whether it is about a later transfer than `other`, and so must not be replaced by it.
    pub fn is_later_than(&self, other: &Self) -> bool {
        self.moved_at > other.moved_at
    }

    /// Whether to stop asking about a purchase that the store has never known. We keep asking for a while, because a
    /// store can be slow to learn of a new purchase.
    pub fn is_hopeless(&self, now: Time) -> bool {
        now >= self.since + UNSEEN_PURCHASE_WAIT
    }
}
