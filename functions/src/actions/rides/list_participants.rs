use octane_policy::RideId;
use octane_policy::rides::{RideRole, Rsvp, Seat};
use octane_policy::transfers::Prospects;
use octane_store::{Path, Work, keys, queries};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::actions::views::{Person, listed_account};
use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, ReadBudget};
use crate::scenes;
use crate::scenes::blocks::Blocks;

/// The riders who said `yes` or `maybe`, in the order in which they joined. If the ride requires approval, only its
/// riders can list them.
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
        let blocks = Blocks::of(call.work, call.uid).await?;
        let show = |work: &Work, seat: Seat| {
            let blocked = blocks.has_blocked(work, &seat.uid)?;
            Ok(listed_account(work, &seat.uid)?.map(|rider| Participant {
                person: Person::of(&rider),
                rsvp: seat.rsvp,
                blocked,
                prospects: scene.prospects_of(&rider),
                role: scene.ride.role_of(&rider, &seat, scene.now),
            }))
        };
        let reads =
            |seat: &Seat| blocks.block_of(&seat.uid).into_iter().chain([keys::account(&seat.uid).path]).collect();
        let paging = call.paging(self.page_size, self.page_token);
        paging.joined(call.work, queries::riders(&self.ride_id), reads, show).await
    }
}
