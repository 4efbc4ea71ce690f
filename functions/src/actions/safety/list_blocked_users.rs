use octane_policy::visibility::Person;
use octane_store::{Path, queries};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::people;
use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, ReadBudget};
use crate::scenes::blocks;

/// The people whom the caller has blocked, latest first. Each keeps the name that the caller could see when
/// they blocked, or is called "Unknown rider".
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ListBlockedUsers {
    page_size: Option<PageSize>,
    page_token: Option<PageToken>,
}

impl Callable for ListBlockedUsers {
    const NAME: &str = "list-blocked-users";
    const REMEMBERED: bool = false;
    const READ_BUDGET: ReadBudget = ReadBudget::PerPageItem;
    type Output = Page<Person>;

    fn reads(&self, call: &Call) -> Vec<Path> {
        vec![blocks::summary(call.uid)]
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let paging = call.paging(self.page_size, self.page_token);
        people(
            &paging,
            call.work,
            queries::blocks_by(call.uid),
            |block| &block.uid,
            |gate, block, person| gate.blocked(block, person),
        )
        .await
    }
}
