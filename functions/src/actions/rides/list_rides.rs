use octane_policy::groups::GroupBook;
use octane_policy::rides::{Ride, RideScene, Seat};
use octane_policy::visibility::{Seen, Visibility};
use octane_policy::{GroupId, RideId, Time};
use octane_store::{Cursor, Path, Work, keys, queries};
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::RideView;
use crate::app::error::Result;
use crate::call::args::AnyCase;
use crate::call::paging::{Page, PageSize, PageToken, Paging};
use crate::call::{Call, Callable, ReadBudget};
use crate::jobs::timing::backfill_seat_times;
use crate::scenes;
use crate::scenes::blocks;

/// Lists a group's rides or, without `groupId`, the rides that the caller owns, is going to or has asked to join.
/// Without `when`, a group's rides come latest start first, and the caller's come most recently joined first.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ListRides {
    group_id: Option<GroupId>,
    when: Option<AnyCase<When>>,
    page_size: Option<PageSize>,
    page_token: Option<PageToken>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum When {
    /// Rides that have not completed, soonest start first.
    Upcoming,
    /// Rides that have completed, latest start first.
    Past,
}

impl Callable for ListRides {
    const NAME: &str = "list-rides";
    const REMEMBERED: bool = false;
    const READ_BUDGET: ReadBudget = ReadBudget::PerPageItem;
    type Output = Page<RideView>;

    fn reads(&self, call: &Call) -> Vec<Path> {
        match &self.group_id {
            Some(id) => scenes::group::reads_for_visitor(id, call.uid),
            None => vec![blocks::summary(call.uid)],
        }
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let paging = call.paging(self.page_size, self.page_token);
        let when = self.when.map(|when| when.0);
        match &self.group_id {
            None => of_caller(call, &paging, when).await,
            Some(id) => of_group(call, &paging, id, when).await,
        }
    }
}

fn view(scene: Option<Seen<RideScene>>, when: Option<When>) -> Option<RideView> {
    let fits = |scene: &RideScene| when.is_none_or(|when| scene.ride.is_completed(scene.now) == (when == When::Past));
    scene.filter(|scene| scene.shows_words() && fits(scene)).map(RideView::from)
}

async fn of_caller(call: &mut Call<'_>, paging: &Paging<'_>, when: Option<When>) -> Result<Page<RideView>> {
    let caller = call.caller()?;
    let uid = call.uid;
    if when.is_some() && !caller.seats_timed {
        Box::pin(backfill_seat_times(call.app, uid)).await?;
    }
    let query = match when {
        None => queries::seats_going(uid),
        Some(When::Upcoming) => queries::seats_ahead(uid, call.now()),
        Some(When::Past) => queries::seats_behind(uid, call.now()),
    };
    let show = |work: &Work, gate: Visibility, seat: Seat| {
        let scene = scenes::ride::open_loaded(work, gate, &caller, &seat.ride_id)?;
        Ok(view(scene.ok().filter(|scene| scene.is_in_own_list()), when))
    };
    paging.joined(call.work, query, |seat| scenes::ride::reads(&seat.ride_id, uid), show).await
}

async fn of_group(
    call: &mut Call<'_>,
    paging: &Paging<'_>,
    id: &GroupId,
    when: Option<When>,
) -> Result<Page<RideView>> {
    let group = call.open_group(id, None).await?;
    group.may_list_rides()?;
    let reads = |ride: &Ride| scenes::ride::reads(&ride.id, &group.caller.uid);
    let show = |work: &Work, gate: Visibility, ride: Ride| {
        Ok(view(scenes::ride::open_loaded(work, gate, &group.caller, &ride.id)?.ok(), when))
    };
    match when {
        Some(When::Upcoming) => pending(call.work, paging, &group.book, reads, show).await,
        Some(When::Past) | None => paging.joined(call.work, queries::rides_in_group(id), reads, show).await,
    }
}

/// A page of a group's pending rides. The book lists them all and they are few, so they are sorted in memory.
async fn pending(
    work: &mut Work,
    paging: &Paging<'_>,
    book: &GroupBook,
    reads: impl Fn(&Ride) -> Vec<Path>,
    show: impl Fn(&Work, Visibility, Ride) -> Result<Option<RideView>>,
) -> Result<Page<RideView>> {
    let scope = format!("upcoming in {}", book.group_id);
    let after: Option<(Time, RideId)> = paging.position(&scope, |token| Cursor::decode(&scope, token)).await?;
    let rides = work.peek_all(book.rides.ids().map(keys::ride).collect()).await?;
    work.load(rides.iter().flat_map(reads).collect()).await?;
    let show_all = |work: &Work, gate: Visibility| rides.iter().map(|ride| show(work, gate, ride.clone())).collect();
    let views: Result<Vec<_>> = work.consult(show_all).await?;
    let positioned = rides.into_iter().zip(views?).filter_map(|(ride, view)| Some(((ride.start_at, ride.id), view?)));
    let mut shown: Vec<_> = positioned.filter(|(position, _)| Some(position) > after.as_ref()).collect();
    shown.sort_by(|(one, _), (other, _)| one.cmp(other));
    let has_more = shown.len() > paging.size;
    let next_page_token = has_more.then(|| Cursor::encode(&scope, &shown[paging.size - 1].0));
    Ok(Page { items: shown.into_iter().take(paging.size).map(|(_, view)| view).collect(), next_page_token })
}
