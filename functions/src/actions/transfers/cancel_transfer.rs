use octane_policy::OfferId;
use octane_policy::transfers::OfferScene;
use octane_store::{Path, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::OfferResult;
use crate::app::error::Result;
use crate::call::{Call, Callable};

/// Cancels an offer. For its sender.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct CancelTransfer {
    offer_id: OfferId,
}

impl Callable for CancelTransfer {
    const NAME: &str = "cancel-transfer";
    type Output = OfferResult;

    fn reads(&self, _: &Call) -> Vec<Path> {
        vec![keys::offer(&self.offer_id).path]
    }

    async fn run(self, call: &mut Call<'_>) -> Result<OfferResult> {
        let scene = super::answer(call, &self.offer_id, OfferScene::cancel).await?;
        OfferResult::of(call, &scene).await
    }
}
