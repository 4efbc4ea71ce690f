//! A group as one caller sees it.

use octane_policy::groups::{GroupRole, GroupScene, GroupSettings, GroupType, InviteCode};
use octane_policy::place::Place;
use octane_policy::{Account, GroupId, Uid};
use octane_store::Work;
use schemars::JsonSchema;
use serde::Serialize;

use crate::app::error::Result;
use crate::scenes;

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Group")]
pub struct GroupView {
    id: GroupId,
    owner_uid: Uid,
    name: String,
    description: String,
    #[serde(rename = "type")]
    kind: GroupType,
    base_location: Place,
    member_count: u32,
    frozen: bool,
    settings: GroupSettings,
    my_role: Option<GroupRole>,
    /// For the owner and admins only.
    #[serde(skip_serializing_if = "Option::is_none")]
    invite_code: Option<InviteCode>,
}

impl From<GroupScene> for GroupView {
    fn from(scene: GroupScene) -> Self {
        Self {
            my_role: scene.role(),
            invite_code: scene.invite_code().cloned(),
            frozen: scene.group.is_frozen(scene.now),
            id: scene.group.id,
            owner_uid: scene.group.owner_uid,
            name: scene.group.name,
            description: scene.group.description,
            kind: scene.group.kind,
            base_location: scene.group.base_location,
            member_count: scene.group.member_count,
            settings: scene.group.settings,
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct GroupResult {
    pub group: GroupView,
}

/// A loaded group as a list shows it, unless the caller may not see it.
pub fn listed(work: &Work, caller: &Account, id: &GroupId) -> Result<Option<GroupView>> {
    Ok(scenes::group::assemble(work, caller.clone(), id, None)?.ok().map(GroupView::from))
}
