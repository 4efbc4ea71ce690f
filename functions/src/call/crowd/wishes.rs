//! Wishes: batches of calls that wait in the database for one instance to decide them all.
//!
//! The instance whose wish sorts first does the work. That rule only saves reads, and correctness does not depend on
//! it. If two instances decide at once, only one can commit, because a commit replaces the wishes that it answers.

use std::sync::Arc;
use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use octane_policy::effects::Task;
use octane_policy::values::Span;
use octane_policy::{GroupId, Uid};
use octane_store::documents::Wish;
use octane_store::{Key, Path, Priority, Version, Work, keys, queries};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::batch::{self, Answer, BatchedCall};
use crate::app::error::{Error, Result};
use crate::app::{App, retry, system_time};
use crate::call::Caller;
use crate::call::packing::{pack, unpack};
use crate::call::request::{Decided, Request};

/// How long a wish waits for an answer. It is well within a request's deadline.
const LIFE: Span = Span::seconds(15);
/// No more wishes are added to a commit once it has this many calls.
const CALLS_PER_COMMIT: usize = 400;
/// Deciding takes three round trips, so polling more often would find nothing new.
const TRIPS_BETWEEN_POLLS: f64 = 3.0;
const SHORTEST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_millis(400);
/// If a wish stays first for this long, its instance is presumed dead and another takes over. Each instance waits from
/// one to three times as long, at random, so that they do not all take over at once.
const STUCK_AFTER: Duration = Duration::from_millis(1_500);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct WishedCall {
    uid: Uid,
    operator: bool,
    data: Value,
    log_id: Option<String>,
    invited_to: Option<GroupId>,
    account: Option<Version>,
    alone: bool,
}

/// The outcome of a call that succeeded. Failures are not stored: they wrote nothing, so the call's own instance can
/// run the call again.
#[derive(Serialize, Deserialize)]
struct CallResult {
    result: String,
    changed: bool,
    jobs: Vec<(String, Task)>,
}

type CallResults = Vec<Option<CallResult>>;

/// Stores the batch as a wish, and waits until this instance or another has decided it.
pub async fn store_and_wait(app: &Arc<App>, queue: &str, calls: &[BatchedCall]) -> Result<Vec<Answer>> {
    let wished: Vec<_> = calls.iter().map(WishedCall::of).collect();
    let people = wished.iter().map(|call| call.uid.clone()).collect();
    let wish =
        Wish { queue: Some(queue.to_owned()), content: encode(&wished)?, people, expire_at: system_time() + LIFE };
    let key = keys::new_wish();
    let mut work = app.work();
    let began = Instant::now();
    work.put(&key, &wish)?;
    work.commit().await?;

    let waiting = Waiting { app, queue, key, sample: &calls[0].request };
    let pause = began.elapsed().mul_f64(TRIPS_BETWEEN_POLLS).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
    let mut results = match waiting.until_answered(&wish, pause).await {
        Ok(results) => results,
        Err(error) => waiting.withdraw().await?.ok_or(error)?,
    };
    results.resize_with(calls.len(), || None);
    Ok(results.into_iter().map(|result| result.map(|result| Ok(result.into()))).collect())
}

struct Waiting<'a> {
    app: &'a Arc<App>,
    queue: &'a str,
    key: Key<Wish>,
    /// Any one of our calls. It says which function the queue is for.
    sample: &'a Request,
}

