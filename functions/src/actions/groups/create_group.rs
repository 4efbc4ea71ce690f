use octane_policy::groups::{GroupChanges, GroupDraft, GroupSettings, GroupType, InviteCode};
use octane_policy::{Effects, GroupId};
use octane_store::random;
use schemars::JsonSchema;
use serde::Deserialize;

use super::SettingsInput;
use super::view::GroupResult;
use crate::app::error::Result;
use crate::call::args::{AnyCase, Description, Name, Object, PlaceInput};
use crate::call::{Call, Callable};
use crate::scenes;

/// Creates a group owned by the caller. Subscribers only; others get an upsell. One user can own 10.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct CreateGroup {
    name: Name,
    #[serde(rename = "type")]
    kind: AnyCase<GroupType>,
    base_location: Object<PlaceInput>,
    description: Option<Description>,
    settings: Option<Object<SettingsInput>>,
}

impl Callable for CreateGroup {
    const NAME: &str = "create-group";
    type Output = GroupResult;

    async fn run(self, call: &mut Call<'_>) -> Result<GroupResult> {
        let given = self.settings.map(|given| given.0).unwrap_or_default();
        let settings = GroupSettings {
            require_approval: given.require_approval.unwrap_or_default(),
            members_can_create_rides: given.members_can_create_rides.unwrap_or_default(),
        };
        let draft = GroupDraft {
            name: self.name.0,
            description: self.description.unwrap_or_default().0,
            kind: self.kind.0,
            base_location: self.base_location.into(),
            settings,
        };
        let id = GroupId::new(random::entropy());
        let code = InviteCode::new(random::entropy());
        let mut scene = call.caller()?.create_group(draft, id, code, call.now())?;
        scene.revise(GroupChanges::default(), given.owner_settings())?;
        scenes::group::save(call.work, &scene, Effects::none())?;
        let seen = scenes::group::open_staged(call.work, &scene.caller, &scene.group.id, None).await?;
        Ok(GroupResult { group: seen.into() })
    }
}
