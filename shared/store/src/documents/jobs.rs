//! A task at rest: when it is due, which sweep runs it, and how far it has got.

use gcloud_sdk::google::firestore::v1::Value;
use octane_policy::Time;
use octane_policy::effects::{Audience, Question, Task};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::documents::is_new_kind;
use crate::firestore::codec::{format_if, value};
use crate::random::{digest, entropy};
use crate::{Cursor, Document, Key, keys};

/// The queue of the stores' routine checks. The expiry sweep takes a ration of them after its own jobs, so that a
/// backlog neither holds those up nor spends a store's quota.
pub(crate) const ROUTINE: &str = "routine";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Sweep {
    Expiry,
    Freeze,
    Deletion,
    Delivery,
}

impl Sweep {
    pub const ALL: [Self; 4] = [Self::Expiry, Self::Freeze, Self::Deletion, Self::Delivery];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Expiry => "expiry-sweep",
            Self::Freeze => "freeze-sweep",
            Self::Deletion => "deletion-sweep",
            Self::Delivery => "delivery-sweep",
        }
    }

    /// `None` for a routine check.
    fn of(task: &Task) -> Option<Self> {
        Some(match task {
            Task::WatchSubscription { .. } | Task::WatchLapse { .. } => return None,
            Task::RecheckSubscription { .. }
            | Task::SettleOffer { .. }
            | Task::ReviewOffers { .. }
            | Task::ExpireBuddyRequest { .. }
            | Task::CloseRide { .. } => Self::Expiry,
            Task::AdvanceLapse { .. } => Self::Freeze,
            Task::PurgeAccount { .. } => Self::Deletion,
            Task::Announce { .. }
            | Task::RevokeAdminRoles { .. }
            | Task::ClearAsset { .. }
            | Task::DetachRides { .. }
            | Task::WithdrawFromPastRides { .. }
            | Task::LeaveIntercom { .. }
            | Task::AcknowledgePurchase { .. }
            | Task::WithdrawRequests { .. }
            | Task::Backfill { .. }
            | Task::AskStore(_)
            | Task::ApproveWaiting { .. }
            | Task::WarnBlockers { .. }
            | Task::RestoreSeats { .. }
            | Task::KeepOffIntercom { .. }
            | Task::AlertOperators { .. }
            | Task::WarnOfEnd { .. }
            | Task::RetimeSeats { .. }
            | Task::Push { .. } => Self::Delivery,
        })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Job {
    pub task: Task,
    pub due_at: Time,
    pub cursor: Option<Cursor>,
    /// Failures in a row.
    pub failures: u32,
    pub last_error: Option<String>,
    /// The id of the request that queued it, or that queued the job which did.
    pub queued_by: Option<String>,
}

impl Job {
    pub fn new(task: Task, due_at: Time) -> Self {
        Self { task, due_at, cursor: None, failures: 0, last_error: None, queued_by: None }
    }

    /// A timer has one document for its subject, so setting it again moves it. Other jobs each get their own.
    pub fn new_key(&self) -> Key<Self> {
        let id = match &self.task {
            Task::RecheckSubscription { key } => digest(&["recheck", key.as_str()]),
            Task::AcknowledgePurchase { key } => digest(&["acknowledge", key.as_str()]),
            Task::SettleOffer { offer_id } => digest(&["offer", offer_id.as_str()]),
            Task::ExpireBuddyRequest { people } => digest(&["buddy", people[0].as_str(), people[1].as_str()]),
            Task::CloseRide { ride_id } => digest(&["ride", ride_id.as_str()]),
            Task::AdvanceLapse { uid } => digest(&["lapse", uid.as_str()]),
            Task::PurgeAccount { uid, .. } => digest(&["purge", uid.as_str()]),
            Task::Backfill { collection } => digest(&["backfill", collection]),
            Task::WatchSubscription { key } => digest(&["watch", key.as_str()]),
            Task::WatchLapse { uid } => digest(&["watch lapse", uid.as_str()]),
            Task::AskStore(Question { reference, departure, .. }) => {
                digest(&["ask", keys::subscription_key(reference).as_str(), &format!("{departure:?}")])
            }
            Task::KeepOffIntercom { ride_id, uid, .. } => digest(&["intercom", ride_id.as_str(), uid.as_str()]),
            Task::WarnOfEnd { ride_id } => digest(&["ending", ride_id.as_str()]),
            Task::RetimeSeats { ride_id } => digest(&["retime", ride_id.as_str()]),
            _ => entropy(),
        };
        Key::new(format!("jobs/{id}"))
    }
}

impl Document for Job {
    const DERIVED: &[&str] = &["sweep", "people"];

    fn format(&self) -> i64 {
        use Task::*;
        format_if(match &self.task {
            Announce { audience, notice, .. } => *audience == Audience::Managers || is_new_kind(notice),
            RecheckSubscription { .. }
            | SettleOffer { .. }
            | ReviewOffers { .. }
            | ExpireBuddyRequest { .. }
            | CloseRide { .. }
            | AdvanceLapse { .. }
            | PurgeAccount { .. }
            | RevokeAdminRoles { .. }
            | ClearAsset { .. }
            | DetachRides { .. }
            | WithdrawFromPastRides { .. }
            | LeaveIntercom { .. }
            | AcknowledgePurchase { .. }
            | Push { .. } => false,
            _ => true,
        })
    }

    fn derived(&self) -> Vec<(&'static str, Value)> {
        vec![
            ("sweep", Sweep::of(&self.task).map_or_else(|| value(ROUTINE), value)),
            ("people", value(self.task.people())),
        ]
    }
}

/// What a sweep reads of a job in order to find it. Every format has these fields, so a job that this release
/// cannot run is reported and passed over, and never blocks the rest.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct JobSummary {
    #[serde(default)]
    task: TaskKind,
    pub due_at: Time,
    pub failures: u32,
    pub last_error: Option<String>,
    /// The id of the request that queued it, or that queued the job which did.
    pub queued_by: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
struct TaskKind {
    kind: String,
}

impl JobSummary {
    pub fn is_push(&self) -> bool {
        self.task.kind == "push"
    }
}

impl Document for JobSummary {
    const ANY_FORMAT: bool = true;
}

impl Key<Job> {
    pub fn summary(&self) -> Key<JobSummary> {
        Key::new(self.path.0.clone())
    }
}

impl Key<JobSummary> {
    pub fn job(self) -> Key<Job> {
        Key::new(self.path.0)
    }
}
