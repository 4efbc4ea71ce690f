use octane_policy::RideId;
use octane_policy::visibility::{Person, Visibility};
use octane_store::{Path, queries};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::people;
use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, ReadBudget};
use crate::scenes::{self, blocks};

/// For the owner and admins: those who wait for approval, in the order in which they first asked.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ListRsvpRequests {
    ride_id: RideId,
    page_size: Option<PageSize>,
    page_token: Option<PageToken>,
}

impl Callable for ListRsvpRequests {
    const NAME: &str = "list-rsvp-requests";
    const REMEMBERED: bool = false;
    const READ_BUDGET: ReadBudget = ReadBudget::PerPageItem;
    type Output = Page<Person>;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::ride::reads_for_visitor(&self.ride_id, call.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let scene = call.open_ride(&self.ride_id).await?;
        scene.may_list_outsiders()?;
        let paging = call.paging(self.page_size, self.page_token);
        call.work.load(scene.ride.owner_uid.iter().map(blocks::summary).collect()).await?;
        let show = |gate: Visibility, seat: &_, asker: &_| gate.rsvp_asker(&scene, asker, seat);
        people(&paging, call.work, queries::rsvp_requests(&self.ride_id), |seat| &seat.uid, show).await
    }
}
