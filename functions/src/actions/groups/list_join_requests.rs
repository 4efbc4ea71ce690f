use octane_policy::GroupId;
use octane_policy::groups::Standing;
use octane_policy::visibility::{Person, Visibility};
use octane_store::{Path, queries};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::people;
use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, ReadBudget};
use crate::scenes::{self, blocks};

/// The people who have asked to join. For the owner and admins, while subscribed.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ListJoinRequests {
    group_id: GroupId,
    page_size: Option<PageSize>,
    page_token: Option<PageToken>,
}

impl Callable for ListJoinRequests {
    const NAME: &str = "list-join-requests";
    const REMEMBERED: bool = false;
    const READ_BUDGET: ReadBudget = ReadBudget::PerPageItem;
    type Output = Page<Person>;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::group::reads_for_visitor(&self.group_id, call.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let scene = call.open_group(&self.group_id, None).await?;
        scene.may_administer()?;
        let query = queries::members_standing(&self.group_id, Standing::Requested);
        let paging = call.paging(self.page_size, self.page_token);
        call.work.load(vec![blocks::summary(&scene.group.owner_uid)]).await?;
        let show = |gate: Visibility, request: &_, asker: &_| gate.join_asker(&scene, asker, request);
        people(&paging, call.work, query, |request| &request.uid, show).await
    }
}
