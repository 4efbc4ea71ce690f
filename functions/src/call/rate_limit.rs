//! Counting a caller's calls against their rates.

use octane_policy::{Decision, Time};
use octane_store::Work;

use super::request::{Decided, Request};
use crate::app::App;
use crate::app::error::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// Counted across instances, in the commit that makes the change.
    Change,
    /// Counted by each instance.
    Other,
    Unlimited,
}

impl Request {
    fn counts_as_change(&self) -> bool {
        self.spec.pace == Pace::Change && !self.caller.operator
    }

    /// What this instance's own counts say, once for each request.
    pub(super) fn count_arrival(&self, app: &App) -> Decision {
        let (rates, uid, now) = (&app.rates, &self.caller.uid, app.now());
        match self.spec.pace {
            Pace::Other => rates.other_calls.spend(uid, now),
            _ if self.counts_as_change() => {
                rates.idle_changes.check(uid, now).and(rates.refused_changes.check(uid, now))
            }
            _ => Ok(()),
        }
    }

    /// For a call that counts as a change, gives the time to store if it does change something.
    pub(super) fn may_change(&self, app: &App, work: &Work) -> Decision<Option<Time>> {
        let spend = || app.rates.changes.spend(work.changes_full_at(&self.caller.uid), work.now());
        self.counts_as_change().then(spend).transpose()
    }

    /// A call that wrote nothing cannot be counted in the database.
    pub(super) fn count_outcome(&self, app: &App, outcome: &Result<Decided>) {
        let meter = match outcome {
            Ok(decided) if !decided.changed => &app.rates.idle_changes,
            Err(Error::Refused(_)) if self.over_rate.is_none() => &app.rates.refused_changes,
            _ => return,
        };
        if self.counts_as_change() {
            // With nothing left to spend, the next call is refused on arrival.
            let _ = meter.spend(&self.caller.uid, app.now());
        }
    }
}
