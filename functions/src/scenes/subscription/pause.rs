//! Honouring a store's `Retry-After`. Its quota is the whole project's, so every instance and every job waits.

use std::time::Duration;

use octane_billing::LookupError;
use octane_firebase::http::{LONGEST_PAUSE, Outage};
use octane_policy::billing::Reference;
use octane_policy::values::Span;
use octane_store::documents::Pause;
use octane_store::{Work, keys};

use crate::app::App;
use crate::app::error::Result;

/// Runs `request` to the store of `reference`, unless that has asked us to wait.
pub async fn unless_paused<T>(
    app: &App,
    work: &mut Work,
    reference: &Reference,
    request: impl Future<Output = Result<T, LookupError>>,
) -> Result<T> {
    let key = keys::pause(reference);
    let left = work.peek(&key).await?.and_then(|pause| u64::try_from(pause.until.millis() - app.now().millis()).ok());
    // Only a clock that has been put back leaves a longer one.
    let retry_after = left.map(Duration::from_millis).filter(|left| !left.is_zero() && *left <= LONGEST_PAUSE);
    if retry_after.is_some() {
        return Err(Outage { retry_after, ..Outage::new(reference.store.as_str(), "has asked us to wait") }.into());
    }
    let outage = match Box::pin(request).await {
        Err(LookupError::Unavailable(outage)) => outage,
        outcome => return Ok(outcome?),
    };
    if let Some(pause) = outage.retry_after.and_then(|pause| Span::from_std(pause).ok()) {
        let mut own = app.work();
        own.put(&key, &Pause { until: own.now() + pause })?;
        // If this is lost, the next request hears the same from the store.
        let _ = own.commit().await;
    }
    Err(outage.into())
}
