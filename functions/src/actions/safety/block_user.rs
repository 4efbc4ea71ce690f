use octane_policy::safety::{Block, BlockScene};
use octane_policy::social::Pair;
use octane_policy::{Asset, GroupId, RideId, Uid};
use octane_store::{Path, Work, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes::{self, blocks};

/// Blocks a user, who is not told. It ends any friendship, requests and offers between the two. It also hides the
/// caller's rides and groups from that user, except where they have a seat or a membership. One user can block 1,000.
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
        let strangers = Pair::strangers(call.uid, &self.uid)?;
        let summary_key = keys::block_summary(call.uid);
        let mut scene = BlockScene {
            caller: call.caller()?,
            person: super::target_account(call.work, Some(&self.uid)).await?,
            summary: call.work.get(&summary_key).await?.unwrap_or_default(),
            pair: call.work.get(&keys::pair(&strangers.people)).await?.unwrap_or(strangers),
            already_blocked: call.work.get(&keys::block(call.uid, &self.uid)).await?.is_some(),
            now: call.now(),
        };
        let name = call.work.consult(|_, gate| gate.name_to_keep(&scene)).await?;
        let Some(block) = scene.block()? else { return Ok(Empty {}) };

        // Missing seats and memberships are guarded too, so that a concurrent request or offer conflicts.
        let places = scene.assets_affected();
        call.work.load_guarded(places.iter().map(|(asset, uid)| path_of(asset, uid)).collect()).await?;
        for (asset, uid) in &places {
            match asset {
                Asset::Ride(id) => end_on_ride(call.work, id, uid).await?,
                Asset::Group(id) => end_in_group(call.work, id, uid).await?,
            }
        }

        // The block is staged last, so that only an earlier one can void the request of a rider who has been let in.
        call.work.save(&Block { name, ..block })?;
        call.work.save(&scene.pair)?;
        call.work.put(&summary_key, &scene.summary)?;
        call.work.mark_blocked(&self.uid);
        Ok(Empty {})
    }
}

fn path_of(asset: &Asset, uid: &Uid) -> Path {
    match asset {
        Asset::Ride(id) => keys::seat(id, uid).path,
        Asset::Group(id) => keys::membership(id, uid).path,
    }
}

async fn end_on_ride(work: &mut Work, id: &RideId, uid: &Uid) -> Result {
    let mut seat = scenes::ride::seat(work, id, uid)?;
    if seat.has_request_or_offer()
        && let Some(mut ride) = work.peek(&keys::ride(id)).await?
    {
        scenes::ride::end_void_request(work, &mut ride, &mut seat).await?;
        work.apply(ride.part_with(&mut seat))?;
        work.save(&ride)?;
        work.save(&seat)?;
    }
    Ok(())
}

async fn end_in_group(work: &mut Work, id: &GroupId, uid: &Uid) -> Result {
    let mut membership = scenes::group::membership(work, id, uid)?;
    if !membership.has_request_or_offer() {
        return Ok(());
    }
    work.load(scenes::group::reads(id, uid)).await?;
    if let Some((mut group, mut book)) = scenes::group::group_and_book(work, id)? {
        work.apply(membership.part_with_owner(&mut group, &mut book))?;
        work.save(&book)?;
        work.save(&membership)?;
    }
    Ok(())
}
