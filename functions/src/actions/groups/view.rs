//! A group as one caller sees it.

use octane_policy::groups::{GroupRole, GroupScene, GroupSettings, GroupType, InviteCode, OwnerSettings, Standing};
use octane_policy::values::Place;
use octane_policy::{GroupId, Uid};
use schemars::JsonSchema;
use serde::Serialize;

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
    taken_down: bool,
    settings: Settings,
    /// The caller has asked to join, and is waiting.
    join_requested: bool,
    my_role: Option<GroupRole>,
    /// For the owner and admins only.
    #[serde(skip_serializing_if = "Option::is_none")]
    invite_code: Option<InviteCode>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "GroupSettings")]
struct Settings {
    #[serde(flatten)]
    shared: GroupSettings,
    #[serde(flatten)]
    owners: OwnerSettings,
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
            settings: Settings { shared: scene.group.settings, owners: scene.group.owner_settings },
            taken_down: scene.group.taken_down,
            join_requested: scene.membership.standing == Standing::Requested,
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct GroupResult {
    pub group: GroupView,
}
