//! Counting calls against the caller's rate limits.

use octane_policy::{Decision, Time};
use octane_store::Work;

use super::request::{Decided, Request};
use crate::app::App;
use crate::app::error::{Error, Result};

/// Which rate limit a function's calls count against.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RateLimit {
    /// The limit on changes. It is counted in the commit that makes the change, so all instances share it.
    Change,
    /// The limit on other calls, which each instance counts for itself.
    Other,
    Unlimited,
}

impl Request {
    pub(super) fn counts_as_change(&self) -> bool {
        self.spec.rate_limit == RateLimit::Change && !self.caller.operator
    }

    /// Checks the limits that this instance counts. Call it once for each request, not for each attempt.
    pub(super) fn count_arrival(&self, app: &App) -> Decision {
        let rates = &app.rates;
        let uid = &self.caller.uid;
        let now = app.now();
        match self.spec.rate_limit {
            RateLimit::Other => rates.other_calls.spend(uid, now),
            RateLimit::Change if self.counts_as_change() => {
                rates.no_op_changes.check(uid, now).and(rates.refused_changes.check(uid, now))
            }
            RateLimit::Change | RateLimit::Unlimited => Ok(()),
        }
    }

    /// Checks the limit on changes. Returns the time at which the allowance will be full again, to be stored with
    /// the change, or `None` if the limit does not apply.
    pub(super) fn may_change(&self, app: &App, work: &Work) -> Decision<Option<Time>> {
        if !self.counts_as_change() {
            return Ok(None);
        }
        app.rates.changes.spend(work.changes_full_at(&self.caller.uid), work.now()).map(Some)
    }

    /// Counts a call that wrote nothing. It has no commit to be counted in, so this instance counts it.
    pub(super) fn count_outcome(&self, app: &App, outcome: &Result<Decided>) {
        let limiter = match outcome {
            Ok(decided) if !decided.changed => &app.rates.no_op_changes,
            Err(Error::Refused(_)) if self.over_rate.is_none() => &app.rates.refused_changes,
            _ => return,
        };
        if self.counts_as_change() {
            // This call has its answer already. If the allowance is used up, the next is refused on arrival.
            let _ = limiter.spend(&self.caller.uid, app.now());
        }
    }
}
