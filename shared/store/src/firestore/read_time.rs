//! Firestore's clock, as a read reports it. Instances agree on this clock, while their own may differ by a minute.

use std::time::Duration;

use gcloud_sdk::prost_types::Timestamp;
use octane_policy::Time;
use octane_policy::values::Span;
use tokio::time::Instant;

use crate::firestore::codec::time_of;
use crate::random;

/// What Firestore's clock showed at some moment between the sending of a read and its reply.
#[derive(Clone, Copy, Debug)]
pub struct ReadTime {
    pub time: Time,
    sent: Instant,
    received: Instant,
}

impl ReadTime {
    /// Call it as the reply arrives. With no `reported` time, this machine's clock stands in.
    pub(crate) fn new(reported: Option<Timestamp>, sent: Instant) -> Self {
        Self { time: reported.map_or_else(random::real_time, time_of), sent, received: Instant::now() }
    }

    /// A time that Firestore's clock will have reached by `instant`. It is early by up to the read's length.
    pub fn time_by(self, instant: Instant) -> Time {
        self.time + Span::from_std(instant.saturating_duration_since(self.received)).unwrap_or_default()
    }

    /// An instant at which Firestore's clock will not yet have passed `time`.
    pub fn instant_before(self, time: Time) -> Instant {
        self.sent + Duration::from_millis(time.millis().saturating_sub(self.time.millis()).max(0) as u64)
    }
}
