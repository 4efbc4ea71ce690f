//! A failing service's own words, fit for a log: without anything that we sent it, and without what looks like a
//! token or a position.

use std::error::Error;

use percent_encoding::percent_decode_str;
use serde_json::Value;

const HIDDEN: &str = "[hidden]";
const LONGEST: usize = 400;
/// Anything shorter would be found inside ordinary words.
const SHORTEST_SECRET: usize = 4;
/// Longer than any word of a path or a sentence, and shorter than any key or token.
const SHORTEST_OPAQUE: usize = 24;

/// Where Google, Apple, RevenueCat, LiveKit and OAuth put a cause, the codes first.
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

pub fn reply(body: &[u8], request: Option<&reqwest::Request>) -> String {
    let words = match serde_json::from_slice::<Value>(body) {
        Ok(error) => {
            let causes = CAUSES.iter().filter_map(|pointer| match error.pointer(pointer)? {
                Value::String(text) => Some(text.clone()),
                number => number.is_number().then(|| number.to_string()),
            });
            causes.collect::<Vec<_>>().join(" ")
        }
        // A proxy's page says no more than its status.
        Err(_) if body.trim_ascii_start().starts_with(b"<") => String::new(),
        Err(_) => String::from_utf8_lossy(body).into_owned(),
    };
    let mut sent = request.map(all_that_was_sent).unwrap_or_default();
    sent.retain(|text| text.len() >= SHORTEST_SECRET);
    sent.sort_by_key(|text| std::cmp::Reverse(text.len()));
    scrub(&sent.iter().fold(words, |words, secret| words.replace(secret, HIDDEN)))
}

/// The error and its causes.
pub fn error(error: &dyn Error) -> String {
    let causes = std::iter::successors(Some(error), |error| (*error).source()).map(ToString::to_string);
    scrub(&causes.collect::<Vec<_>>().join(": "))
}

fn all_that_was_sent(request: &reqwest::Request) -> Vec<String> {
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
    // Each of these services takes the token or the id last, before any verb.
    let subject = request.url().path().rsplit('/').next().and_then(|last| last.split(':').next());
    sent.extend(subject.iter().flat_map(|id| [(*id).to_owned(), percent_decode_str(id).decode_utf8_lossy().into()]));
    sent
}

fn scrub(words: &str) -> String {
    let in_a_token = |letter: char| letter.is_ascii_alphanumeric() || "-_.+=%".contains(letter);
    let mut scrubbed = String::new();
    for piece in words.split_inclusive(|letter| !in_a_token(letter)) {
        let word = piece.trim_end_matches(|letter| !in_a_token(letter));
        let opaque = word.len() >= SHORTEST_OPAQUE && word.contains(|letter: char| letter.is_ascii_digit());
        let number = word.trim_end_matches('.').rsplit('=').next().unwrap_or_default();
        let coordinate = number.contains('.') && number.parse::<f64>().is_ok();
        scrubbed.push_str(if opaque || coordinate { HIDDEN } else { word });
        scrubbed.push_str(&piece[word.len()..]);
    }
    scrubbed.truncate(scrubbed.floor_char_boundary(LONGEST));
    scrubbed.trim().to_owned()
}
