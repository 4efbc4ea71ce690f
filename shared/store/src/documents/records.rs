//! The documents that the policy does not know, or knows only a part of.

use octane_policy::effects::AuditEntry;
use octane_policy::messages::Notice;
use octane_policy::rides::{EndReason, Session};
use octane_policy::values::{NoticeId, SubscriptionKey};
use octane_policy::{Time, Uid};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::firestore::codec::FIRST_FORMAT;
use crate::{Document, Key, Located, keys};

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

/// Some of one instance's calls of one function on one ride or group. It lives for a few round trips.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Wish {
    /// Names the function and the asset, until the calls have been answered.
    pub queue: Option<String>,
    /// Compressed JSON in base64: the calls while it waits, and then their answers.
    pub content: String,
    pub people: Vec<Uid>,
    /// By real time. After this nobody waits for it, and it is not carried out.
    pub expire_at: Time,
}

impl Document for Unread {
    const ANY_FORMAT: bool = true;
}

impl Document for Claim {}
impl Document for Device {}
impl Document for Pause {}
impl Document for Receipt {}
impl Document for Secret {}
impl Document for Upgrade {}
impl Document for Wish {}

impl Document for InboxNotice {
    fn format(&self) -> i64 {
        self.notice.kind.format()
    }
}

impl Document for EndedSession {
    fn format(&self) -> i64 {
        self.session.end_reason.map_or(FIRST_FORMAT, EndReason::format)
    }
}

impl Document for AuditEvent {
    fn format(&self) -> i64 {
        self.entry.kind.format()
    }
}

impl Located for Device {
    fn key(&self) -> Key<Self> {
        keys::device(&self.token)
    }
}
