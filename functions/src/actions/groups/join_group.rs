use octane_policy::GroupId;
use octane_policy::groups::Joined;
use octane_store::Path;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::app::error::Result;
use crate::call::args::TypedInviteCode;
use crate::call::{Call, Callable};
use crate::scenes;

/// Joins a group. If the group requires approval, or the caller was once removed from it, this asks to join instead.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct JoinGroup {
    /// It can be left out if `inviteCode` is given.
    group_id: Option<GroupId>,
    invite_code: Option<TypedInviteCode>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct JoinResult {
    membership: Joined,
    group_id: GroupId,
}

impl Callable for JoinGroup {
    const NAME: &str = "join-group";
    const BATCHED_BY: Option<&str> = Some("groupId");
    const FINDS_GROUP_BY_CODE: bool = true;
    type Output = JoinResult;

    fn reads(&self, call: &Call) -> Vec<Path> {
        self.group_id
            .as_ref()
            .or(call.invited_to)
            .map(|id| scenes::group::reads_for_visitor(id, call.uid))
            .unwrap_or_default()
    }

    fn later_reads(&self, call: &Call) -> Vec<Path> {
        self.group_id
            .as_ref()
            .or(call.invited_to)
            .map(|id| scenes::group::later_reads(call.work, id, call.uid))
            .unwrap_or_default()
    }

    async fn run(self, call: &mut Call<'_>) -> Result<JoinResult> {
        let mut scene = call.open_invited(self.group_id.as_ref(), self.invite_code.as_deref()).await?;
        let (membership, effects) = scene.join()?;
        if membership == Joined::Requested {
            scenes::blocks::guard(call.work, call.uid).await?;
        }
        scenes::group::save(call.work, &scene, effects)?;
        Ok(JoinResult { membership, group_id: scene.group.id.clone() })
    }
}
