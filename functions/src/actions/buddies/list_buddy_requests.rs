use octane_policy::social::Pair;
use octane_policy::visibility::{Person, Visibility};
use octane_store::{Path, Work, keys, queries};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, ReadBudget};
use crate::scenes::blocks;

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

    fn reads(&self, call: &Call) -> Vec<Path> {
        vec![blocks::summary(call.uid)]
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let paging = call.paging(self.page_size, self.page_token);
        let uid = call.uid;
        let show = |work: &Work, gate: Visibility, pair: Pair| {
            let person = work.loaded(&keys::account(pair.other_than(uid)))?.and_then(|other| gate.person(uid, &other));
            Ok(person.zip(pair.requester(work.now())).map(|(person, requester)| BuddyRequest {
                person,
                direction: if requester == uid { Direction::Sent } else { Direction::Received },
            }))
        };
        let reads = |pair: &Pair| vec![keys::account(pair.other_than(uid)).path];
        paging.joined(call.work, queries::buddy_requests_of(uid), reads, show).await
    }
}
