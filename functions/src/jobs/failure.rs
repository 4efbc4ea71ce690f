//! What becomes of a job that fails.

use octane_policy::Time;
use octane_policy::values::Span;
use octane_store::documents::Job;
use octane_store::{Key, Work};
use serde_json::json;

use crate::app::App;
use crate::app::error::{Error, Result};
use crate::app::log::Severity;

const FIRST_BACKOFF: Span = Span::seconds(30);
const LONGEST_BACKOFF: Span = Span::hours(1);

/// The log span of a job. `queued_by` is the id of the request that queued it.
pub fn span(key: &Key<Job>, queued_by: Option<&String>) -> tracing::Span {
    tracing::info_span!("job", job = key.path.id(), queuedBy = queued_by)
}

/// Logs a failure. `failures` is `None` if the failure could not be recorded on the job.
pub fn log(app: &App, key: &Key<Job>, queued_by: Option<&String>, error: &Error, failures: Option<u32>) {
    let line = json!({"message": "a job failed", "error": error.to_string(), "failures": failures});
    span(key, queued_by).in_scope(|| app.log.write(Severity::Warning, &line));
}

/// Records a failure on the job and postpones it, so that it does not block other jobs. The pause doubles with each
/// failure, and is at least as long as the service asked for.
pub fn postpone(job: &mut Job, error: &Error, now: Time) {
    let asked = match error {
        Error::Outage(outage) => outage.retry_after.and_then(|pause| Span::from_std(pause).ok()),
        _ => None,
    };
    let pause = (FIRST_BACKOFF * (1 << job.failures.min(10))).min(LONGEST_BACKOFF).max(asked.unwrap_or_default());
    job.due_at = job.due_at.max(now + pause);
    job.failures += 1;
    job.last_error = Some(error.to_string());
}

/// Postpones a stored job in a commit of its own, and returns how often it has failed.
pub async fn back_off(mut work: Work, key: &Key<Job>, error: &Error) -> Result<u32> {
    let now = work.now();
    // If the job is no longer due, either the step did commit or a later change rescheduled the job.
    let Some(mut job) = work.get(key).await?.filter(|job| job.due_at <= now) else { return Ok(0) };
    postpone(&mut job, error, now);
    work.put(key, &job)?;
    work.commit().await?;
    Ok(job.failures)
}
