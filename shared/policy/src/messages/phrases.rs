//! Numbers, spans of time and lists, as a sentence says them.

use crate::values::Span;

/// Writes a span in days, hours or minutes, using the largest unit that divides it. One day is "24 hours".
pub(crate) fn span(span: Span) -> String {
    match span.num_minutes() {
        60 => "an hour".to_owned(),
        minutes if minutes % 60 != 0 => format!("{minutes} minutes"),
        _ if span.num_hours() % 24 != 0 || span.num_days() == 1 => format!("{} hours", span.num_hours()),
        _ => format!("{} days", span.num_days()),
    }
}

/// Writes a number with commas between the thousands.
pub(crate) fn count(count: u32) -> String {
    match count / 1_000 {
        0 => count.to_string(),
        thousands => format!("{},{:03}", self::count(thousands), count % 1_000),
    }
}

/// Writes a list, as in "a, b and c".
pub(crate) fn list(things: &[&str]) -> String {
    match things {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => things.concat(),
    }
}
