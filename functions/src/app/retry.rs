//! Retrying a unit of work whose commit conflicts with another request's.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use octane_store::{Contention, Priority, StoreError, Work};
use tokio::sync::OwnedMutexGuard;

use super::App;
use super::error::Result;

const RETRY_TIMEOUT: Duration = Duration::from_secs(20);
const LONGEST_PAUSE: Duration = Duration::from_millis(500);
/// A hold lasts as long as a few attempts, and at least this long.
const SHORTEST_HOLD: Duration = Duration::from_secs(1);

/// [`on_conflict`] with urgent priority. It is for work such as jobs and webhooks, which users must not hold up.
pub fn urgently<T, F: Future<Output = Result<T>>>(
    app: &App,
    attempt: impl FnMut(Work) -> F,
) -> impl Future<Output = Result<T>> {
    on_conflict(app, Contention::new(Priority::Urgent), None, attempt)
}

/// Runs `attempt` on a fresh unit of work until it ends without a conflict, or time runs out.
///
/// On one instance, retries with the same `lock_key` run one at a time, since they would conflict with each other.
pub async fn on_conflict<T, F: Future<Output = Result<T>>>(
    app: &App,
    contention: Contention,
    lock_key: Option<&str>,
    mut attempt: impl FnMut(Work) -> F,
) -> Result<T> {
    let began = Instant::now();
    let mut conflicts = 0;
    let mut lock = None;
    let outcome = loop {
        let attempt_began = Instant::now();
        match attempt(contention.enter(app.work())).await {
            Err(error) if !error.is_conflict() => break Err(error),
            Err(_) if began.elapsed() >= RETRY_TIMEOUT => {
                break Err(StoreError::Unavailable(format!("every try lost: {}", contention.last_error())).into());
            }
            Err(_) => {}
            done => break done,
        }
        let length = attempt_began.elapsed();
        if lock.is_none()
            && let Some(key) = lock_key
        {
            lock = Some(app.retry_locks.acquire(key).await);
        }
        let hold = (length * 4).max(SHORTEST_HOLD);
        // The first retry has no pause, since most conflicts happen only once. A later retry pauses, unless it
        // takes a hold. The pause grows with an attempt's length, since longer attempts overlap more often.
        if conflicts > 0 && !Box::pin(contention.hold(&app.store, &[], hold)).await.unwrap_or(false) {
            let spread = (length * (1 << conflicts.min(6))).min(LONGEST_PAUSE);
            tokio::time::sleep(spread.mul_f64(fastrand::f64())).await;
        }
        conflicts += 1;
    };
    if conflicts > 1 {
        Box::pin(contention.give_way(&app.store)).await;
    }
    outcome
}

/// One lock for each key. A lock lasts only while a retry holds it or waits for it.
#[derive(Default)]
pub struct RetryLocks(Mutex<HashMap<String, Weak<tokio::sync::Mutex<()>>>>);

impl RetryLocks {
    fn acquire(&self, key: &str) -> impl Future<Output = OwnedMutexGuard<()>> + use<> {
        let mut locks = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let lock = locks.get(key).and_then(Weak::upgrade).unwrap_or_else(|| {
            locks.retain(|_, lock| lock.strong_count() > 0);
            let lock = Arc::default();
            locks.insert(key.to_owned(), Arc::downgrade(&lock));
            lock
        });
        lock.lock_owned()
    }
}
