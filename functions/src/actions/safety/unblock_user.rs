use octane_policy::Uid;
use octane_store::{Path, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes::blocks;

/// Lifts a block. It brings back no friendship, request or offer. It succeeds even if the user was not blocked.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct UnblockUser {
    uid: Uid,
}

impl Callable for UnblockUser {
    const NAME: &str = "unblock-user";
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        vec![keys::block(call.uid, &self.uid).path, blocks::summary(call.uid), blocks::summary(&self.uid)]
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        if let Some(block) = call.work.get(&keys::block(call.uid, &self.uid)).await? {
            blocks::lift(call.work, &block).await?;
        }
        Ok(Empty {})
    }
}
