//! Deciding again when another request got there first.

use std::time::{Duration, Instant};

use octane_store::StoreError;

use crate::app::error::{Error, Result};

const PATIENCE: Duration = Duration::from_secs(20);
const LONGEST_PAUSE: Duration = Duration::from_millis(500);

pub async fn on_conflict<T, F: Future<Output = Result<T>>>(mut attempt: impl FnMut() -> F) -> Result<T> {
    let began = Instant::now();
    let mut conflicts = 0;
    loop {
        let attempt_began = Instant::now();
        match attempt().await {
            Err(Error::Store(StoreError::Conflict)) if began.elapsed() < PATIENCE => {}
            outcome => return outcome,
        }
        // The first retry is at once, since most conflicts are one-offs, like losing the race to flag a ride as
        // started. Later pauses scale with an attempt's length, which is the window in which two can collide.
        if conflicts > 0 {
            let spread = (attempt_began.elapsed() * (1 << conflicts.min(6))).min(LONGEST_PAUSE);
            tokio::time::sleep(spread.mul_f64(fastrand::f64())).await;
        }
        conflicts += 1;
    }
}
