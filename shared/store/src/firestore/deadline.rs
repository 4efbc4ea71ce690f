//! The time by which the current task must end. Firestore is told it with each call, and no call is sent after it.

use std::time::Duration;

use octane_policy::limits::REQUEST_TIME;
use tokio::time::{Instant, sleep_until};

tokio::task_local! {
    static DEADLINE: Instant;
}

/// Runs `work`, and ends it at `deadline`, or at the current deadline if that is sooner. `None` means that it was ended.
pub async fn until<T>(deadline: Instant, work: impl Future<Output = T>) -> Option<T> {
    if DEADLINE.try_with(|current| *current <= deadline) == Ok(true) {
        // Whoever set that deadline ends the work.
        return Some(work.await);
    }
    tokio::select! {
        // An instance that thaws after the deadline must not take another step.
        biased;
        () = sleep_until(deadline) => None,
        outcome = DEADLINE.scope(deadline, work) => Some(outcome),
    }
}

/// The current deadline. Work that has none, such as a sweep, gets as long as a request for each call.
pub fn current() -> Instant {
    DEADLINE
        .try_with(|deadline| *deadline)
        .unwrap_or_else(|_| Instant::now() + REQUEST_TIME.to_std().unwrap_or_default())
}

pub fn time_left() -> Duration {
    current().saturating_duration_since(Instant::now())
}
