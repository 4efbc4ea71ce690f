//! The id and the deadline of the current request. The id goes on its log lines and on the jobs that it queues.

use std::time::Duration;

use octane_policy::limits::REQUEST_TIME;
use octane_policy::values::Entropy;
use octane_store::{deadline, random};
use tokio::time::Instant;
use tracing::{Instrument, Span, info_span};

use super::error::{Error, Result};

/// The time kept back from the deadline for sending the response.
const TIME_TO_ANSWER: Duration = Duration::from_millis(250);

tokio::task_local! {
    static ID: Entropy;
}

pub struct Request {
    pub id: Entropy,
    pub span: Span,
}

impl Request {
    /// `trace` is the full name of the host's trace, which Cloud Logging uses to link the request's lines.
    pub fn begin(trace: Option<String>) -> Self {
        let id = random::entropy();
        Self { id, span: info_span!("request", requestId = %id, "logging.googleapis.com/trace" = trace) }
    }

    /// Runs `work` with this request's id and log span.
    pub fn run<F: Future>(&self, work: F) -> impl Future<Output = F::Output> + use<F> {
        ID.scope(self.id, work).instrument(self.span.clone())
    }
}

pub fn current_id() -> Option<Entropy> {
    ID.try_with(|id| *id).ok()
}

/// Ends `work` at the request's deadline, whatever it is waiting for.
pub fn with_deadline<T>(work: impl Future<Output = Result<T>>) -> impl Future<Output = Result<T>> {
    until(Instant::now() + REQUEST_TIME.to_std().unwrap_or_default() - TIME_TO_ANSWER, work)
}

/// Ends `work` at `end`, or at the request's deadline if that is sooner. Nothing is sent to Firestore afterwards.
pub async fn until<T>(end: Instant, work: impl Future<Output = Result<T>>) -> Result<T> {
    deadline::until(end, work).await.unwrap_or(Err(Error::Internal("the request ran out of time")))
}

/// `wanted`, or less if the request's deadline is too near to allow it.
pub fn time_to_spare(wanted: Duration) -> Duration {
    deadline::time_left().saturating_sub(TIME_TO_ANSWER).min(wanted)
}
