//! Many people changing one document at once.
//!
//! Such a document admits one commit a round trip, so each commit must carry many calls. On one instance they gather
//! in a lane and go as a batch. A batch that loses to another instance is left in the database as a wish, and one
//! instance decides all the wishes that wait. Every call still runs its own handler on the whole truth, and every
//! commit has the usual preconditions, so caps stay exact beside any other writer.

mod batch;
mod wishes;

use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

use octane_policy::GroupId;
use octane_store::{Contention, Priority};
use serde_json::Value;
use tokio::sync::oneshot;

use self::batch::{Answer, Entrant};
use super::request::{Decided, Request};
use crate::app::App;
use crate::app::error::{Error, Result};

const LARGEST_BATCH: usize = 200;
/// A batch that takes longer no longer holds up the next.
const PATIENCE: Duration = Duration::from_secs(1);
/// Sound arguments are far smaller. Any others are not worth a place in a wish.
const LONGEST_ARGUMENT: usize = 256;
const MOST_ARGUMENTS: usize = 8;

struct Waiter {
    request: Arc<Request>,
    answer: oneshot::Sender<Answer>,
}

/// The call's outcome, or `None` if it is to be decided alone.
pub async fn join(app: &Arc<App>, request: &Arc<Request>) -> Option<Result<Decided>> {
    let queue = queue_of(request)?;
    let (answer, answered) = oneshot::channel();
    if app.lanes.join(&queue, Box::new(Waiter { request: request.clone(), answer })) {
        tokio::spawn(run_lane(app.clone(), queue));
    }
    answered.await.unwrap_or(Some(Err(Error::Internal("the batch that held the call was cut short"))))
}

fn queue_of(request: &Request) -> Option<String> {
    let asset = request.data[request.spec.crowds_on?].as_str().or(request.invited_to.as_ref().map(GroupId::as_str))?;
    let is_small = |value: &Value| value.as_str().map_or(value.is_boolean(), |text| text.len() <= LONGEST_ARGUMENT);
    let fields = request.data.as_object().filter(|fields| fields.len() <= MOST_ARGUMENTS)?;
    let is_plain = fields.iter().all(|(name, value)| name.len() <= LONGEST_ARGUMENT && is_small(value));
    let may_succeed = request.over_rate.is_none() && request.request_id_fault.is_none();
    (is_plain && may_succeed).then(|| format!("{} {asset}", request.name))
}

async fn run_lane(app: Arc<App>, queue: String) {
    while let Some(waiting) = app.lanes.take(&queue, LARGEST_BATCH) {
        let waiters = waiting.into_iter().filter_map(|waiter: Box<dyn Any + Send>| waiter.downcast::<Waiter>().ok());
        // A request that has run out of time has told its caller so, and is left undone.
        let waiters = waiters.map(|waiter| *waiter).filter(|waiter| !waiter.answer.is_closed()).collect();
        let _ = tokio::time::timeout(PATIENCE, tokio::spawn(answer_all(app.clone(), queue.clone(), waiters))).await;
    }
}

async fn answer_all(app: Arc<App>, queue: String, waiters: Vec<Waiter>) {
    let mut entrants: Vec<_> = waiters.iter().map(|waiter| Entrant::new(waiter.request.clone())).collect();
    let answers = settle(&app, &queue, &mut entrants).await.unwrap_or_else(|error| {
        let error = Arc::new(error);
        entrants.iter().map(|_| Some(Err(Error::Shared(error.clone())))).collect()
    });
    for (waiter, answer) in waiters.into_iter().zip(answers) {
        // Its request may have run out of time meanwhile.
        let _ = waiter.answer.send(answer);
    }
}

async fn settle(app: &Arc<App>, queue: &str, entrants: &mut [Entrant]) -> Result<Vec<Answer>> {
    // A lone call has most likely met a lone rival, and a second try costs far less than a wish.
    for _ in 0..if entrants.len() == 1 { 2 } else { 1 } {
        let mut work = Contention::new(Priority::Ordinary).enter(app.work());
        let answers = batch::decide(app, &mut work, entrants).await?;
        match work.commit().await.map_err(Error::from) {
            Err(error) if error.is_conflict() => {}
            outcome => return outcome.map(|_| answers),
        }
    }
    Box::pin(wishes::leave_and_wait(app, queue, entrants)).await
}
