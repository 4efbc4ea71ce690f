use octane_policy::GroupId;
use octane_store::{Path, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes;

/// Leaves a group. For any member but the owner. It cancels the caller's RSVPs on the group's rides, except rides that
/// they own or have started.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct LeaveGroup {
    group_id: GroupId,
}

impl Callable for LeaveGroup {
    const NAME: &str = "leave-group";
    const BATCHED_BY: Option<&str> = Some("groupId");
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::group::reads(&self.group_id, call.uid)
    }

    fn later_reads(&self, call: &Call) -> Vec<Path> {
        let book = call.work.loaded(&keys::group_book(&self.group_id)).ok().flatten();
        book.map(|book| scenes::group::seat_reads(&book, call.uid)).unwrap_or_default()
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let mut scene = call.open_group(&self.group_id, None).await?;
        let mut seats = scenes::group::seats(call.work, &scene.book, call.uid).await?;
        let effects = scene.leave(&mut seats)?;
        scenes::group::save(call.work, &scene, effects)?;
        scenes::group::save_seats(call.work, &seats)?;
        Ok(Empty {})
    }
}
