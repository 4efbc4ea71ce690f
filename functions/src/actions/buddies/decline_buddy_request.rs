use octane_policy::{Effects, Uid};
use octane_store::Path;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};

/// Declines the request that `uid` sent. They are not told.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct DeclineBuddyRequest {
    uid: Uid,
}

impl Callable for DeclineBuddyRequest {
    const NAME: &str = "decline-buddy-request";
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        super::reads(call.uid, &self.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        super::change_pair(call, &self.uid, |pair, _, now| pair.drop_request(&self.uid, now).map(|()| Effects::none()))
            .await
    }
}
