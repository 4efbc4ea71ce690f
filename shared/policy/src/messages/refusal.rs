//! Why an action is refused.

use std::borrow::Cow;

use schemars::JsonSchema;
use serde::Serialize;

pub type Decision<T = ()> = Result<T, Refusal>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Reason {
    Unauthenticated,
    InvalidArgument,
    NotFound,
    NoAccount,
    OnboardingRequired,
    Banned,
    PendingDeletion,
    SubscriptionRequired,
    NotOwner,
    NotAdmin,
    NotMember,
    NotParticipant,
    NotOperator,
    GroupForbidsRides,
    PremiumOnly,
    Frozen,
    RideStarted,
    RideCompleted,
    OutsideStartWindow,
    ConfirmRsvp,
    PreciseLocationRequired,
    RsvpLocked,
    SessionEnded,
    RecipientNotEligible,
    OfferAlreadyOpen,
    OfferClosed,
    OwnerCannotLeave,
    OwnsAssets,
    GracePeriodOver,
    StaleFavorite,
    PurchaseBelongsToAnother,
    OwnerRideCap,
    GroupRideCap,
    GroupLimit,
    RideFull,
    RateLimited,
    TryAgain,
    SignInNotAllowed,
    TakenDown,
    OwnerNotBanned,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub reason: Reason,
    /// Whether subscribing is all that the caller needs to do.
    pub upsell: bool,
    /// The argument at fault.
    pub field: Option<String>,
    pub message: Cow<'static, str>,
    /// For a rate: how long until the same call would pass it.
    pub retry_after_seconds: Option<u64>,
}

impl Reason {
    pub fn because(self, message: impl Into<Cow<'static, str>>) -> Refusal {
        Refusal { reason: self, upsell: false, field: None, message: message.into(), retry_after_seconds: None }
    }

    /// Refuses with this reason unless `allowed`.
    pub fn unless(self, allowed: bool, message: &'static str) -> Decision {
        if allowed { Ok(()) } else { Err(self.because(message)) }
    }

    /// As [`Reason::unless`], for a message that costs something to put together.
    pub(crate) fn unless_with(self, allowed: bool, message: impl FnOnce() -> String) -> Decision {
        if allowed { Ok(()) } else { Err(self.because(message())) }
    }
}

impl Refusal {
    /// `problem` continues a sentence that begins with the field's name.
    pub fn invalid(field: &str, problem: &str) -> Self {
        Self { field: Some(field.to_owned()), ..Reason::InvalidArgument.because(format!("{field} {problem}.")) }
    }
}

pub(crate) fn valid(allowed: bool, field: &str, problem: &str) -> Decision {
    if allowed { Ok(()) } else { Err(Refusal::invalid(field, problem)) }
}

pub(crate) fn valid_with(allowed: bool, field: &str, problem: impl FnOnce() -> String) -> Decision {
    if allowed { Ok(()) } else { Err(Refusal::invalid(field, &problem())) }
}

pub(crate) fn upsell_unless(allowed: bool, message: &'static str) -> Decision {
    Reason::SubscriptionRequired.unless(allowed, message).map_err(|refusal| Refusal { upsell: true, ..refusal })
}
