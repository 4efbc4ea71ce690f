//! Reading a request's body within limits.

use std::time::Duration;

use axum::body::Body;
use futures::StreamExt;
use octane_policy::{Decision, Refuse};
use serde_json::Value;

const READ_TIMEOUT: Duration = Duration::from_secs(10);
/// An oversized body is read and discarded up to this size. A client that is cut off while sending never sees our
/// answer.
const MOST_DRAINED: usize = 16 * 1024 * 1024;

/// Reads up to `limit` bytes and parses them. `parse` is one of the parsers in [`octane_firebase::callable`].
pub async fn read_json(body: Body, limit: usize, parse: fn(&[u8]) -> Result<Value, String>) -> Decision<Value> {
    let bytes =
        tokio::time::timeout(READ_TIMEOUT, read(body, limit)).await.unwrap_or_else(|_| Err("came too slowly".into()));
    bytes.and_then(|bytes| parse(&bytes)).map_err(|problem| Refuse::UnreadableBody { problem: &problem }.into())
}

async fn read(body: Body, limit: usize) -> Result<Vec<u8>, String> {
    let mut chunks = body.into_data_stream();
    let mut bytes = Vec::new();
    let mut length = 0;
    while length <= MOST_DRAINED
        && let Some(chunk) = chunks.next().await
    {
        let chunk = chunk.map_err(|_| "was cut short")?;
        length += chunk.len();
        if length <= limit {
            bytes.extend_from_slice(&chunk);
        }
    }
    if length <= limit { Ok(bytes) } else { Err(format!("is too large: the limit is {} KiB", limit / 1024)) }
}
