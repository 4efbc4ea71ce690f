//! Offers of a ride or a group.

pub mod accept_transfer;
pub mod cancel_transfer;
pub mod decline_transfer;
pub mod list_transfers;
pub mod offer_transfer;
mod view;

use octane_policy::transfers::{Offer, OfferScene};
use octane_policy::{Decision, Effects, OfferId, Uid};

use crate::app::error::Result;
use crate::call::Call;
use crate::scenes;

/// Runs one party's answer to an offer.
async fn answer(
    call: &mut Call<'_>,
    id: &OfferId,
    transition: impl FnOnce(&mut OfferScene, &Uid) -> Decision<Effects>,
) -> Result<OfferScene> {
    let mut scene = scenes::offer::find(call.work, Some(id)).await?.ok_or_else(Offer::missing)?;
    let effects = transition(&mut scene, call.uid)?;
    scenes::offer::save(call.work, &scene, effects)?;
    Ok(scene)
}
