//! What users are told. A message never holds a person's name, which would outlive their account.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::effects::Audience;
use crate::rides::RideField;
use crate::values::Label;
use crate::{Account, GroupId, OfferId, RideId, Time, Uid};

/// In the order in which releases came to know them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum NoticeKind {
    TransferOffered,
    TransferAccepted,
    TransferDeclined,
    TransferCancelled,
    TransferExpired,
    AdminGranted,
    AdminRevoked,
    AdminLost,
    SubscriptionLapsed,
    HandoffStarted,
    AssetFrozen,
    AssetRestored,
    AssetDeleted,
    RideUpdated,
    JoinRequested,
    JoinApproved,
    MemberRemoved,
    BuddyRequested,
    BuddyAccepted,
    ParticipantRemoved,
    RsvpRequested,
    RsvpApproved,
    RideDetached,
    TakenDown,
    BlockedRiderJoined,
    RideEnding,
}

/// What led to a notice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Cause {
    Activity,
    Subscription,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Notice {
    pub kind: NoticeKind,
    pub message: String,
    pub cause: Cause,
    pub deadline: Option<Time>,
    pub ride_id: Option<RideId>,
    pub group_id: Option<GroupId>,
    pub offer_id: Option<OfferId>,
    /// The other person concerned.
    pub uid: Option<Uid>,
    /// The ride's or the group's name when the notice was made.
    pub title: Option<String>,
    /// The name of the group that a ride has left.
    pub group_title: Option<String>,
    pub variant: Option<Variant>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub changed: Vec<RideField>,
}

/// Which of a kind's wordings a notice has, so that an app can write it in another language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Variant {
    ByOwner,
    ByGroup,
    ByRecipient,
    BySupport,
    Lapse,
    AccountDeleted,
    OwnerRemoved,
    YouWereRemoved,
    ForOwner,
    ForOthers,
    Unfrozen,
    NothingAtRisk,
    GroupsAtRisk,
    RidesAtRisk,
    GroupsAndRidesAtRisk,
    Extendable,
    AtLongest,
}

impl NoticeKind {
    pub(crate) fn saying(self, message: impl Into<String>) -> Notice {
        Notice {
            kind: self,
            message: message.into(),
            cause: Cause::Activity,
            deadline: None,
            ride_id: None,
            group_id: None,
            offer_id: None,
            uid: None,
            title: None,
            group_title: None,
            variant: None,
            changed: Vec::new(),
        }
    }
}

impl Notice {
    /// The stores send their own subscription messages, so ours stay in the inbox.
    pub fn is_pushed(&self) -> bool {
        self.cause == Cause::Activity
    }

    /// Someone who waits for approval must know whose ride it has become before they are let in.
    pub fn is_for_those_waiting(&self) -> bool {
        self.kind == NoticeKind::RideDetached
    }

    /// What the notice is one repeat of, if someone could cause it over and over. Doing and undoing count together.
    pub fn topic(&self) -> Option<String> {
        use NoticeKind::*;
        let matter = match self.kind {
            TransferOffered | TransferAccepted | TransferDeclined | TransferCancelled | TransferExpired => "offer",
            AdminGranted | AdminRevoked => "grant",
            JoinRequested | JoinApproved | MemberRemoved => "membership",
            BuddyRequested | BuddyAccepted => "buddy",
            RideUpdated => "update",
            RideEnding => "ending",
            ParticipantRemoved | RsvpRequested | RsvpApproved | BlockedRiderJoined => "seat",
            AdminLost | SubscriptionLapsed | HandoffStarted | AssetFrozen | AssetRestored | AssetDeleted
            | RideDetached | TakenDown => {
                return None;
            }
        };
        let asset = self.ride_id.as_ref().map(RideId::as_str).or(self.group_id.as_ref().map(GroupId::as_str));
        Some(format!("{matter} {} {}", asset.unwrap_or_default(), self.uid.as_ref().map_or("", Uid::as_str)))
    }

    pub(crate) fn about(self, Label { asset, name }: &Label) -> Self {
        let title = Some(name.clone()).filter(|name| !name.is_empty());
        Self { ride_id: asset.ride_id().cloned(), group_id: asset.group_id().cloned(), title, ..self }
    }

    pub(crate) fn worded(self, variant: Variant) -> Self {
        Self { variant: Some(variant), ..self }
    }

    pub(crate) fn naming(self, uid: &Uid) -> Self {
        Self { uid: Some(uid.clone()), ..self }
    }

    pub(crate) fn due(self, deadline: Time) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    pub(crate) fn caused_by(self, cause: Cause) -> Self {
        Self { cause, ..self }
    }
}

impl Account {
    /// Everything that is pushed is about a ride, a group or a buddy, which only an active user can open.
    pub fn gets_pushes(&self) -> bool {
        self.is_active()
    }
}

impl Audience {
    /// Whether an announcement reaches a rider or member who holds this admin grant, or none.
    pub fn includes(self, person: &Account, admin_spell: Option<u32>, now: Time) -> bool {
        !person.is_being_purged(now) && (self == Self::Everyone || person.works_as_admin(admin_spell, now))
    }
}
