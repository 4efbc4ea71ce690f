use octane_policy::{Effects, Uid};
use octane_store::Path;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};

/// Cancels the request sent to `uid`. It still counts towards the limit of 3 requests to one person.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct CancelBuddyRequest {
    uid: Uid,
}

impl Callable for CancelBuddyRequest {
    const NAME: &str = "cancel-buddy-request";
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        super::reads(call.uid, &self.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let caller = call.uid;
        super::change_pair(call, &self.uid, |pair, _, now| pair.drop_request(caller, now).map(|()| Effects::none()))
            .await
    }
}
