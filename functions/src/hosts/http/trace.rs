//! The host's trace id.

use axum::http::{HeaderMap, HeaderName};

use super::header_text;

/// Reads the id from the W3C header, or else from Google's older one. A caller can forge either, so the id must be
/// exactly 32 hex digits.
pub fn id(headers: &HeaderMap) -> Option<&str> {
    let part = |name, separators: &[char], index| {
        let id = header_text(headers, HeaderName::from_static(name))?.split(separators).nth(index)?;
        (id.len() == 32 && id.bytes().all(|digit| digit.is_ascii_hexdigit())).then_some(id)
    };
    part("traceparent", &['-'], 1).or_else(|| part("x-cloud-trace-context", &['/', ';'], 0))
}
