//! The client: its connection and retries, the codec, queries and cursors. It knows nothing of our documents.

mod channel;
pub mod client;
pub mod codec;
mod connection;
pub mod cursor;
pub mod error;
pub mod patch;
pub mod path;
pub mod query;
