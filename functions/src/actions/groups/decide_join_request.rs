use octane_policy::{GroupId, Refuse, Uid};
use octane_store::{Path, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes::{self, blocks};

/// Approves or rejects a request to join. For the owner and admins, while subscribed.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct DecideJoinRequest {
    group_id: GroupId,
    uid: Uid,
    approve: bool,
    /// With a rejection, also bars the person. The group is then hidden from them until they are readmitted.
    bar: Option<bool>,
}

impl Callable for DecideJoinRequest {
    const NAME: &str = "decide-join-request";
    const BATCHED_BY: Option<&str> = Some("groupId");
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        [scenes::group::reads_with(&self.group_id, call.uid, &self.uid), vec![blocks::summary(&self.uid)]].concat()
    }

    fn later_reads(&self, call: &Call) -> Vec<Path> {
        if self.bar != Some(true) {
            return scenes::group::later_reads(call.work, &self.group_id, &self.uid);
        }
        let book = call.work.loaded(&keys::group_book(&self.group_id)).ok().flatten();
        book.map(|book| scenes::group::seat_reads(&book, &self.uid)).unwrap_or_default()
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let bar = self.bar == Some(true);
        if bar && self.approve {
            return Err(Refuse::BarWithApproval.into());
        }
        let mut scene = call.open_group(&self.group_id, None).await?;
        let (mut person, mut request) = scenes::group::member(call.work, &self.group_id, &self.uid).await?;
        let effects = if bar {
            let mut seats = scenes::group::seats(call.work, &scene.book, &self.uid).await?;
            let effects = scene.reject_and_bar(person.as_mut().map(|person| (person, &mut request)), &mut seats)?;
            scenes::group::save_seats(call.work, &seats)?;
            if let Some(person) = &person {
                call.work.save(person)?;
            }
            effects
        } else {
            let is_void = call.work.consult(|_, gate| gate.voids_join_request(&scene.group, &request)).await?;
            let person = if is_void { None } else { person };
            scene.decide_request(person.as_ref().map(|person| (person, &mut request)), self.approve)?
        };
        scenes::group::save(call.work, &scene, effects)?;
        call.work.save(&request)?;
        Ok(Empty {})
    }
}
