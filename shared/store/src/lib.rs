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
pub use self::documents::keys;
pub use self::firestore::client::{Store, Usage};
pub use self::firestore::codec::{Document, FORMAT, Located};
pub use self::firestore::cursor::Cursor;
pub use self::firestore::error::{StoreError, StoreResult};
pub use self::firestore::path::{Key, Path};
pub use self::firestore::query::{Batch, Direction, Query, Row, Shape};
pub use self::work::commit::{CommitOutcome, DueJobs};
pub use self::work::contention::{Contention, Priority};
pub use self::work::{Version, Work, backfill};
