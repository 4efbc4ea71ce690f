//! What only programs written against an earlier release use. Our own code and tests leave it alone.

use std::borrow::Cow;

use crate::effects::{Audience, Task};
use crate::groups::{GroupChanges, GroupScene, Membership};
use crate::rides::{Ride, RideChanges, RideScene, Seat};
use crate::{Account, Decision, Effects, Reason, Refusal, Refuse, Time, Uid};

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

#[deprecated(note = "moved to `limits` and `accounts`")]
pub mod rates {
    pub use crate::accounts::Tally;
    pub use crate::limits::{Hourly, Rate};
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
    pub use crate::billing::Question;
    pub use crate::effects::{Audience, Task};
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

pub(crate) mod in_rides {
    pub use crate::rides::GroupRelation as Circle;
}

impl Task {
    #[deprecated(note = "use `Task::spec`")]
    pub fn people(&self) -> Vec<&Uid> {
        self.spec().people
    }
}

impl Audience {
    #[deprecated(note = "use `Audience::reaches`")]
    pub fn includes(self, person: &Account, admin_spell: Option<u32>, now: Time) -> bool {
        self.reaches(person, false, admin_spell, now)
    }
}

impl RideScene {
    #[deprecated(note = "use `RideScene::revise`")]
    pub fn update(&mut self, changes: RideChanges) -> Decision<Effects> {
        self.revise(changes, Default::default())
    }
}

impl GroupScene {
    #[deprecated(note = "use `GroupScene::revise`")]
    pub fn update(&mut self, changes: GroupChanges) -> Decision {
        self.revise(changes, Default::default())
    }

    #[deprecated(note = "use `GroupScene::remove_or_bar`")]
    pub fn remove_member(
        &mut self,
        member: Option<(&mut Account, &mut Membership)>,
        seats: &mut [(Ride, Seat)],
    ) -> Decision<Effects> {
        self.remove_or_bar(member, seats, false)
    }
}
