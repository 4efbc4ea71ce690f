//! Many people changing one document at once.
//!
//! One document can take only one commit per round trip, so each commit must carry many calls. On one instance, the
//! calls wait in a queue and are decided as a batch. If the batch conflicts with another instance's, it is stored in
//! the database as a wish, and one instance decides all the waiting wishes together.
//!
//! Each call still runs its own handler and sees the calls before it. Each commit has the usual preconditions, so
//! limits such as a ride's size stay exact.

mod batch;
mod wishes;

use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

use octane_policy::GroupId;
use octane_store::{Contention, Priority};
use serde_json::Value;
use tokio::sync::oneshot;

use self::batch::{Answer, BatchedCall};
use super::request::{Decided, Request};
use crate::app::App;
use crate::app::error::{Error, Result};

const LARGEST_BATCH: usize = 200;
/// The next batch starts after this long, even if the one before has not finished.
const BATCH_WAIT: Duration = Duration::from_secs(1);
/// A call with longer or more arguments is not batched, which keeps wishes small. Valid arguments are far smaller.
const LONGEST_ARGUMENT: usize = 256;
const MOST_ARGUMENTS: usize = 8;

struct Waiter {
    request: Arc<Request>,
    answer: oneshot::Sender<Answer>,
}

/// Decides the call in a batch. Returns `None` if the call must be decided alone.
pub async fn join(app: &Arc<App>, request: &Arc<Request>) -> Option<Result<Decided>> {
    let queue = queue_of(request)?;
    let (answer, answered) = oneshot::channel();
    if app.batch_queues.push(&queue, Box::new(Waiter { request: request.clone(), answer })) {
        tokio::spawn(run_queue(app.clone(), queue));
    }
    answered.await.unwrap_or(Some(Err(Error::Internal("the batch that held the call was cut short"))))
}

/// The name of the call's queue, made of the function and the ride or group. `None` if the call cannot be batched.
fn queue_of(request: &Request) -> Option<String> {
    let asset = request.data[request.spec.batched_by?].as_str().or(request.invited_to.as_ref().map(GroupId::as_str))?;
    let is_small = |value: &Value| value.as_str().map_or(value.is_boolean(), |text| text.len() <= LONGEST_ARGUMENT);
    let fields = request.data.as_object().filter(|fields| fields.len() <= MOST_ARGUMENTS)?;
    let is_plain = fields.iter().all(|(name, value)| name.len() <= LONGEST_ARGUMENT && is_small(value));
    let may_succeed = request.over_rate.is_none() && request.request_id_fault.is_none();
    (is_plain && may_succeed).then(|| format!("{} {asset}", request.name))
}

async fn run_queue(app: Arc<App>, queue: String) {
    while let Some(waiting) = app.batch_queues.take(&queue, LARGEST_BATCH) {
        let waiters = waiting.into_iter().filter_map(|waiter: Box<dyn Any + Send>| waiter.downcast::<Waiter>().ok());
        // A request that ran out of time has already told its caller so, and must not be carried out now.
        let waiters = waiters.map(|waiter| *waiter).filter(|waiter| !waiter.answer.is_closed()).collect();
        let _ = tokio::time::timeout(BATCH_WAIT, tokio::spawn(answer_all(app.clone(), queue.clone(), waiters))).await;
    }
}

async fn answer_all(app: Arc<App>, queue: String, waiters: Vec<Waiter>) {
    let mut calls: Vec<_> = waiters.iter().map(|waiter| BatchedCall::new(waiter.request.clone())).collect();
    let answers = decide_and_commit(&app, &queue, &mut calls).await.unwrap_or_else(|error| {
        let error = Arc::new(error);
        calls.iter().map(|_| Some(Err(Error::Shared(error.clone())))).collect()
    });
    for (waiter, answer) in waiters.into_iter().zip(answers) {
        // Sending fails if the request has run out of time meanwhile.
        let _ = waiter.answer.send(answer);
    }
}

async fn decide_and_commit(app: &Arc<App>, queue: &str, calls: &mut [BatchedCall]) -> Result<Vec<Answer>> {
    // A single call has probably conflicted with just one other, and a second attempt costs far less than a wish.
    let attempts = if calls.len() == 1 { 2 } else { 1 };
    for _ in 0..attempts {
        let mut work = Contention::new(Priority::Ordinary).enter(app.work());
        let answers = batch::decide(app, &mut work, calls).await?;
        match work.commit().await.map_err(Error::from) {
            Err(error) if error.is_conflict() => {}
            outcome => return outcome.map(|_| answers),
        }
    }
    Box::pin(wishes::store_and_wait(app, queue, calls)).await
}
