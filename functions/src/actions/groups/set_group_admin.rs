use octane_policy::{GroupId, Uid};
use octane_store::Path;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes::{self, blocks};

/// Grants or revokes the admin role. For the owner, subscribed or not. An admin must be a member and a subscriber.
/// A block between the two stops a grant, but never a revocation.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct SetGroupAdmin {
    group_id: GroupId,
    uid: Uid,
    admin: bool,
}

impl Callable for SetGroupAdmin {
    const NAME: &str = "set-group-admin";
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        [scenes::group::reads_with(&self.group_id, call.uid, &self.uid), blocks::reads_between(call.uid, &self.uid)]
            .concat()
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let scene = call.open_group(&self.group_id, None).await?;
        let (person, mut membership) = scenes::group::member(call.work, &self.group_id, &self.uid).await?;
        let person = if self.admin { blocks::reachable(call.work, call.uid, &self.uid).await? } else { person };
        call.work.apply(scene.set_admin(person.as_ref().map(|person| (person, &mut membership)), self.admin)?)?;
        call.work.save(&membership)?;
        Ok(Empty {})
    }
}
