use octane_policy::visibility::Person;
use octane_policy::{Asset, GroupId, RideId};
use octane_store::{Path, queries};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::people;
use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, ReadBudget, args};
use crate::scenes;

/// For the owner and admins: who is barred from a ride or a group. Someone whom `get-people` would leave
/// out is called "Unknown rider".
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ListBarred {
    ride_id: Option<RideId>,
    group_id: Option<GroupId>,
    page_size: Option<PageSize>,
    page_token: Option<PageToken>,
}

impl Callable for ListBarred {
    const NAME: &str = "list-barred";
    const REMEMBERED: bool = false;
    const READ_BUDGET: ReadBudget = ReadBudget::PerPageItem;
    type Output = Page<Person>;

    fn reads(&self, call: &Call) -> Vec<Path> {
        match (&self.ride_id, &self.group_id) {
            (Some(id), _) => scenes::ride::reads_for_visitor(id, call.uid),
            (None, Some(id)) => scenes::group::reads_for_visitor(id, call.uid),
            (None, None) => Vec::new(),
        }
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let paging = call.paging(self.page_size, self.page_token);
        match args::required_asset(&self.ride_id, &self.group_id)? {
            Asset::Ride(id) => {
                call.open_ride(&id).await?.may_list_outsiders()?;
                people(
                    &paging,
                    call.work,
                    queries::ride_bars(&id),
                    |seat| &seat.uid,
                    |gate, _, person| gate.barred(call.uid, person),
                )
                .await
            }
            Asset::Group(id) => {
                call.open_group(&id, None).await?.may_administer()?;
                people(
                    &paging,
                    call.work,
                    queries::group_bars(&id),
                    |bar| &bar.uid,
                    |gate, _, person| gate.barred(call.uid, person),
                )
                .await
            }
        }
    }
}
