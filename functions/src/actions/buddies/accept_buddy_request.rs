use octane_policy::Uid;
use octane_store::Path;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};

/// Accepts the request that `uid` sent.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct AcceptBuddyRequest {
    uid: Uid,
}

impl Callable for AcceptBuddyRequest {
    const NAME: &str = "accept-buddy-request";
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        super::reads(call.uid, &self.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let caller = call.uid;
        super::change_pair(call, &self.uid, |pair, other, now| pair.accept(caller, other, now)).await
    }
}
