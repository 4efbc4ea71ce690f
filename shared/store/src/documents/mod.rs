//! Each kind of stored document, with its path, its format and its schema.

mod facts;
mod jobs;
pub mod keys;
pub mod kinds;
pub mod positions;
mod records;

pub(crate) use facts::{CHANGES_FIELD, PENDING};
pub use jobs::{Job, JobSummary, Sweep};
pub use records::{
    AnyDocument, AuditEvent, Claim, Device, EndedSession, InboxNotice, Pause, Receipt, Secret, Upgrade, Wish,
};

pub use crate::compat::in_documents::*;
