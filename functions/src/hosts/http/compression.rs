//! Compressing large answers. The network traffic that it saves costs far more than the CPU time.

use std::io::Write;

use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::Response;
use flate2::Compression;
use flate2::write::GzEncoder;

use super::{header_text, json_response};

/// The smallest answer that is compressed. A sync among a few riders is larger. An account, a ride or a Start is
/// smaller, and would shrink little.
const SMALLEST: usize = 768;

pub fn respond(request: &HeaderMap, json: String) -> Response {
    let wanted = json.len() >= SMALLEST && header_text(request, header::ACCEPT_ENCODING).is_some_and(accepts_gzip);
    let compressed = if wanted { gzip(&json) } else { None };
    let Some(compressed) = compressed else { return json_response(StatusCode::OK, json) };
    let mut response = json_response(StatusCode::OK, compressed);
    response.headers_mut().insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
    response.headers_mut().append(header::VARY, HeaderValue::from_static("Accept-Encoding"));
    response
}

fn accepts_gzip(offers: &str) -> bool {
    offers.split(',').any(|offer| {
        let (coding, weight) = offer.split_once(';').unwrap_or((offer, "q=1"));
        let weight = weight.trim().strip_prefix(['q', 'Q']).and_then(|rest| rest.strip_prefix('=')?.parse().ok());
        coding.trim().eq_ignore_ascii_case("gzip") && weight.is_some_and(|weight: f32| weight > 0.0)
    })
}

fn gzip(json: &str) -> Option<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(4));
    encoder.write_all(json.as_bytes()).ok()?;
    encoder.finish().ok()
}
