use octane_store::queries;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::{Person, people};
use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, ReadBudget};

/// The people whom the caller has blocked, latest first.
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

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let paging = call.paging(self.page_size, self.page_token);
        people(&paging, call.work, queries::blocks_by(call.uid), |block| &block.uid).await
    }
}
