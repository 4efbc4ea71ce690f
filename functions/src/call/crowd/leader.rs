//! Deciding the wishes that wait in a queue.
//!
//! The instance whose wish is oldest leads. That rule only saves work, and correctness does not depend on it. If two
//! instances decide at once, only one can commit, because a commit replaces the wishes that it answers.

use std::sync::Arc;
use std::time::Duration;

use octane_store::documents::Wish;
use octane_store::{Contention, Path, Priority, queries};
use tokio::time::Instant;

use super::contents::{Answer, WishedCall, decode, encode};
use crate::app::error::Result;
use crate::app::{App, request, retry};
use crate::call::batch;
use crate::call::request::Request;

/// A call usually costs two writes and a wish one, so either number about fills a commit.
const CALLS_PER_COMMIT: usize = 192;
const WISHES_PER_COMMIT: usize = 128;
/// A commit ends with the first of its wishes to expire, so a wish with less time left than this is dropped.
const LEAST_TIME: Duration = Duration::from_secs(2);
/// If a wish stays the oldest for this long, its instance is presumed dead and another takes over. Each instance waits
/// from one to three times as long, at random, so that they do not all take over at once.
const STUCK_AFTER: Duration = Duration::from_millis(1_500);

/// The time for which one wish is the oldest.
pub struct Turn {
    pub oldest: Path,
    ours_from: Instant,
    contention: Contention,
    last_attempt: Duration,
}

impl Turn {
    pub fn new(oldest: Path, is_own_wish: bool) -> Self {
        let wait = if is_own_wish { Duration::ZERO } else { STUCK_AFTER.mul_f64(1.0 + 2.0 * fastrand::f64()) };
        let contention = Contention::new(Priority::Leader);
        Self { oldest, ours_from: Instant::now() + wait, contention, last_attempt: Duration::ZERO }
    }

    pub fn is_ours(&self) -> bool {
        Instant::now() >= self.ours_from
    }

    /// Makes one attempt to decide the oldest wishes. `sample` is any call of the queue's function.
    pub async fn lead(&mut self, app: &Arc<App>, queue: &str, sample: &Request) -> Result {
        let (mut work, began) = (self.contention.enter(app.work()), Instant::now());
        let rows = work.query(&queries::wishes_waiting(queue), WISHES_PER_COMMIT).await?;
        let is_still_waiting = rows.iter().any(|row| row.key.path == self.oldest);
        let Some(read_time) = work.read_time().filter(|_| is_still_waiting) else { return Ok(()) };

        let (mut calls, mut taken, mut end) = (Vec::new(), Vec::new(), sample.deadline);
        for row in rows {
            let expires = read_time.instant_before(row.document.expire_at);
            if expires > Instant::now() + LEAST_TIME {
                let wished: Vec<WishedCall> = decode(&row.document.content)?;
                if calls.len() + wished.len() > CALLS_PER_COMMIT {
                    break;
                }
                end = end.min(expires);
                taken.push((row.key.clone(), row.document, wished.len()));
                calls.extend(wished.into_iter().map(|call| call.into_request(sample)));
            }
            // For a wish that is taken, this only keeps room in the commit for its answers.
            work.delete(&row.key);
        }
        work.keep();

        self.contention.claim_right_of_way(&app.store, retry::hold_time(self.last_attempt)).await;
        let outcome = request::until(end, async {
            let mut answers = batch::decide(app, &mut work, &calls).await?.into_iter().map(Answer::new);
            for (key, wish, count) in taken {
                let content = encode(&Vec::from_iter(answers.by_ref().take(count)))?;
                work.put(&key, &Wish { queue: None, content, ..wish })?;
            }
            Ok(work.commit().await.map(drop)?)
        });
        let outcome = outcome.await;
        self.last_attempt = began.elapsed();
        outcome
    }

    /// Releases any holds that no commit has removed.
    pub async fn end(self, app: &App) {
        self.contention.give_way(&app.store).await;
    }
}
