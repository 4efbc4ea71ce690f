//! The request being answered. Whatever runs for it logs its id, and leaves that on the jobs that it queues.

use octane_policy::ids::Entropy;
use octane_store::random;
use tracing::{Instrument, Span, info_span};

tokio::task_local! {
    static ID: Entropy;
}

pub struct Request {
    pub id: Entropy,
    pub span: Span,
}

impl Request {
    /// `trace` is the name of the host's trace, as Cloud Logging links it.
    pub fn begin(trace: Option<String>) -> Self {
        let id = random::entropy();
        Self { id, span: info_span!("request", requestId = %id, "logging.googleapis.com/trace" = trace) }
    }

    pub fn run<F: Future>(&self, work: F) -> impl Future<Output = F::Output> + use<F> {
        ID.scope(self.id, work).instrument(self.span.clone())
    }
}

pub fn current_id() -> Option<Entropy> {
    ID.try_with(|id| *id).ok()
}
