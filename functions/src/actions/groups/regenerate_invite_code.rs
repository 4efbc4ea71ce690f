use octane_policy::GroupId;
use octane_policy::groups::InviteCode;
use octane_store::{Path, random};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes;

/// Replaces the invite code. The old one stops working at once. For the owner and admins, while subscribed.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct RegenerateInviteCode {
    group_id: GroupId,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct NewInviteCode {
    invite_code: InviteCode,
}

impl Callable for RegenerateInviteCode {
    const NAME: &str = "regenerate-invite-code";
    type Output = NewInviteCode;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::group::reads(&self.group_id, call.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<NewInviteCode> {
        let mut scene = call.open_group(&self.group_id, None).await?;
        scene.regenerate_invite_code(random::entropy())?;
        call.work.save(&scene.book)?;
        Ok(NewInviteCode { invite_code: scene.book.invite_code.clone() })
    }
}
