//! Firestore for Octane Access: where documents live, which queries exist, and the unit of work.

mod compat;
pub mod documents;
mod firestore;
mod indexing;
pub mod queries;
pub mod random;
pub mod search;
mod work;

pub use self::compat::*;
pub use self::documents::keys::{self, Key, Path};
pub use self::firestore::client::{Store, Usage};
pub use self::firestore::codec::{Document, FORMAT, Located};
pub use self::firestore::cursor::Cursor;
pub use self::firestore::query::{Batch, Direction, Query, Row, Shape};
pub use self::work::commit::{Committed, DueJobs};
pub use self::work::contest::{Contest, Priority};
pub use self::work::{Version, Work, backfill};

#[derive(Clone, Debug, thiserror::Error)]
pub enum StoreError {
    /// A document that the decision rested on has changed. Nothing was written.
    #[error("another request changed the same documents")]
    Conflict,
    /// If this came from a commit, the commit may still have landed.
    #[error("Firestore is unavailable: {0}")]
    Unavailable(String),
    #[error("a document in {collection} has format {format}, newer than this release reads")]
    NewerFormat { collection: String, format: i64 },
    #[error("a document in {collection} does not have the shape of its format")]
    Malformed { collection: String },
    /// A document that was to be changed without being read is not there. Nothing was written.
    #[error("Firestore refused a write: {0}")]
    Missing(String),
    #[error("a request tried to read more documents than it may")]
    OverBudget,
    #[error("a document in {collection} was used before it was loaded")]
    NotLoaded { collection: String },
}

pub type StoreResult<T> = Result<T, StoreError>;
