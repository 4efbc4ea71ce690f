use octane_policy::groups::Standing;
use octane_policy::social::Pair;
use octane_policy::{Account, Time, Uid};
use octane_store::{Path, Work, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes::{self, blocks};

/// Ends the pair's friendship, requests and offers, and hides the caller's rides and groups from that person wherever they
/// have no seat or membership. They are not told. One user can block 1,000.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct BlockUser {
    uid: Uid,
}

impl Callable for BlockUser {
    const NAME: &str = "block-user";
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        let pair = Pair::strangers(call.uid, &self.uid).map(|pair| keys::pair(&pair.people).path);
        let rest = [keys::account(&self.uid).path, keys::block(call.uid, &self.uid).path, blocks::summary(call.uid)];
        pair.into_iter().chain(rest).collect()
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let (caller, strangers) = (call.caller()?, Pair::strangers(call.uid, &self.uid)?);
        if call.work.get(&keys::block(call.uid, &self.uid)).await?.is_some() {
            return Ok(Empty {});
        }
        let (key, person) = (keys::block_summary(call.uid), super::accused(call.work, Some(&self.uid)).await?);
        let mut summary = call.work.get(&key).await?.unwrap_or_default();
        call.work.save(&summary.add(call.uid, person.as_ref(), call.now())?)?;
        call.work.put(&key, &summary)?;
        call.work.mark_blocked(&self.uid);

        let mut pair = call.work.get(&keys::pair(&strangers.people)).await?.unwrap_or(strangers);
        pair.part();
        call.work.save(&pair)?;
        let now = call.now();
        let sides: Vec<_> = person.iter().flat_map(|person| [(&caller, &person.uid), (person, &caller.uid)]).collect();
        call.work.load(sides.iter().flat_map(|(owner, other)| places(owner, other, now)).collect()).await?;
        for (owner, other) in sides {
            end_requests_and_offers(call.work, owner, other).await?;
        }
        Ok(Empty {})
    }
}

/// Where `other` could stand in what `owner` owns.
fn places(owner: &Account, other: &Uid, now: Time) -> Vec<Path> {
    let seats = owner.rides.pending_ids(now).map(|id| keys::seat(id, other).path);
    seats.chain(owner.groups.iter().map(|id| keys::membership(id, other).path)).collect()
}

/// The places are guarded, absent ones too, so that no request or offer slips in.
async fn end_requests_and_offers(work: &mut Work, owner: &Account, other: &Uid) -> Result {
    for id in owner.rides.pending_ids(work.now()) {
        let seat = work.get(&keys::seat(id, other)).await?;
        let Some(mut seat) = seat.filter(|seat| seat.waiting.is_some() || seat.offer_id.is_some()) else { continue };
        if let Some(mut ride) = work.peek(&keys::ride(id)).await? {
            work.apply(ride.part_with(&mut seat))?;
            work.save(&ride)?;
            work.save(&seat)?;
        }
    }
    for id in &owner.groups {
        let membership = work.get(&keys::membership(id, other)).await?;
        let Some(mut membership) = membership.filter(|it| it.standing == Standing::Requested || it.offer_id.is_some())
        else {
            continue;
        };
        work.load(scenes::group::reads(id, other)).await?;
        if let Some((mut group, mut book)) = scenes::group::group_and_book(work, id)? {
            work.apply(membership.part_with_owner(&mut group, &mut book))?;
            work.save(&book)?;
            work.save(&membership)?;
        }
    }
    Ok(())
}
