use octane_store::{Work, queries};
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::OfferView;
use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, ReadBudget};
use crate::scenes;

/// The open offers to and from the caller, soonest to expire first.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ListTransfers {
    page_size: Option<PageSize>,
    page_token: Option<PageToken>,
}

impl Callable for ListTransfers {
    const NAME: &str = "list-transfers";
    const REMEMBERED: bool = false;
    const READ_BUDGET: ReadBudget = ReadBudget::PerPageItem;
    type Output = Page<OfferView>;

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let uid = call.uid;
        let show = |work: &Work, offer| {
            Ok(scenes::offer::assemble(work, offer)?
                .filter(|scene| scene.is_open() && !scene.is_hidden_from(uid))
                .map(|scene| scene.offer.into()))
        };
        let paging = call.paging(self.page_size, self.page_token);
        paging.joined(call.work, queries::open_offers_of(call.uid), scenes::offer::reads, show).await
    }
}
