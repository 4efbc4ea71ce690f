use octane_policy::Uid;
use octane_store::Path;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};

/// Asks someone to be a buddy. A request lasts 30 days, and one person can be asked 3 times in all. If they have
/// already asked the caller, the two become buddies.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct SendBuddyRequest {
    uid: Uid,
}

impl Callable for SendBuddyRequest {
    const NAME: &str = "send-buddy-request";
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        super::reads(call.uid, &self.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let caller = call.uid;
        super::change_pair(call, &self.uid, |pair, other, now| pair.send(caller, other, now)).await
    }
}
