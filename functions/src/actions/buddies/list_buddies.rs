use octane_policy::social::Pair;
use octane_store::{Work, keys, queries};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::{Person, listed_account};
use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, ReadBudget};

/// The caller's buddies.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ListBuddies {
    page_size: Option<PageSize>,
    page_token: Option<PageToken>,
}

impl Callable for ListBuddies {
    const NAME: &str = "list-buddies";
    const REMEMBERED: bool = false;
    const READ_BUDGET: ReadBudget = ReadBudget::PerPageItem;
    type Output = Page<Person>;

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let paging = call.paging(self.page_size, self.page_token);
        let uid = call.uid;
        let show = |work: &Work, pair: Pair| Ok(listed_account(work, pair.other_than(uid))?.as_ref().map(Person::of));
        paging
            .joined(call.work, queries::buddies_of(uid), |pair| vec![keys::account(pair.other_than(uid)).path], show)
            .await
    }
}
