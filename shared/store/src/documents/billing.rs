//! What is kept about the stores besides each subscription's record.

use octane_policy::Time;
use octane_policy::billing::Subscription;
use octane_policy::values::SubscriptionKey;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Document;
use crate::firestore::codec::format_if;

/// Which record last had a RevenueCat customer or transaction, so that a second user who shows it meets the first.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Claim {
    pub record: SubscriptionKey,
}

/// A store has asked every instance to leave it alone.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Pause {
    pub until: Time,
}

impl Document for Claim {}
impl Document for Pause {}

impl Document for Subscription {
    /// The first release counts only listed products, and would begin a payer's lapse at its next look-up.
    fn format(&self) -> i64 {
        format_if(!self.basis.is_product())
    }
}
