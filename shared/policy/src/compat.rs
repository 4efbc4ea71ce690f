//! What only programs written against an earlier release use. Our own code and tests leave it alone.

use std::borrow::Cow;

use crate::{Decision, Reason, Refusal, Refuse};

#[deprecated(note = "moved to `effects`")]
pub mod audit {
    pub use crate::effects::{AuditEntry, AuditKind};
}

#[deprecated(note = "moved to `safety`")]
pub mod blocks {
    pub use crate::safety::{Block, BlockSummary};
}

#[deprecated(note = "moved to `social`")]
pub mod buddies {
    pub use crate::social::{Bond, BuddyState, Pair, SearchLog};
}

#[deprecated(note = "moved to `social`")]
pub mod favorites {
    pub use crate::social::{Favorite, PlaceCheck};
}

#[deprecated(note = "moved to `values`")]
pub mod ids {
    pub use crate::values::{
        Asset, Entropy, GroupId, Label, LedgerKey, NoticeId, OfferId, ReportId, RideId, SessionId, SubscriptionKey,
        Uid, is_plain,
    };
}

#[deprecated(note = "moved to `values`")]
pub mod names {
    pub use crate::values::names::{clean, is_invisible};
}

#[deprecated(note = "moved to `messages`")]
pub mod notices {
    pub use crate::messages::{Cause, Notice, NoticeKind, Variant};
}

#[deprecated(note = "moved to `values`")]
pub mod place {
    pub use crate::values::{Place, Point};
}

#[deprecated(note = "moved to `accounts`")]
pub mod rates {
    pub use crate::accounts::{Hourly, Rate, Tally};
}

#[deprecated(note = "moved to `messages`")]
pub mod refusal {
    pub use crate::messages::{Decision, Reason, Refusal};
}

#[deprecated(note = "moved to `safety`")]
pub mod reports {
    pub use crate::safety::{Complaint, Report, ReportReason, Reported, Words};
}

#[deprecated(note = "moved to `effects`")]
pub mod tasks {
    pub use crate::effects::{Audience, Question, Task};
}

#[deprecated(note = "moved to `values`")]
pub mod time {
    pub use crate::values::{Span, Time};
}

impl Reason {
    #[deprecated(note = "take the refusal from the catalogue, `Refuse`")]
    pub fn because(self, message: impl Into<Cow<'static, str>>) -> Refusal {
        Refusal { reason: self, upsell: false, field: None, message: message.into(), retry_after_seconds: None }
    }

    #[deprecated(note = "use `Refuse::unless`")]
    #[expect(deprecated)]
    pub fn unless(self, allowed: bool, message: &'static str) -> Decision {
        if allowed { Ok(()) } else { Err(self.because(message)) }
    }
}

impl Refusal {
    #[deprecated(note = "use `Refuse::BadValue`")]
    pub fn invalid(field: &str, problem: &str) -> Self {
        Refuse::BadValue { field, problem }.into()
    }
}
