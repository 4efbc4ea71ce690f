use octane_policy::visibility::Person;
use octane_store::{Path, queries};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::people;
use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, ReadBudget};
use crate::scenes::blocks;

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

    fn reads(&self, call: &Call) -> Vec<Path> {
        vec![blocks::summary(call.uid)]
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let paging = call.paging(self.page_size, self.page_token);
        let uid = call.uid;
        let query = queries::buddies_of(uid);
        people(&paging, call.work, query, |pair| pair.other_than(uid), |gate, _, buddy| gate.person(uid, buddy)).await
    }
}
