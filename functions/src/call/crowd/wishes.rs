//! Batches that wait in the database, and the instance that decides them all.
//!
//! Whoever's wish sorts first does the work, which only spares the others their reads. Two that do it at once cannot
//! both commit, since each commit replaces the wishes that it answers.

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

use super::batch::{self, Answer, Entrant};
use crate::app::error::{Error, Result};
use crate::app::{App, retry, system_time};
use crate::call::Caller;
use crate::call::packing::{pack, unpack};
use crate::call::request::{Decided, Request};

/// Well inside a request's time.
const LIFE: Span = Span::seconds(15);
/// One commit takes wishes until it has this many calls.
const CALLS_PER_COMMIT: usize = 400;
/// Deciding takes three round trips, so there is no news sooner.
const TRIPS_BETWEEN_LOOKS: f64 = 3.0;
const SHORTEST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_millis(400);
/// A wish that stays first for one to three times this has lost its instance. The spread keeps the rest from all
/// stepping in together.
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

/// Any other outcome wrote nothing, and its own instance finds it again.
#[derive(Serialize, Deserialize)]
struct Granted {
    result: String,
    changed: bool,
    jobs: Vec<(String, Task)>,
}

type Grants = Vec<Option<Granted>>;

pub async fn leave_and_wait(app: &Arc<App>, queue: &str, entrants: &[Entrant]) -> Result<Vec<Answer>> {
    let calls: Vec<_> = entrants.iter().map(WishedCall::of).collect();
    let people = calls.iter().map(|call| call.uid.clone()).collect();
    let wish =
        Wish { queue: Some(queue.to_owned()), content: encode(&calls)?, people, expire_at: system_time() + LIFE };
    let (key, mut work, began) = (keys::new_wish(), app.work(), Instant::now());
    work.put(&key, &wish)?;
    work.commit().await?;

    let waiting = Waiting { app, queue, key, like: &entrants[0].request };
    let pause = began.elapsed().mul_f64(TRIPS_BETWEEN_LOOKS).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
    let mut grants = match waiting.until_answered(&wish, pause).await {
        Ok(grants) => grants,
        Err(error) => waiting.withdraw().await?.ok_or(error)?,
    };
    grants.resize_with(entrants.len(), || None);
    Ok(grants.into_iter().map(|granted| granted.map(|granted| Ok(granted.into()))).collect())
}

struct Waiting<'a> {
    app: &'a Arc<App>,
    queue: &'a str,
    key: Key<Wish>,
    /// Every call in the queue is of the same function as this one.
    like: &'a Request,
}

impl Waiting<'_> {
    async fn until_answered(&self, wish: &Wish, pause: Duration) -> Result<Grants> {
        let stuck_after = STUCK_AFTER.mul_f64(1.0 + 2.0 * fastrand::f64());
        let mut first_seen: Option<(Path, Instant)> = None;
        while system_time() < wish.expire_at {
            if let Some(first) = self.app.store.scan(&queries::wishes_waiting(self.queue), 1).await?.pop() {
                let first = first.key.path;
                let seen = first_seen.take().filter(|(path, _)| *path == first);
                let (_, since) = first_seen.insert(seen.unwrap_or_else(|| (first.clone(), Instant::now())));
                if first == self.key.path || since.elapsed() > stuck_after {
                    let settle = |work| self.settle_queue(work, &first);
                    if let Some(own) = retry::on_conflict(self.app, Priority::Ordinary, None, settle).await? {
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
                // The answers stand even if this fails, and the document then expires.
                let _ = work.commit().await;
                return decode(&own.content);
            }
        }
        Err(Error::Internal("a wish went unanswered"))
    }

    /// Takes the wish back, so that its calls can be decided alone. `None` if there is no telling what became of it.
    async fn withdraw(&self) -> Result<Option<Grants>> {
        let attempt = |mut work: Work| async move {
            let Some(own) = work.get(&self.key).await? else { return Ok(None) };
            work.delete(&self.key);
            work.commit().await?;
            if own.queue.is_some() { Ok(Some(Vec::new())) } else { decode(&own.content).map(Some) }
        };
        retry::urgently(self.app, attempt).await
    }

    /// Decides the wishes that wait, unless someone else has taken `first`. Gives our own answers if it came to them.
    async fn settle_queue(&self, mut work: Work, first: &Path) -> Result<Option<Grants>> {
        let rows = work.query(&queries::wishes_waiting(self.queue), CALLS_PER_COMMIT).await?;
        if !rows.iter().any(|row| row.key.path == *first) {
            return Ok(None);
        }
        let (mut entrants, mut taken) = (Vec::new(), Vec::new());
        for row in rows {
            if system_time() >= row.document.expire_at {
                work.delete(&row.key);
            } else if entrants.len() < CALLS_PER_COMMIT {
                let calls: Vec<WishedCall> = decode(&row.document.content)?;
                taken.push((row.key, row.document, calls.len()));
                entrants.extend(calls.into_iter().map(|call| call.into_entrant(self.like)));
            }
        }
        work.keep();

        let mut answers = batch::decide(self.app, &mut work, &mut entrants).await?.into_iter();
        let mut own = None;
        for (key, wish, count) in taken {
            let grants: Grants = answers.by_ref().take(count).map(|answer| Some(answer?.ok()?.into())).collect();
            if key.path == self.key.path {
                work.delete(&key);
                own = Some(grants);
            } else {
                work.put(&key, &Wish { queue: None, content: encode(&grants)?, ..wish })?;
            }
        }
        work.commit().await?;
        Ok(own)
    }
}

impl WishedCall {
    fn of(Entrant { request, account, alone }: &Entrant) -> Self {
        let mut data = request.data.clone();
        if let Some(idempotency) = &request.idempotency {
            data["requestId"] = json!(idempotency.request_id);
        }
        let (uid, operator) = (request.caller.uid.clone(), request.caller.operator);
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

    fn into_entrant(self, like: &Request) -> Entrant {
        let caller = Caller { uid: self.uid, operator: self.operator, providers: Vec::new(), sign_in_provider: None };
        let mut request = Request::new(like.name, like.spec, caller, self.data);
        (request.log_id, request.invited_to) = (self.log_id, self.invited_to);
        Entrant { request: Arc::new(request), account: self.account, alone: self.alone }
    }
}

impl From<Decided> for Granted {
    fn from(Decided { result, changed, due }: Decided) -> Self {
        Self { result, changed, jobs: due.into_iter().map(|(key, task)| (key.path.id().to_owned(), task)).collect() }
    }
}

impl From<Granted> for Decided {
    fn from(Granted { result, changed, jobs }: Granted) -> Self {
        Self { result, changed, due: jobs.into_iter().filter_map(|(id, task)| Some((keys::job(&id)?, task))).collect() }
    }
}

fn encode(content: &impl Serialize) -> Result<String> {
    Ok(STANDARD.encode(pack(content)?))
}

fn decode<T: DeserializeOwned>(content: &str) -> Result<T> {
    STANDARD.decode(content).ok().and_then(|bytes| unpack(&bytes)).ok_or(Error::Internal("a wish could not be read"))
}
