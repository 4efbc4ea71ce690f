//! What a failed call means, and whether and when it is sent again.

use std::error::Error;
use std::future::pending;
use std::time::Duration;

use tokio::time::{Instant, sleep};
use tonic::{Code, ConnectError, Status};

use crate::firestore::deadline;

/// Errors that last longer than this are an outage. The caller is then told, while there is still time to queue a job.
const RETRY_TIME: Duration = Duration::from_secs(6);
const FIRST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);
/// A call is not sent with less time than this. It would probably be cancelled, and a server hangs up on a client that
/// cancels many calls just after making them, which fails the other calls on that connection too.
const SHORTEST_CALL: Duration = Duration::from_millis(100);

/// Sends a call until it succeeds, fails in a way that `may_repeat` rejects, or runs out of time.
pub(crate) async fn with_back_off<T, F: Future<Output = Result<T, Status>>>(
    may_repeat: fn(&Status) -> bool,
    send: impl Fn() -> F,
) -> Result<T, Status> {
    let is_too_late = || deadline::time_left() < SHORTEST_CALL;
    let attempts = async {
        let mut first_failure = None;
        let mut longest = FIRST_PAUSE;
        loop {
            if is_too_late() {
                // Only the deadline ends this, as it would have ended the call.
                return pending().await;
            }
            // Boxed, since a call's future is large and every handler would otherwise hold several.
            let status = match Box::pin(send()).await {
                // Firestore was given the same deadline, and its timer can fire just before ours.
                Err(status) if status.code() == Code::DeadlineExceeded && is_too_late() => return pending().await,
                Err(status) if may_repeat(&status) => status,
                outcome => return outcome,
            };
            let pause = longest.mul_f64(0.5 + fastrand::f64() / 2.0);
            if first_failure.get_or_insert_with(Instant::now).elapsed() >= RETRY_TIME || pause >= deadline::time_left()
            {
                return Err(status);
            }
            sleep(pause).await;
            longest = (longest * 2).min(LONGEST_PAUSE);
        }
    };
    deadline::until(deadline::current(), attempts).await.unwrap_or_else(|| Err(out_of_time()))
}

pub(crate) fn out_of_time() -> Status {
    Status::deadline_exceeded("the call ran out of time")
}

/// Whether a read may succeed if it is sent again.
pub(crate) fn may_pass(status: &Status) -> bool {
    use Code::*;
    matches!(
        status.code(),
        Unavailable | Unknown | Cancelled | Internal | DeadlineExceeded | ResourceExhausted | Aborted
    )
}

/// Whether the call provably did not run, so that even a commit can be sent again.
pub(crate) fn never_ran(status: &Status) -> bool {
    // A status with no source came from Firestore. A reset stream can get the same code, and proves nothing.
    let is_throttled = status.code() == Code::ResourceExhausted && status.source().is_none();
    is_throttled
        || causes(status).any(|cause| {
            // HTTP/2 gives a GOAWAY as the error only of the streams beyond its last id.
            let is_turned_away = |error: &h2::Error| {
                error.is_remote() && (error.is_go_away() || error.reason() == Some(h2::Reason::REFUSED_STREAM))
            };
            cause.is::<ConnectError>()
                || cause.downcast_ref().is_some_and(hyper::Error::is_canceled)
                || cause.downcast_ref().is_some_and(is_turned_away)
        })
}

/// Whether a commit that fails with this code has failed for a precondition.
pub(crate) fn is_unmet_precondition(code: Code) -> bool {
    matches!(code, Code::FailedPrecondition | Code::AlreadyExists | Code::NotFound)
}

/// The status and its root cause, for the log.
pub(crate) fn describe(status: &Status) -> String {
    let cause = causes(status).last().map(|cause| format!(" ({cause})")).unwrap_or_default();
    format!("{:?}: {}{cause}", status.code(), status.message())
}

fn causes(status: &Status) -> impl Iterator<Item = &(dyn Error + 'static)> {
    std::iter::successors(status.source(), |&cause| cause.source())
}
