use octane_policy::{Effects, GroupId};
use octane_store::Path;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes;

/// Takes back the caller's request to join.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct CancelJoinRequest {
    group_id: GroupId,
}

impl Callable for CancelJoinRequest {
    const NAME: &str = "cancel-join-request";
    const BATCHED_BY: Option<&str> = Some("groupId");
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::group::reads_for_visitor(&self.group_id, call.uid)
    }

    fn later_reads(&self, call: &Call) -> Vec<Path> {
        scenes::group::later_reads(call.work, &self.group_id, call.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let caller = call.caller()?;
        let mut scene = scenes::group::open_to_cancel_request(call.work, &caller, &self.group_id).await?;
        scene.cancel_request()?;
        scenes::group::save(call.work, &scene, Effects::none())?;
        Ok(Empty {})
    }
}
