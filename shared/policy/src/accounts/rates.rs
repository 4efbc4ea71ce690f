//! How often one user may do something.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::limits::{CLOCK_SKEW, Hourly, Rate};
use crate::values::Span;
use crate::{Decision, Refuse, Time};

const HOUR: Span = Span::hours(1);

impl Rate {
    pub fn scaled(self, scale: f64) -> Self {
        let millis = self.then_every.num_milliseconds() as f64 / scale;
        Self { at_once: scaled(self.at_once, scale), then_every: Span::milliseconds(millis.ceil() as i64) }
    }

    /// Takes one call from the allowance, and gives the time at which it is then full again.
    pub fn spend(self, full_at: Option<Time>, now: Time) -> Decision<Time> {
        let empty = now + self.then_every * self.at_once;
        // A stored time later than `empty` means that the clock has been put back, so that time is ignored.
        let full_at = full_at.filter(|full_at| *full_at <= empty + CLOCK_SKEW).map_or(now, |full_at| full_at.max(now));
        let spent = full_at + self.then_every;
        if spent <= empty {
            return Ok(spent);
        }
        Err(Refuse::TooQuick.until(spent, empty))
    }
}

impl Hourly {
    pub fn scaled(self, scale: f64) -> Self {
        Self(scaled(self.0, scale))
    }
}

fn scaled(count: i32, scale: f64) -> i32 {
    (f64::from(count) * scale).ceil() as i32
}

/// The last hour's uses of an [`Hourly`] allowance.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Tally {
    uses: Vec<Use>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
struct Use {
    at: Time,
    name: Option<String>,
}

impl Tally {
    /// Counts a use, or refuses if the limit is reached. Uses with the same `name` count once, so a retry is free.
    pub fn take(&mut self, limit: Hourly, name: Option<&str>, now: Time) -> Decision {
        self.uses.retain(|counted| now < counted.at + HOUR);
        if name.is_some() && self.uses.iter().any(|counted| counted.name.as_deref() == name) {
            return Ok(());
        }
        if self.uses.len() >= limit.0 as usize {
            let oldest = self.uses.iter().map(|counted| counted.at).min().unwrap_or(now);
            return Err(Refuse::TooOften.until(oldest + HOUR, now));
        }
        self.uses.push(Use { at: now, name: name.map(str::to_owned) });
        Ok(())
    }

    /// When the last of the uses stops counting.
    pub fn empty_at(&self) -> Option<Time> {
        self.uses.iter().map(|counted| counted.at + HOUR).max()
    }
}
