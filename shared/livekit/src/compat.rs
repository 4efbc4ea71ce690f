//! What only programs written against an earlier release use. Our own code and tests leave it alone.

use octane_firebase::http::Outage;
use octane_policy::{RideId, Uid};

use crate::LiveKit;

impl LiveKit {
    #[deprecated(note = "use `LiveKit::remove_if_there`")]
    pub async fn remove(&self, ride: &RideId, uid: &Uid) -> Result<(), Outage> {
        self.remove_if_there(ride, uid).await.map(drop)
    }
}
