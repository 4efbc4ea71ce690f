//! The documents: the policy's facts as they are stored, and the few records that only storage knows.

mod billing;
mod jobs;
pub mod keys;
pub mod kinds;
pub mod positions;
mod wishes;

pub use billing::{Claim, Pause};
pub(crate) use jobs::ROUTINE;
pub use jobs::{Job, JobSummary, Sweep};
pub use wishes::Wish;

use std::any::Any;

use gcloud_sdk::google::firestore::v1::Value;
use octane_policy::accounts::LedgerEntry;
use octane_policy::billing::Subscription;
use octane_policy::effects::{AuditEntry, AuditKind};
use octane_policy::groups::{Group, GroupBook, GroupType, Membership, Standing};
use octane_policy::messages::{Notice, NoticeKind};
use octane_policy::rides::{EndReason, Ride, Seat, Session};
use octane_policy::social::{Bond, Favorite, Pair, SearchLog};
use octane_policy::transfers::Offer;
use octane_policy::values::NoticeId;
use octane_policy::{Account, Time, Uid};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::firestore::codec::{array, format_if, value};
use crate::indexing::{geo, text, tokens};
use crate::work::rates;
use crate::{Document, Key, Located};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct InboxNotice {
    pub id: NoticeId,
    pub created_at: Time,
    pub read: bool,
    #[serde(flatten)]
    pub notice: Notice,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct AuditEvent {
    pub at: Time,
    #[serde(flatten)]
    pub entry: AuditEntry,
}

/// Kept so that a device that was offline can learn why its segment ended.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct EndedSession {
    pub session: Session,
    pub expire_at: Time,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Device {
    pub uid: Uid,
    pub token: String,
    pub registered_at: Time,
}

/// The result of a call that had a `requestId`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Receipt {
    /// A hash of the function's name and arguments.
    pub fingerprint: String,
    /// JSON text.
    pub result: String,
    /// The caller and everyone whom the result names, so that a purge can find it.
    pub people: Vec<Uid>,
    pub expire_at: Time,
}

/// Seals page tokens where no setting gives a secret.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Secret {
    pub value: String,
}

/// The newest backfill that has been queued, by its [`GENERATION`](crate::work::backfill::GENERATION).
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Upgrade {
    pub generation: u32,
}

/// Stands for a document of any kind and format, whose fields are not looked at.
#[derive(Serialize, Deserialize)]
pub struct Unread {}

impl Document for Unread {
    const ANY_FORMAT: bool = true;
}

impl Document for Device {}
impl Document for Receipt {}
impl Document for Secret {}
impl Document for Favorite {}
impl Document for GroupBook {}
impl Document for LedgerEntry {}
impl Document for SearchLog {}
impl Document for Upgrade {}

impl Document for InboxNotice {
    fn format(&self) -> i64 {
        format_if(is_new_kind(&self.notice))
    }
}

/// Whether the first release would take the notice for a broken one.
pub(crate) fn is_new_kind(notice: &Notice) -> bool {
    notice.kind > NoticeKind::BuddyAccepted
}

impl Document for EndedSession {
    fn format(&self) -> i64 {
        format_if(self.session.end_reason == Some(EndReason::Removed))
    }
}

impl Document for AuditEvent {
    fn format(&self) -> i64 {
        format_if(self.entry.kind > AuditKind::AssetDeleted)
    }
}

fn search_fields(name: &str) -> [(&'static str, Value); 2] {
    [
        ("searchName", value(text::fold(name))),
        ("searchTokens", array(tokens::tokens(name).into_iter().map(value).collect())),
    ]
}

impl Document for Account {
    const DERIVED: &[&str] = &["status", "searchName", "searchTokens"];
    const CARRIED: &[&str] = &[rates::CHANGES_FIELD];

    fn derived(&self) -> Vec<(&'static str, Value)> {
        let mut fields = vec![("status", value(self.status()))];
        // Without this field a user is not in the search index at all.
        let searchable = self.name.as_deref().filter(|_| self.is_active());
        fields.extend(searchable.into_iter().flat_map(search_fields));
        fields
    }
}

impl Document for Ride {
    fn format(&self) -> i64 {
        format_if(self.require_approval || self.detached || self.taken_down)
    }

    fn equals_copy(&self, copy: &dyn Any) -> bool {
        copy.downcast_ref() == Some(self)
    }

    fn copy_to_compare(&self) -> Option<Box<dyn Any + Send + Sync>> {
        Some(Box::new(self.clone()))
    }
}

/// A seat's `going` while it waits for approval. It is otherwise true or false.
pub(crate) const PENDING: &str = "pending";

impl Document for Seat {
    const DERIVED: &[&str] = &["going", "groupId"];

    fn derived(&self) -> Vec<(&'static str, Value)> {
        let mut fields = vec![("going", if self.waiting.is_some() { value(PENDING) } else { value(self.is_going()) })];
        fields.extend(self.ride_id.home_group().map(|group| ("groupId", value(group))));
        fields
    }

    fn is_blank(&self) -> bool {
        self.rsvp.is_none() && self.waiting.is_none() && !self.barred
    }

    fn format(&self) -> i64 {
        format_if(self.waiting.is_some() || self.barred || self.expelled)
    }
}

impl Document for Group {
    const DERIVED: &[&str] = &["searchName", "searchTokens", "geohash"];

    fn format(&self) -> i64 {
        format_if(self.taken_down || !self.owner_settings.is_default())
    }

    fn derived(&self) -> Vec<(&'static str, Value)> {
        match self.kind {
            _ if self.taken_down => Vec::new(),
            GroupType::Private => Vec::new(),
            GroupType::Public => search_fields(&self.name)
                .into_iter()
                .chain([("geohash", value(geo::geohash(self.base_location.point())))])
                .collect(),
        }
    }
}

impl Document for Membership {
    fn is_blank(&self) -> bool {
        self.standing == Standing::Outside && !self.removed && !self.barred
    }

    fn format(&self) -> i64 {
        format_if(self.barred)
    }
}

impl Document for Offer {
    const DERIVED: &[&str] = &["people"];

    fn derived(&self) -> Vec<(&'static str, Value)> {
        vec![("people", value([&self.from_uid, &self.to_uid].as_slice()))]
    }
}

impl Document for Pair {
    fn is_blank(&self) -> bool {
        self.bond == Bond::Strangers && self.requests_sent == [0, 0]
    }
}

macro_rules! located {
    ($($document:ty: |$this:ident| $key:expr;)*) => {$(
        impl Located for $document {
            fn key(&self) -> Key<Self> {
                let $this = self;
                $key
            }
        }
    )*};
}

located! {
    Account: |account| keys::account(&account.uid);
    Device: |device| keys::device(&device.token);
    Group: |group| keys::group(&group.id);
    GroupBook: |book| keys::group_book(&book.group_id);
    Membership: |membership| keys::membership(&membership.group_id, &membership.uid);
    Offer: |offer| keys::offer(&offer.id);
    Pair: |pair| keys::pair(&pair.people);
    Ride: |ride| keys::ride(&ride.id);
    Seat: |seat| keys::seat(&seat.ride_id, &seat.uid);
    Subscription: |record| keys::subscription(&record.key);
}
