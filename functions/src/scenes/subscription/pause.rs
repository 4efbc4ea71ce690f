//! Honouring a billing store's `Retry-After`. The whole project shares one quota, so the pause is stored for all
//! instances.

use std::time::Duration;

use octane_billing::LookupError;
use octane_firebase::http::{LONGEST_PAUSE, Outage};
use octane_policy::billing::Reference;
use octane_policy::values::Span;
use octane_store::documents::Pause;
use octane_store::{Work, keys};

use crate::app::App;
use crate::app::error::Result;

/// Runs `request`, unless the store of `reference` has asked us to wait. If the store asks now, the pause is stored.
pub async fn unless_paused<T>(
    app: &App,
    work: &mut Work,
    reference: &Reference,
    request: impl Future<Output = Result<T, LookupError>>,
) -> Result<T> {
    let key = keys::pause(reference);
    let left = work.peek(&key).await?.and_then(|pause| u64::try_from(pause.until.millis() - app.now().millis()).ok());
    // A longer pause can only come from a clock that was set back, so it is ignored.
    let retry_after = left.map(Duration::from_millis).filter(|left| !left.is_zero() && *left <= LONGEST_PAUSE);
    if retry_after.is_some() {
        return Err(Outage { retry_after, ..Outage::new(reference.store.as_str(), "has asked us to wait") }.into());
    }
    let outage = match Box::pin(request).await {
        Err(LookupError::Unavailable(outage)) => outage,
        outcome => return Ok(outcome?),
    };
    if let Some(pause) = outage.retry_after.and_then(|pause| Span::from_std(pause).ok()) {
        // The caller's work is about to fail, so the pause needs a commit of its own.
        let mut pause_work = app.work();
        pause_work.put(&key, &Pause { until: pause_work.now() + pause })?;
        // If this commit fails, the store will tell the next request to wait too.
        let _ = pause_work.commit().await;
    }
    Err(outage.into())
}
