use octane_policy::GroupId;
use octane_store::{Path, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::{GroupResult, GroupView};
use crate::app::error::Result;
use crate::call::args::TypedInviteCode;
use crate::call::{Call, Callable};
use crate::scenes;

/// Returns a group. A private group is found only by its members, and by a caller who gives its invite code.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct GetGroup {
    /// It can be left out if `inviteCode` is given.
    group_id: Option<GroupId>,
    invite_code: Option<TypedInviteCode>,
}

impl Callable for GetGroup {
    const NAME: &str = "get-group";
    const REMEMBERED: bool = false;
    const FINDS_GROUP_BY_CODE: bool = true;
    type Output = GroupResult;

    fn reads(&self, call: &Call) -> Vec<Path> {
        self.group_id
            .as_ref()
            .or(call.invited_to)
            .map(|id| scenes::group::reads_for_visitor(id, call.uid))
            .unwrap_or_default()
    }

    async fn run(self, call: &mut Call<'_>) -> Result<GroupResult> {
        let scene = call.open_invited(self.group_id.as_ref(), self.invite_code.as_deref()).await?;
        scene.may_read()?;
        let mut hidden_ride_ids = None;
        if scene.is_run_by_caller() {
            call.work.load(scenes::group::seat_reads(&scene.book, call.uid)).await?;
            let mut rides = Vec::new();
            for ride in call.work.peek_all(scene.book.rides.ids().map(keys::ride).collect()).await? {
                let seat = scenes::ride::seat(call.work, &ride.id, call.uid)?;
                rides.push((ride, seat));
            }
            hidden_ride_ids = call.work.consult(|_, gate| gate.hidden_rides(&scene, &rides)).await?;
        }
        Ok(GroupResult { group: GroupView::from(scene).with_hidden_rides(hidden_ride_ids) })
    }
}
