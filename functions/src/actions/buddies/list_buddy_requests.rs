use octane_policy::social::Pair;
use octane_store::{Work, keys, queries};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::actions::views::{Person, listed_account};
use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, ReadBudget};

/// The open requests to and from the caller.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ListBuddyRequests {
    page_size: Option<PageSize>,
    page_token: Option<PageToken>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct BuddyRequest {
    #[serde(flatten)]
    person: Person,
    direction: Direction,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
enum Direction {
    Sent,
    Received,
}

impl Callable for ListBuddyRequests {
    const NAME: &str = "list-buddy-requests";
    const REMEMBERED: bool = false;
    const READ_BUDGET: ReadBudget = ReadBudget::PerPageItem;
    type Output = Page<BuddyRequest>;

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let paging = call.paging(self.page_size, self.page_token);
        let uid = call.uid;
        let show = |work: &Work, pair: Pair| {
            let open = listed_account(work, pair.other_than(uid))?.zip(pair.requester(work.now()));
            Ok(open.map(|(other, requester)| BuddyRequest {
                person: Person::of(&other),
                direction: if requester == uid { Direction::Sent } else { Direction::Received },
            }))
        };
        let reads = |pair: &Pair| vec![keys::account(pair.other_than(uid)).path];
        paging.joined(call.work, queries::buddy_requests_of(uid), reads, show).await
    }
}
