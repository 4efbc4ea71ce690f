use octane_policy::RideId;
use octane_policy::rides::{RideRole, Rsvp, Seat};
use octane_policy::transfers::Prospects;
use octane_policy::visibility::{Person, Visibility};
use octane_store::{Path, Work, keys, queries};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, ReadBudget};
use crate::scenes;

/// The riders who said `yes` or `maybe`, in the order in which they joined. If the ride requires approval, only its
/// riders can list them. A caller who is not going does not get the riders who have blocked them.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ListParticipants {
    ride_id: RideId,
    page_size: Option<PageSize>,
    page_token: Option<PageToken>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Participant {
    #[serde(flatten)]
    person: Person,
    rsvp: Option<Rsvp>,
    role: RideRole,
    /// Whether the caller has blocked this rider.
    blocked: bool,
    /// For the owner alone.
    #[serde(flatten)]
    prospects: Option<Prospects>,
}

impl Callable for ListParticipants {
    const NAME: &str = "list-participants";
    const REMEMBERED: bool = false;
    const READ_BUDGET: ReadBudget = ReadBudget::PerPageItem;
    type Output = Page<Participant>;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::ride::reads_for_visitor(&self.ride_id, call.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let scene = call.open_ride(&self.ride_id).await?;
        scene.may_list_riders()?;
        // Leaving a group cancels a seat unless its rider has started, so only those riders' memberships are needed.
        let group = self.ride_id.home_group();
        let membership = |seat: &Seat| match &group {
            Some(group) if seat.started => Some(keys::membership(group, &seat.uid)),
            _ => None,
        };
        let reads = |seat: &Seat| {
            membership(seat).map(|key| key.path).into_iter().chain([keys::account(&seat.uid).path]).collect()
        };
        let show = |work: &Work, gate: Visibility, seat: Seat| {
            let Some(rider) = work.loaded(&keys::account(&seat.uid))? else { return Ok(None) };
            let membership = membership(&seat).map(|key| work.loaded(&key)).transpose()?.flatten();
            let relation =
                seat.started.then(|| scenes::ride::group_relation(work, &scene.ride, &seat.uid)).transpose()?;
            Ok(gate.rider(&scene, &rider, &seat, membership.as_ref()).map(|person| Participant {
                person,
                rsvp: seat.rsvp,
                blocked: gate.has_blocked(&scene.caller.uid, &rider.uid),
                prospects: scene.prospects_of_rider(&rider, &seat, relation),
                role: scene.ride.role_of(&rider, &seat, scene.now),
            }))
        };
        let paging = call.paging(self.page_size, self.page_token);
        paging.joined(call.work, queries::riders(&self.ride_id), reads, show).await
    }
}
