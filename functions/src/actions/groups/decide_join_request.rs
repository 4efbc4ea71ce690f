use octane_policy::{GroupId, Uid};
use octane_store::Path;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes;

/// Approves or rejects a request to join. For the owner and admins, while subscribed.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct DecideJoinRequest {
    group_id: GroupId,
    uid: Uid,
    approve: bool,
}

impl Callable for DecideJoinRequest {
    const NAME: &str = "decide-join-request";
    const CROWDS_ON: Option<&str> = Some("groupId");
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::group::reads_with(&self.group_id, call.uid, &self.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let mut scene = call.open_group(&self.group_id, None).await?;
        let (person, mut request) = scenes::group::member(call.work, &self.group_id, &self.uid).await?;
        let effects = scene.decide_request(person.as_ref().map(|person| (person, &mut request)), self.approve)?;
        scenes::group::save(call.work, &scene, effects)?;
        call.work.save(&request)?;
        Ok(Empty {})
    }
}
