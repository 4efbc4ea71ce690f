//! Telling a ride's riders or a group's members, a page at a time.

use octane_policy::effects::Audience;
use octane_policy::groups::Standing;
use octane_policy::messages::Notice;
use octane_policy::rides::{Circle, Ride, Seat};
use octane_policy::{Asset, Uid};
use octane_store::{Batch, Cursor, Work, keys, queries};

use super::{PAGE, Progress};
use crate::app::error::Result;

pub(super) async fn to_page(
    work: &mut Work,
    asset: &Asset,
    audience: Audience,
    except: Option<&Uid>,
    notice: &Notice,
    cursor: Option<Cursor>,
) -> Result<Progress> {
    let mut owner = None;
    let (progress, people): (_, Vec<_>) = match asset {
        Asset::Ride(id) => {
            let tells_owner = audience == Audience::Managers && cursor.is_none();
            let query = match audience {
                Audience::Everyone if notice.is_for_those_waiting() => queries::places_held(id),
                Audience::Everyone => queries::riders(id),
                Audience::Admins | Audience::Managers => queries::ride_admins(id),
            };
            let Batch { rows, resume } = work.batch(&query.after(cursor), PAGE).await?;
            let seats: Vec<_> = rows.into_iter().map(|row| row.document).filter(Seat::hears_news).collect();
            let needs_ride = tells_owner || seats.iter().any(|seat| seat.started);
            let ride = if needs_ride { work.peek(&keys::ride(id)).await? } else { None };
            let seats = without_leavers(work, ride.as_ref(), seats).await?.into_iter();
            owner = ride.filter(|_| tells_owner).and_then(|ride| ride.owner_uid);
            (
                Progress::after(resume),
                seats.map(|seat| (seat.uid, seat.admin_spell)).chain(owner.clone().map(|uid| (uid, None))).collect(),
            )
        }
        Asset::Group(id) => {
            let query = match audience {
                Audience::Admins | Audience::Managers => queries::group_admins(id),
                Audience::Everyone => queries::members_standing(id, Standing::Member),
            };
            let Batch { rows, resume } = work.batch(&query.after(cursor), PAGE).await?;
            (
                Progress::after(resume),
                rows.into_iter().map(|row| (row.document.uid, row.document.admin_spell)).collect(),
            )
        }
    };
    work.load(people.iter().map(|(uid, _)| keys::account(uid).path).collect()).await?;
    for (uid, admin_spell) in people.iter().filter(|(uid, _)| Some(uid) != except) {
        let audience = if owner.as_ref() == Some(uid) { Audience::Everyone } else { audience };
        if work.loaded(&keys::account(uid))?.is_some_and(|person| audience.includes(&person, *admin_spell, work.now()))
        {
            work.notify(uid, notice.clone())?;
        }
    }
    Ok(progress)
}

/// Only a started seat outlives its membership, so only those are looked into.
async fn without_leavers(work: &mut Work, ride: Option<&Ride>, seats: Vec<Seat>) -> Result<Vec<Seat>> {
    let Some((ride, group_id)) = ride.and_then(|ride| Some((ride, ride.group_id.as_ref()?))) else { return Ok(seats) };
    let (started, mut kept): (Vec<_>, Vec<_>) = seats.into_iter().partition(|seat| seat.started);
    let memberships = started.iter().map(|seat| keys::membership(group_id, &seat.uid).path);
    work.load(memberships.chain([keys::group(group_id).path]).collect()).await?;
    let group = work.loaded(&keys::group(group_id))?;
    for seat in started {
        let membership = work.loaded(&keys::membership(group_id, &seat.uid))?;
        if seat.hears_news_in(ride, Circle::around(ride, group.as_ref(), membership.as_ref())) {
            kept.push(seat);
        }
    }
    Ok(kept)
}
