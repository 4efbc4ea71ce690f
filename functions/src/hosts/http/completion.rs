//! Seeing a request through to its one log line, whether or not its client stays for the answer.

use std::sync::Arc;
use std::time::Instant;

use axum::http::{HeaderName, HeaderValue};
use axum::response::Response;
use futures::future::BoxFuture;
use octane_policy::Reason;
use serde::Serialize;

use crate::app::App;
use crate::app::log::Severity;
use crate::app::request::Request;

#[derive(Serialize)]
pub struct RequestLine {
    pub function: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<Reason>,
    /// What went wrong on our side.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct TimedLine {
    #[serde(flatten)]
    line: RequestLine,
    status: u16,
    millis: f64,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    hung_up: bool,
}

struct InHand {
    app: Arc<App>,
    request: Request,
    began: Instant,
    answer: BoxFuture<'static, (Response, RequestLine)>,
}

/// The server drops a request's future when its client hangs up. The work then goes on as a task of its own, since a
/// commit may be under way.
struct Attended(Option<InHand>);

pub async fn attend(
    app: Arc<App>,
    trace: Option<String>,
    answer: impl Future<Output = (Response, RequestLine)> + Send + 'static,
) -> Response {
    let (began, request) = (Instant::now(), Request::begin(trace));
    let mut attended = Attended(None);
    let in_hand = attended.0.insert(InHand { app, began, answer: Box::pin(request.run(answer)), request });
    let response = in_hand.finish(false).await;
    attended.0 = None;
    response
}

impl InHand {
    async fn finish(&mut self, hung_up: bool) -> Response {
        let (mut response, line) = (&mut self.answer).await;
        let severity = if line.error.is_some() { Severity::Error } else { Severity::Info };
        let millis = self.began.elapsed().as_micros() as f64 / 1_000.0;
        let line = TimedLine { line, status: response.status().as_u16(), millis, hung_up };
        self.request.span.in_scope(|| self.app.log.write(severity, &line));
        response.headers_mut().extend(
            HeaderValue::try_from(self.request.id.to_string()).map(|id| (HeaderName::from_static("x-request-id"), id)),
        );
        response
    }
}

impl Drop for Attended {
    fn drop(&mut self) {
        // After a panic the future cannot be polled again.
        let in_hand = self.0.take().filter(|_| !std::thread::panicking());
        if let Some((mut in_hand, runtime)) = in_hand.zip(tokio::runtime::Handle::try_current().ok()) {
            let delays_shutdown = in_hand.app.unattended.subscribe();
            runtime.spawn(async move {
                in_hand.finish(true).await;
                drop(delays_shutdown);
            });
        }
    }
}
