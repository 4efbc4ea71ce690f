use octane_policy::GroupId;
use octane_store::Path;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes;
use crate::scenes::holdings;

/// Deletes a group. For the owner, subscribed or not. Its rides become standalone, and only their riders can see them.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct DeleteGroup {
    group_id: GroupId,
}

impl Callable for DeleteGroup {
    const NAME: &str = "delete-group";
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::group::reads(&self.group_id, call.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let mut scene = call.open_group(&self.group_id, None).await?;
        call.work.apply(scene.delete()?)?;
        call.work.save(&scene.caller)?;
        holdings::delete_group(call.work, &self.group_id, call.uid);
        Ok(Empty {})
    }
}
