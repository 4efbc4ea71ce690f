use octane_policy::messages::Cause;
use octane_policy::transfers::{Offer, OfferScene};
use octane_policy::{Asset, GroupId, OfferId, RideId, Uid};
use octane_store::{Path, Work, random};
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::OfferResult;
use crate::app::error::Result;
use crate::call::{Call, Callable, args};
use crate::scenes::{self, blocks};

/// Offers a ride that has not started to an eligible rider, or a group to one of its admins, for 7 days.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct OfferTransfer {
    ride_id: Option<RideId>,
    group_id: Option<GroupId>,
    to_uid: Uid,
}

impl Callable for OfferTransfer {
    const NAME: &str = "offer-transfer";
    type Output = OfferResult;

    fn reads(&self, call: &Call) -> Vec<Path> {
        let scene = match (&self.ride_id, &self.group_id) {
            (Some(id), _) => scenes::ride::reads_with(id, call.uid, &self.to_uid),
            (None, Some(id)) => scenes::group::reads_with(id, call.uid, &self.to_uid),
            (None, None) => Vec::new(),
        };
        [scene, blocks::reads_between(call.uid, &self.to_uid)].concat()
    }

    async fn run(self, call: &mut Call<'_>) -> Result<OfferResult> {
        let offer = match args::required_asset(&self.ride_id, &self.group_id)? {
            Asset::Ride(id) => offer_ride(call, &id, &self.to_uid).await?,
            Asset::Group(id) => offer_group(call, &id, &self.to_uid).await?,
        };
        call.work.save(&offer)?;
        let scene = scenes::offer::assemble(call.work, offer)?.ok_or_else(Offer::missing)?;
        OfferResult::of(call, &scene).await
    }
}

async fn offer_ride(call: &mut Call<'_>, id: &RideId, to: &Uid) -> Result<Offer> {
    let mut ride = call.open_ride(id).await?;
    let latest = settle_latest(call.work, ride.ride.offer_id.as_ref()).await?;
    let (person, mut seat) = scenes::ride::candidate(call.work, &ride, to).await?;
    let rider = person.as_ref().map(|person| (person, &mut seat));
    let (offer, effects) = ride.offer(latest.as_ref(), rider, OfferId::new(random::entropy()))?;
    scenes::ride::save(call.work, &ride, effects)?;
    call.work.save(&seat)?;
    Ok(offer)
}

async fn offer_group(call: &mut Call<'_>, id: &GroupId, to: &Uid) -> Result<Offer> {
    let mut group = call.open_group(id, None).await?;
    let latest = settle_latest(call.work, group.book.offer_id.as_ref()).await?;
    let (_, mut membership) = scenes::group::member(call.work, id, to).await?;
    let person = blocks::reachable(call.work, call.uid, to).await?;
    let member = person.as_ref().map(|person| (person, &mut membership));
    let (offer, effects) = group.offer(latest.as_ref(), member, OfferId::new(random::entropy()))?;
    scenes::group::save(call.work, &group, effects)?;
    call.work.save(&membership)?;
    Ok(offer)
}

/// Loads the asset's latest offer. If that has ended but is not closed yet, it is closed in the new offer's commit.
async fn settle_latest(work: &mut Work, id: Option<&OfferId>) -> Result<Option<OfferScene>> {
    let mut latest = scenes::offer::find(work, id).await?;
    if let Some(latest) = &mut latest {
        let effects = latest.settle(Cause::Activity);
        scenes::offer::save(work, latest, effects)?;
    }
    Ok(latest)
}