impl Waiting<'_> {
    async fn until_answered(&self, wish: &Wish, pause: Duration) -> Result<CallResults> {
        let stuck_after = STUCK_AFTER.mul_f64(1.0 + 2.0 * fastrand::f64());
        let mut first_seen: Option<(Path, Instant)> = None;
        while system_time() < wish.expire_at {
            if let Some(first) = self.app.store.scan(&queries::wishes_waiting(self.queue), 1).await?.pop() {
                let first = first.key.path;
                let seen = first_seen.take().filter(|(path, _)| *path == first);
                let (_, since) = first_seen.insert(seen.unwrap_or_else(|| (first.clone(), Instant::now())));
                if first == self.key.path || since.elapsed() > stuck_after {
                    let attempt = |work| self.decide_queue(work, &first);
                    if let Some(own) = retry::on_conflict(self.app, Priority::Ordinary, None, attempt).await? {
                        return Ok(own);
                    }
                } else {
                    tokio::time::sleep(pause.mul_f64(0.75 + fastrand::f64() / 2.0)).await;
                }
            }
            let mut work = self.app.work();
            let own = work.peek(&self.key).await?.ok_or(Error::Internal("a wish was dropped unanswered"))?;
            if own.queue.is_none() {
                work.delete(&self.key);
                // If the deletion fails, the answers are still valid and the document expires by itself.
                let _ = work.commit().await;
                return decode(&own.content);
            }
        }
        Err(Error::Internal("a wish went unanswered"))
    }

    /// Deletes the wish, and returns its results if it had been answered. If not, the list is empty and the calls are
    /// decided alone. Returns `None` if the wish is gone, since its outcome is then unknown.
    async fn withdraw(&self) -> Result<Option<CallResults>> {
        let attempt = |mut work: Work| async move {
            let Some(own) = work.get(&self.key).await? else { return Ok(None) };
            work.delete(&self.key);
            work.commit().await?;
            if own.queue.is_some() { Ok(Some(Vec::new())) } else { decode(&own.content).map(Some) }
        };
        retry::urgently(self.app, attempt).await
    }

    /// Decides the waiting wishes, unless another instance has already answered `first`. Returns the results of our own
    /// wish if it was among them.
    async fn decide_queue(&self, mut work: Work, first: &Path) -> Result<Option<CallResults>> {
        let rows = work.query(&queries::wishes_waiting(self.queue), CALLS_PER_COMMIT).await?;
        if !rows.iter().any(|row| row.key.path == *first) {
            return Ok(None);
        }
        let mut calls = Vec::new();
        let mut taken = Vec::new();
        for row in rows {
            if system_time() >= row.document.expire_at {
                work.delete(&row.key);
            } else if calls.len() < CALLS_PER_COMMIT {
                let wished: Vec<WishedCall> = decode(&row.document.content)?;
                taken.push((row.key, row.document, wished.len()));
                calls.extend(wished.into_iter().map(|call| call.into_batched(self.sample)));
            }
        }
        work.keep();

        let mut answers = batch::decide(self.app, &mut work, &mut calls).await?.into_iter();
        let mut own = None;
        for (key, wish, count) in taken {
            let results: CallResults = answers.by_ref().take(count).map(|answer| Some(answer?.ok()?.into())).collect();
            if key.path == self.key.path {
                work.delete(&key);
                own = Some(results);
            } else {
                work.put(&key, &Wish { queue: None, content: encode(&results)?, ..wish })?;
            }
        }
        work.commit().await?;
        Ok(own)
    }
}

impl WishedCall {
    fn of(BatchedCall { request, account, alone }: &BatchedCall) -> Self {
        let mut data = request.data.clone();
        if let Some(idempotency) = &request.idempotency {
            data["requestId"] = json!(idempotency.request_id);
        }
        let uid = request.caller.uid.clone();
        let operator = request.caller.operator;
        Self {
            uid,
            operator,
            data,
            log_id: request.log_id.clone(),
            invited_to: request.invited_to.clone(),
            account: *account,
            alone: *alone,
        }
    }

    fn into_batched(self, sample: &Request) -> BatchedCall {
        let caller = Caller { uid: self.uid, operator: self.operator, providers: Vec::new(), sign_in_provider: None };
        let mut request = Request::new(sample.name, sample.spec, caller, self.data);
        request.log_id = self.log_id;
        request.invited_to = self.invited_to;
        BatchedCall { request: Arc::new(request), account: self.account, alone: self.alone }
    }
}

impl From<Decided> for CallResult {
    fn from(Decided { result, changed, due }: Decided) -> Self {
        Self { result, changed, jobs: due.into_iter().map(|(key, task)| (key.path.id().to_owned(), task)).collect() }
    }
}

impl From<CallResult> for Decided {
    fn from(CallResult { result, changed, jobs }: CallResult) -> Self {
        Self { result, changed, due: jobs.into_iter().filter_map(|(id, task)| Some((keys::job(&id)?, task))).collect() }
    }
}

fn encode(content: &impl Serialize) -> Result<String> {
    Ok(STANDARD.encode(pack(content)?))
}

fn decode<T: DeserializeOwned>(content: &str) -> Result<T> {
    STANDARD.decode(content).ok().and_then(|bytes| unpack(&bytes)).ok_or(Error::Internal("a wish could not be read"))
}
