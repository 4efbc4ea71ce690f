//! The client: its connections and retries, the codec, queries and cursors. It knows nothing of our documents.

pub mod client;
pub mod codec;
pub mod cursor;
pub mod deadline;
pub mod error;
pub mod patch;
pub mod path;
mod pool;
pub mod query;
pub mod read_time;
pub mod retry;
pub mod self_test;
mod socket;
