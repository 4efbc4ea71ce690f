use octane_policy::rides::{Ride, Seat};
use octane_policy::{GroupId, RideId};
use octane_store::{Path, Work, queries};
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::RideView;
use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable};
use crate::scenes;

/// A group's rides, latest start first; or the rides that the caller owns or is going to, latest joined first.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ListRides {
    group_id: Option<GroupId>,
    page_size: Option<PageSize>,
    page_token: Option<PageToken>,
}

impl Callable for ListRides {
    const NAME: &str = "list-rides";
    const REMEMBERED: bool = false;
    type Output = Page<RideView>;

    fn reads(&self, call: &Call) -> Vec<Path> {
        self.group_id.as_ref().map(|id| scenes::group::reads(id, call.uid)).unwrap_or_default()
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let (paging, caller, uid) = (call.paging(self.page_size, self.page_token), call.caller()?, call.uid);
        let show =
            |work: &Work, id: &RideId| Ok(scenes::ride::assemble(work, caller.clone(), id)?.ok().map(RideView::from));
        let Some(group_id) = &self.group_id else {
            let reads = |seat: &Seat| scenes::ride::reads(&seat.ride_id, uid);
            return paging
                .joined(call.work, queries::seats_going(uid), reads, |work, seat| show(work, &seat.ride_id))
                .await;
        };
        call.open_group(group_id, None).await?.may_list_rides()?;
        let reads = |ride: &Ride| scenes::ride::reads(&ride.id, uid);
        paging.joined(call.work, queries::rides_in_group(group_id), reads, |work, ride| show(work, &ride.id)).await
    }
}
