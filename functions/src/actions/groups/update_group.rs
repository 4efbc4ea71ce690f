use octane_policy::groups::{GroupChanges, GroupType};
use octane_policy::{Effects, GroupId};
use octane_store::Path;
use schemars::JsonSchema;
use serde::Deserialize;

use super::SettingsInput;
use super::view::GroupResult;
use crate::app::error::Result;
use crate::call::args::{AnyCase, Description, Name, Object, PlaceInput};
use crate::call::{Call, Callable};
use crate::scenes;

/// Changes a group. For the owner and admins, while subscribed. A field or setting that is left out stays as it is. The
/// `adminsCan...` settings limit what admins can change.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct UpdateGroup {
    group_id: GroupId,
    name: Option<Name>,
    #[serde(rename = "type")]
    kind: Option<AnyCase<GroupType>>,
    base_location: Option<Object<PlaceInput>>,
    description: Option<Description>,
    settings: Option<Object<SettingsInput>>,
}

impl Callable for UpdateGroup {
    const NAME: &str = "update-group";
    type Output = GroupResult;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::group::reads(&self.group_id, call.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<GroupResult> {
        let mut scene = call.open_group(&self.group_id, None).await?;
        let settings = self.settings.map(|given| given.0).unwrap_or_default();
        let changes = GroupChanges {
            name: self.name.map(|name| name.0),
            description: self.description.map(|description| description.0),
            kind: self.kind.map(|kind| kind.0),
            base_location: self.base_location.map(Into::into),
            require_approval: settings.require_approval,
            members_can_create_rides: settings.members_can_create_rides,
        };
        scene.revise(changes, settings.owner_settings())?;
        scenes::group::save(call.work, &scene, Effects::none())?;
        Ok(GroupResult { group: scene.into() })
    }
}
