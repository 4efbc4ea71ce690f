//! Many people changing one document at once.
//!
//! One document can take only one commit per round trip, so each commit must carry many calls. On one instance, the
//! calls wait in a queue and are decided as a batch. A batch that keeps conflicting is stored as a wish, and one instance
//! decides all the waiting wishes together. A call that is left undecided joins the queue again.
//!
//! Each call still runs its own handler and sees the calls before it. Each commit has the usual preconditions, so
//! limits such as a ride's size stay exact.

mod contents;
mod leader;
mod wishes;

use std::sync::Arc;
use std::time::Duration;

use octane_store::{Contention, Priority, deadline};
use tokio::sync::oneshot;
use tokio::time::{Instant, timeout};

use super::batch;
use super::request::{Decided, Request};
use crate::app::error::{Error, Result};
use crate::app::{App, request};

const LARGEST_BATCH: usize = 96;
/// A call with longer arguments is not batched, which keeps wishes small. Ordinary ones are far shorter.
const LONGEST_ARGUMENTS: usize = 1_024;
/// A wish is answered within about this many times as long as its batch took to read.
const READS_FOR_A_WISH: u32 = 8;
/// A batch that has been trying for this long becomes a wish at its next conflict, while there is still time for one.
const TIME_TO_TRY: Duration = Duration::from_secs(1);

struct Waiter {
    request: Arc<Request>,
    is_retry: bool,
    outcome: oneshot::Sender<Result<Decided>>,
}

/// The time allowed for a batch of this many calls. It covers three writes a call, at 15 ms each. A call can have six.
fn time_to_commit(calls: usize) -> Duration {
    Duration::from_millis(1_000 + 45 * calls as u64)
}

/// The name of the call's queue, made of the function and the ride or group. `None` if the call cannot be batched.
pub fn queue_of(request: &Request) -> Option<String> {
    let asset = request.asset(request.spec.batched_by?)?;
    let may_succeed = request.over_rate.is_none() && request.request_id_fault.is_none();
    let is_sound = (request.spec.parse)(&request.data).is_ok() && request.data.to_string().len() <= LONGEST_ARGUMENTS;
    // The last release's wishes have other contents. Its queues have a space here, so the two never meet.
    (may_succeed && is_sound).then(|| format!("{}/{asset}", request.name))
}

/// Decides the call in the queue's next batch.
pub async fn join(app: &Arc<App>, queue: &str, request: Arc<Request>, is_retry: bool) -> Result<Decided> {
    let (outcome, decided) = oneshot::channel();
    if app.batch_queues.push(queue, Box::new(Waiter { request, is_retry, outcome })) {
        tokio::spawn(run_queue(app.clone(), queue.to_owned()));
    }
    decided.await.unwrap_or(Err(Error::Internal("the batch that held the call was cut short")))
}

async fn run_queue(app: Arc<App>, queue: String) {
    while let Some(waiting) = app.batch_queues.take(&queue, LARGEST_BATCH) {
        let mut waiters: Vec<Box<Waiter>> = waiting.into_iter().filter_map(|any| any.downcast().ok()).collect();
        waiters.sort_by_key(|waiter| waiter.request.deadline);
        while let Some(deadline) = waiters.first().map(|waiter| waiter.request.deadline) {
            // A batch ends with its first call's deadline. So a call joins it only if that costs at most half its time.
            let latest = deadline + deadline.saturating_duration_since(Instant::now());
            let count = waiters.partition_point(|waiter| waiter.request.deadline <= latest);
            let batch = answer(app.clone(), queue.clone(), waiters.drain(..count).map(|waiter| *waiter).collect());
            // One batch that hangs must not stop the queue.
            let _ = timeout(time_to_commit(count), tokio::spawn(batch)).await;
        }
    }
}

async fn answer(app: Arc<App>, queue: String, waiters: Vec<Waiter>) {
    let calls: Vec<_> = waiters.iter().map(|waiter| waiter.request.clone()).collect();
    // A retry has usually met a crowd, and a commit of its own would only upset the leader's. Otherwise, trying again
    // costs far less than a wish. A larger batch tries more often, since few others could share a commit with it.
    let tries = if waiters.iter().any(|waiter| waiter.is_retry) { 0 } else { 2 + calls.len() / 32 };
    let outcomes = request::until(calls[0].deadline, decide_and_commit(&app, &queue, &calls, tries)).await;
    let outcomes = outcomes
        .map_err(Arc::new)
        .unwrap_or_else(|error| calls.iter().map(|_| Err(Error::Shared(error.clone()))).collect());
    for (waiter, outcome) in waiters.into_iter().zip(outcomes) {
        // Sending fails if the request has run out of time.
        let _ = waiter.outcome.send(outcome);
    }
}

/// Commits the batch, or stores it as a wish once it has no `tries` left.
async fn decide_and_commit(
    app: &Arc<App>,
    queue: &str,
    calls: &[Arc<Request>],
    mut tries: usize,
) -> Result<Vec<Result<Decided>>> {
    let stop_trying = Instant::now() + TIME_TO_TRY;
    loop {
        let (mut work, began) = (Contention::new(Priority::Ordinary).enter(app.work()), Instant::now());
        let mut outcomes = batch::decide(app, &mut work, calls).await?;
        outcomes.resize_with(calls.len(), batch::undecided);
        if !outcomes.iter().flatten().any(|decided| decided.changed) {
            return Ok(outcomes);
        }
        let draft = wishes::Draft::new(&work, calls)?;
        let is_too_slow_to_wish = deadline::time_left() < began.elapsed() * READS_FOR_A_WISH;
        if tries > 0 || is_too_slow_to_wish {
            match work.commit().await.map_err(Error::from) {
                Err(error) if error.is_conflict() => {}
                committed => return committed.map(|_| outcomes),
            }
            tries = if Instant::now() < stop_trying { tries.saturating_sub(1) } else { 0 };
        }
        if tries == 0 && !is_too_slow_to_wish {
            return Box::pin(draft.store_and_wait(app, queue, outcomes)).await;
        }
    }
}
