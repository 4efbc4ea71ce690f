//! What only programs written against an earlier release use. Our own code and tests leave it alone.

use crate::fcm::{Delivery, Fcm, Message};
use crate::http::Outage;

impl Fcm {
    #[deprecated(note = "use `Fcm::send_and_explain`")]
    pub async fn send(&self, token: &str, message: &Message<'_>) -> Result<Delivery, Outage> {
        Ok(self.send_and_explain(token, message).await?.delivery)
    }
}
