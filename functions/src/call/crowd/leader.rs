//! Deciding the wishes that wait in a queue.
//!
//! The instance whose wish is oldest leads, and holds the ride or group meanwhile. That only saves work, and correctness
//! does not depend on it. If two instances decide at once, only one can commit, because a commit replaces the wishes
//! that it answers.

use std::sync::Arc;
use std::time::Duration;

use octane_store::documents::Wish;
use octane_store::{Contention, Path, Priority, StoreError, keys, queries};
use tokio::time::Instant;

use super::contents::{Answer, WishedCall, decode, encode};
use super::time_to_commit;
use crate::app::error::Result;
use crate::app::{App, request};
use crate::call::batch;
use crate::call::request::Request;

/// A call usually costs two writes and a wish one, so more than either number would not fit in a commit.
const CALLS_PER_COMMIT: usize = 192;
const WISHES_PER_COMMIT: usize = 128;
/// If a wish stays the oldest for this long, its instance is presumed dead, and another takes over once there is no
/// hold. Each instance waits from one to three times as long, at random, so that they do not all take over at once.
const STUCK_AFTER: Duration = Duration::from_millis(1_500);

/// The time for which one wish is the oldest.
pub struct Turn {
    pub oldest: Path,
    /// When to take over, if the wish is another instance's.
    take_over_at: Option<Instant>,
    contention: Contention,
}

impl Turn {
    /// `has_other_leader` says that the wish is another instance's, and has not expired.
    pub fn new(oldest: Path, has_other_leader: bool) -> Self {
        let take_over_at = has_other_leader.then(|| Instant::now() + STUCK_AFTER.mul_f64(1.0 + 2.0 * fastrand::f64()));
        Self { oldest, take_over_at, contention: Contention::new(Priority::Leader) }
    }

    /// Whether this instance should lead now. A leader that has a hold is slow, and not dead.
    pub async fn is_to_lead(&self, app: &App, sample: &Request) -> Result<bool> {
        let Some(take_over_at) = self.take_over_at else { return Ok(true) };
        if Instant::now() < take_over_at {
            return Ok(false);
        }
        let (mut work, shared) = (self.contention.enter(app.work()), shared_documents(sample));
        work.load(shared.clone()).await?;
        Ok(!shared.iter().any(|path| work.is_held(path)))
    }

    /// Makes one attempt to decide the oldest wishes. `sample` is any call of the queue's function.
    pub async fn lead(&self, app: &Arc<App>, queue: &str, sample: &Request) -> Result {
        let mut work = self.contention.enter(app.work());
        let rows = work.query(&queries::wishes_waiting(queue), WISHES_PER_COMMIT).await?;
        let is_still_waiting = rows.iter().any(|row| row.key.path == self.oldest);
        let Some(read_time) = work.read_time().filter(|_| is_still_waiting) else { return Ok(()) };

        // The commit ends with the first of its wishes to expire, so it takes only what it has time for.
        let (mut calls, mut taken, mut end) = (Vec::new(), Vec::new(), sample.deadline);
        for row in rows {
            // This is early by up to the query's length. A wish that only seems expired is left for the next attempt.
            let expires = read_time.instant_before(row.document.expire_at);
            if row.document.expire_at <= read_time.time {
                work.delete(&row.key);
            } else if expires > Instant::now() {
                let wished: Vec<WishedCall> = decode(&row.document.content)?;
                let (count, sooner_end) = (calls.len() + wished.len(), end.min(expires));
                if !taken.is_empty()
                    && (count > CALLS_PER_COMMIT || Instant::now() + time_to_commit(count) > sooner_end)
                {
                    break;
                }
                end = sooner_end;
                taken.push((row.key.clone(), row.document, wished.len()));
                calls.extend(wished.into_iter().map(|call| call.into_request(&row.key, sample)));
            }
        }
        work.keep();

        // A small commit is quick, so it first tries without making everyone else wait.
        let shared = shared_documents(sample);
        let to_hold = if calls.len() > batch::SMALL_BATCH { &shared[..] } else { &[] };
        // Doubled, since a call can have six writes. If the hold ended first, another leader would spoil the commit.
        let time = (time_to_commit(calls.len()) * 2).min(end.saturating_duration_since(Instant::now()));
        self.contention.hold(&app.store, to_hold, time).await?;
        request::until(end, async {
            let mut answers = batch::decide(app, &mut work, &calls).await?.into_iter().map(Answer::new);
            if shared.iter().any(|path| work.is_held(path)) {
                // Even answers that change nothing would spoil the commit of whoever has the hold.
                return Err(StoreError::Conflict.into());
            }
            for (key, wish, count) in taken {
                if answers.len() == 0 {
                    // The commit is full. The other wishes keep their places.
                    break;
                }
                let content = encode(&Vec::from_iter(answers.by_ref().take(count)))?;
                work.put(&key, &Wish { queue: None, content, ..wish })?;
            }
            Ok(work.commit().await.map(drop)?)
        })
        .await
    }

    /// Releases any holds that no commit has removed.
    pub async fn end(self, app: &App) {
        self.contention.give_way(&app.store).await;
    }
}

/// The documents of the ride or group on which a call is batched.
fn shared_documents(call: &Request) -> Vec<Path> {
    let id = |argument| call.asset(argument).filter(|_| call.spec.batched_by == Some(argument)).map(str::to_owned);
    let ride = id("rideId").and_then(|id| id.try_into().ok()).map(|id| vec![keys::ride(&id).path]);
    let group = id("groupId").and_then(|id| id.try_into().ok());
    ride.or(group.map(|id| vec![keys::group(&id).path, keys::group_book(&id).path])).unwrap_or_default()
}
