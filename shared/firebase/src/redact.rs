//! Makes an outside service's error text safe to log. It removes everything that we sent to the service, and anything
//! that looks like a token or a coordinate.

use std::error::Error;

use percent_encoding::percent_decode_str;
use serde_json::Value;

const HIDDEN: &str = "[hidden]";
const LONGEST_MESSAGE: usize = 400;
/// Shorter strings that we sent are not hidden, because they would match inside ordinary words.
const SHORTEST_SECRET: usize = 4;
/// A word of this length or more that has a digit is taken for a key or a token. Ordinary words are shorter.
const SHORTEST_TOKEN: usize = 24;

/// JSON pointers to where Google, Apple, RevenueCat, LiveKit and OAuth put the cause of an error. Codes come before
/// messages.
const CAUSES: [&str; 12] = [
    "/error/status",
    "/error/details/0/errorCode",
    "/error/details/0/reason",
    "/error/errors/0/reason",
    "/errorCode",
    "/code",
    "/error",
    "/error/message",
    "/errorMessage",
    "/error_description",
    "/message",
    "/msg",
];

/// The redacted error text of a reply to `request`.
pub fn reply(body: &[u8], request: Option<&reqwest::Request>) -> String {
    let message = match serde_json::from_slice::<Value>(body) {
        Ok(error) => {
            let causes = CAUSES.iter().filter_map(|pointer| match error.pointer(pointer)? {
                Value::String(text) => Some(text.clone()),
                number => number.is_number().then(|| number.to_string()),
            });
            causes.collect::<Vec<_>>().join(" ")
        }
        // An HTML page, as from a proxy, says no more than the status does.
        Err(_) if body.trim_ascii_start().starts_with(b"<") => String::new(),
        Err(_) => String::from_utf8_lossy(body).into_owned(),
    };
    let mut sent = request.map(strings_sent).unwrap_or_default();
    sent.retain(|text| text.len() >= SHORTEST_SECRET);
    // Hide the longest first, in case one string contains another.
    sent.sort_by_key(|text| std::cmp::Reverse(text.len()));
    scrub(&sent.iter().fold(message, |message, secret| message.replace(secret, HIDDEN)))
}

/// The redacted text of an error and its causes.
pub fn error(error: &dyn Error) -> String {
    let causes = std::iter::successors(Some(error), |error| (*error).source()).map(ToString::to_string);
    scrub(&causes.collect::<Vec<_>>().join(": "))
}

fn strings_sent(request: &reqwest::Request) -> Vec<String> {
    fn strings(value: &Value) -> Vec<String> {
        match value {
            Value::String(text) => vec![text.clone()],
            Value::Array(items) => items.iter().flat_map(strings).collect(),
            Value::Object(fields) => fields.values().flat_map(strings).collect(),
            _ => Vec::new(),
        }
    }
    let body = request.body().and_then(|body| serde_json::from_slice(body.as_bytes()?).ok());
    let mut sent = strings(&body.unwrap_or_default());
    let headers = request.headers().values().filter_map(|value| value.to_str().ok());
    sent.extend(headers.map(|value| value.trim_start_matches("Bearer ").to_owned()));
    // Each of these services takes the token or id as the path's last segment, before any `:verb`.
    if let Some(id) = request.url().path().rsplit('/').next().and_then(|last| last.split(':').next()) {
        sent.push(id.to_owned());
        sent.push(percent_decode_str(id).decode_utf8_lossy().into_owned());
    }
    sent
}

/// Hides whatever looks like a token or a coordinate, and shortens the text.
fn scrub(message: &str) -> String {
    let in_a_token = |letter: char| letter.is_ascii_alphanumeric() || "-_.+=%".contains(letter);
    let mut scrubbed = String::new();
    for piece in message.split_inclusive(|letter| !in_a_token(letter)) {
        let word = piece.trim_end_matches(|letter| !in_a_token(letter));
        let looks_like_token = word.len() >= SHORTEST_TOKEN && word.contains(|letter: char| letter.is_ascii_digit());
        let number = word.trim_end_matches('.').rsplit('=').next().unwrap_or_default();
        let looks_like_coordinate = number.contains('.') && number.parse::<f64>().is_ok();
        scrubbed.push_str(if looks_like_token || looks_like_coordinate { HIDDEN } else { word });
        scrubbed.push_str(&piece[word.len()..]);
    }
    scrubbed.truncate(scrubbed.floor_char_boundary(LONGEST_MESSAGE));
    scrubbed.trim().to_owned()
}
