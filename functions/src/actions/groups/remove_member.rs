use octane_policy::{GroupId, Uid};
use octane_store::{Path, Priority};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes;

/// Removes a member. The owner can remove anyone, and an admin can remove plain members. It works like leaving, with
/// three additions: the person's segment ends on any group ride that they do not own, the rides that they own leave the
/// group, and they need approval to come back.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct RemoveMember {
    group_id: GroupId,
    uid: Uid,
    /// Also bars the person, so the group is hidden from them until they are readmitted. Non-members can be barred too.
    bar: Option<bool>,
}

impl Callable for RemoveMember {
    const NAME: &str = "remove-member";
    const PRIORITY: Priority = Priority::Urgent;
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::group::reads_with(&self.group_id, call.uid, &self.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let mut scene = call.open_group(&self.group_id, None).await?;
        let (mut person, mut membership) = scenes::group::member(call.work, &self.group_id, &self.uid).await?;
        let mut seats = scenes::group::seats(call.work, &scene.book, &self.uid).await?;
        let member = person.as_mut().map(|person| (person, &mut membership));
        let effects = scene.remove_or_bar(member, &mut seats, self.bar == Some(true))?;
        scenes::group::save(call.work, &scene, effects)?;
        scenes::group::save_seats(call.work, &seats)?;
        call.work.save(&membership)?;
        if let Some(person) = &person {
            call.work.save(person)?;
        }
        Ok(Empty {})
    }
}
