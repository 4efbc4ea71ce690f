//! Telling a ride's riders or a group's members, a page at a time.

use octane_policy::effects::Audience;
use octane_policy::groups::{Membership, Standing};
use octane_policy::messages::Notice;
use octane_policy::rides::{Ride, Seat};
use octane_policy::{Asset, GroupId, RideId, Uid};
use octane_store::{Batch, Cursor, Work, keys, queries};

use super::Progress;
use crate::app::error::Result;
use crate::scenes;

/// Someone who may be told, if their account shows that they are in the audience.
struct Candidate {
    uid: Uid,
    is_owner: bool,
    admin_spell: Option<u32>,
}

/// A page of candidates, and the cursor to resume from.
type Page = (Vec<Candidate>, Option<Cursor>);

pub(super) async fn to_page(
    work: &mut Work,
    asset: &Asset,
    audience: Audience,
    except: Option<&Uid>,
    notice: &Notice,
    cursor: Option<Cursor>,
) -> Result<Progress> {
    let (candidates, resume) = match asset {
        Asset::Ride(id) => riders(work, id, audience, notice, cursor).await?,
        Asset::Group(id) => members(work, id, audience, cursor).await?,
    };
    work.load(candidates.iter().map(|candidate| keys::account(&candidate.uid).path).collect()).await?;
    for Candidate { uid, is_owner, admin_spell } in candidates {
        let Some(person) = work.loaded(&keys::account(&uid))? else { continue };
        if Some(&uid) != except && audience.reaches(&person, is_owner, admin_spell, work.now()) {
            work.notify(&uid, notice.clone())?;
        }
    }
    Ok(Progress::after(resume))
}

async fn members(work: &mut Work, id: &GroupId, audience: Audience, cursor: Option<Cursor>) -> Result<Page> {
    let query = match audience {
        Audience::Everyone => queries::members_standing(id, Standing::Member),
        Audience::Admins | Audience::Managers => queries::group_admins(id),
    };
    let Batch { rows, resume } = work.page(&query.after(cursor)).await?;
    let candidate = |Membership { uid, admin_spell, .. }| Candidate { uid, is_owner: false, admin_spell };
    Ok((rows.into_iter().map(|row| candidate(row.document)).collect(), resume))
}

async fn riders(
    work: &mut Work,
    id: &RideId,
    audience: Audience,
    notice: &Notice,
    cursor: Option<Cursor>,
) -> Result<Page> {
    // The query for admins cannot find the owner, who has no grant. So the first page adds them.
    let adds_owner = audience == Audience::Managers && cursor.is_none();
    let query = match audience {
        Audience::Everyone if notice.is_for_those_waiting() => queries::places_held(id),
        Audience::Everyone => queries::riders(id),
        Audience::Admins | Audience::Managers => queries::ride_admins(id),
    };
    let Batch { rows, resume } = work.page(&query.after(cursor)).await?;
    let mut seats: Vec<_> = rows.into_iter().map(|row| row.document).filter(Seat::hears_news).collect();
    let needs_ride = adds_owner || seats.iter().any(|seat| seat.started);
    let ride = if needs_ride { work.peek(&keys::ride(id)).await? } else { None };
    if let Some(ride) = &ride {
        seats = without_former_members(work, ride, seats).await?;
    }
    let candidate = |Seat { uid, admin_spell, .. }| Candidate { uid, is_owner: false, admin_spell };
    let mut candidates: Vec<_> = seats.into_iter().map(candidate).collect();
    if adds_owner && let Some(uid) = ride.and_then(|ride| ride.owner_uid) {
        candidates.push(Candidate { uid, is_owner: true, admin_spell: None });
    }
    Ok((candidates, resume))
}

/// Leaves out the riders who have left the ride's group. Leaving cancels a seat unless its rider has started, so only
/// started seats are checked.
async fn without_former_members(work: &mut Work, ride: &Ride, seats: Vec<Seat>) -> Result<Vec<Seat>> {
    let Some(group_id) = &ride.group_id else { return Ok(seats) };
    let (started, mut kept): (Vec<_>, Vec<_>) = seats.into_iter().partition(|seat| seat.started);
    let memberships = started.iter().map(|seat| keys::membership(group_id, &seat.uid).path);
    work.load(memberships.chain([keys::group(group_id).path]).collect()).await?;
    for seat in started {
        if seat.hears_news_in(ride, scenes::ride::group_relation(work, ride, &seat.uid)?) {
            kept.push(seat);
        }
    }
    Ok(kept)
}
