use octane_policy::OfferId;
use octane_policy::transfers::OfferScene;
use octane_store::{Path, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::OfferResult;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes::{self, blocks};

/// Accepts an offer. The caller becomes the owner of the ride or group, which thaws if it was frozen. A ride's
/// recipient who is no longer eligible gets an upsell, and has 24 hours from losing eligibility in which to subscribe.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct AcceptTransfer {
    offer_id: OfferId,
}

impl Callable for AcceptTransfer {
    const NAME: &str = "accept-transfer";
    type Output = OfferResult;

    fn reads(&self, call: &Call) -> Vec<Path> {
        vec![keys::offer(&self.offer_id).path, blocks::summary(call.uid)]
    }

    async fn run(self, call: &mut Call<'_>) -> Result<OfferResult> {
        let scene = super::answer(call, &self.offer_id, OfferScene::accept).await?;
        if let Some(id) = scene.offer.asset().group_id() {
            scenes::group::review_requests(call.work, id, call.uid).await?;
        }
        OfferResult::of(call, &scene).await
    }
}
