//! Deciding several calls in turn, in one unit of work.

use std::sync::Arc;

use octane_store::{Version, Work};

use crate::app::App;
use crate::app::error::{Error, Result};
use crate::call::request::{Decided, Request};

/// A larger batch leaves its jobs to the sweep, so that no answer waits for the whole crowd's notices to be sent.
const MOST_WITH_JOBS: usize = 10;

/// A call's outcome, or `None` if the call must be decided outside the batch.
pub type Answer = Option<Result<Decided>>;

pub struct BatchedCall {
    pub request: Arc<Request>,
    /// The version of the caller's account when the call was first decided.
    pub account: Option<Version>,
    /// The call must leave the batch, because its token has an identity to link. Only its own instance has the token.
    pub alone: bool,
}

impl BatchedCall {
    pub fn new(request: Arc<Request>) -> Self {
        Self { request, account: None, alone: false }
    }
}

/// Decides the calls in order. The answers are valid only after `work` has been committed.
pub async fn decide(app: &Arc<App>, work: &mut Work, calls: &mut [BatchedCall]) -> Result<Vec<Answer>> {
    work.limit_reads(calls.iter().map(|call| call.request.read_budget()).sum());
    let (parsed, reads): (Vec<_>, Vec<_>) = calls.iter().map(|call| call.request.prepare(app, work)).unzip();
    work.load(reads.concat()).await?;
    if calls.len() > 1 {
        let valid = calls.iter().zip(&parsed).filter_map(|(call, parsed)| Some((call, parsed.as_ref().ok()?)));
        let later = valid.flat_map(|(call, parsed)| parsed.later_reads(&call.request.call(app, work))).collect();
        work.load(later).await?;
    }
    work.catch_up(app.now());

    let is_crowded = calls.len() > MOST_WITH_JOBS;
    let mut answers = Vec::with_capacity(calls.len());
    for (BatchedCall { request, account, alone }, parsed) in calls.iter_mut().zip(parsed) {
        // A call leaves the batch if its caller's account is changing, since that would make everyone's commit
        // conflict. The change may also be a later call by the same user, which an old wish must not overturn.
        let version = work.version(&request.account());
        if *alone || *account.get_or_insert(version) != version || work.is_held(&request.account()) {
            answers.push(None);
            continue;
        }
        work.queue_jobs_as(request.log_id.clone());
        let outcome = request.decide(app, work, parsed).await;
        if outcome.is_err() {
            work.discard();
        }
        *alone = matches!(outcome, Err(Error::Unlinked));
        let kept = outcome.map(|decided| {
            let due = work.keep();
            Decided { due: if is_crowded { Vec::new() } else { due }, ..decided }
        });
        answers.push(if *alone { None } else { Some(kept) });
    }
    Ok(answers)
}
