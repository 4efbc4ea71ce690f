use octane_policy::OfferId;
use octane_store::{Path, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::OfferResult;
use crate::app::error::Result;
use crate::call::{Call, Callable};

/// Declines an offer. For its recipient.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct DeclineTransfer {
    offer_id: OfferId,
    /// The recipient skipped the upsell screen, which counts as `cancelled` and not `declined`.
    dismissed_upsell: Option<bool>,
}

impl Callable for DeclineTransfer {
    const NAME: &str = "decline-transfer";
    type Output = OfferResult;

    fn reads(&self, _: &Call) -> Vec<Path> {
        vec![keys::offer(&self.offer_id).path]
    }

    async fn run(self, call: &mut Call<'_>) -> Result<OfferResult> {
        let dismissed_upsell = self.dismissed_upsell.unwrap_or(false);
        let scene =
            super::answer(call, &self.offer_id, |scene, caller| scene.decline(caller, dismissed_upsell)).await?;
        OfferResult::of(call, &scene).await
    }
}
