//! Deciding again when another request got there first.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use octane_store::{Contention, Priority, StoreError, Work};
use tokio::sync::OwnedMutexGuard;

use super::App;
use super::error::Result;

const PATIENCE: Duration = Duration::from_secs(20);
const LONGEST_PAUSE: Duration = Duration::from_millis(500);
/// A hold lasts for a few attempts, within these bounds, in case its holder dies.
const SHORTEST_HOLD: Duration = Duration::from_secs(1);
const LONGEST_HOLD: Duration = Duration::from_secs(10);

/// For jobs and webhooks, which must land whatever users do.
pub fn urgently<T, F: Future<Output = Result<T>>>(
    app: &App,
    attempt: impl FnMut(Work) -> F,
) -> impl Future<Output = Result<T>> {
    on_conflict(app, Priority::Urgent, None, attempt)
}

/// Retries with the same `rivals` take turns on this instance, since they would only spoil one another.
pub async fn on_conflict<T, F: Future<Output = Result<T>>>(
    app: &App,
    priority: Priority,
    rivals: Option<&str>,
    mut attempt: impl FnMut(Work) -> F,
) -> Result<T> {
    let (began, contention) = (Instant::now(), Contention::new(priority));
    let (mut conflicts, mut turn) = (0, None);
    let outcome = loop {
        let attempt_began = Instant::now();
        match attempt(contention.enter(app.work())).await {
            Err(error) if !error.is_conflict() => break Err(error),
            Err(_) if began.elapsed() >= PATIENCE => {
                break Err(StoreError::Unavailable(format!("every try lost: {}", contention.last_error())).into());
            }
            Err(_) => {}
            done => break done,
        }
        let length = attempt_began.elapsed();
        if let Some(rivals) = rivals.filter(|_| turn.is_none()) {
            turn = Some(app.turns.wait(rivals).await);
        }
        let hold = (length * 4).clamp(SHORTEST_HOLD, LONGEST_HOLD);
        // The first retry is at once, since most conflicts are one-offs, like losing the race to flag a ride as
        // started. Later pauses scale with an attempt's length, which is the window in which two can collide.
        if conflicts > 0 && !Box::pin(contention.claim_right_of_way(&app.store, hold)).await {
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

#[derive(Default)]
pub struct Turns(Mutex<HashMap<String, Weak<tokio::sync::Mutex<()>>>>);

impl Turns {
    fn wait(&self, rivals: &str) -> impl Future<Output = OwnedMutexGuard<()>> + use<> {
        let mut queues = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let queue = queues.get(rivals).and_then(Weak::upgrade).unwrap_or_else(|| {
            queues.retain(|_, queue| queue.strong_count() > 0);
            let queue = Arc::default();
            queues.insert(rivals.to_owned(), Arc::downgrade(&queue));
            queue
        });
        queue.lock_owned()
    }
}
