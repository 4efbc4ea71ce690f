use octane_policy::social::Favorite;
use octane_policy::values::Place;
use octane_store::queries;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken};
use crate::call::{Call, Callable, Need, ReadBudget};

/// The caller's favorites.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ListFavorites {
    /// Checks each favorite with Google Places, and leaves out the stale ones.
    for_picker: Option<bool>,
    page_size: Option<PageSize>,
    page_token: Option<PageToken>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct FavoritePlace {
    #[serde(flatten)]
    place: Place,
    stale: bool,
}

impl Callable for ListFavorites {
    const NAME: &str = "list-favorites";
    const REMEMBERED: bool = false;
    const NEEDS: &[Need] = &[Need::Places];
    const READ_BUDGET: ReadBudget = ReadBudget::PerPageItem;
    type Output = Page<FavoritePlace>;

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let paging = call.paging(self.page_size, self.page_token);
        let show = |Favorite { place, stale }| FavoritePlace { place, stale };
        if self.for_picker != Some(true) {
            return paging.rows(call.work, queries::favorites(call.uid), |favorite| Some(show(favorite))).await;
        }
        // Places that turn out stale are marked and dropped, and the page is filled up from the rows after it.
        let caller = call.caller()?;
        let mut round = paging;
        let mut items = Vec::new();
        loop {
            let fresh = |favorite: Favorite| (!favorite.stale).then_some(favorite);
            let page = round.rows(call.work, queries::favorites(call.uid), fresh).await?;
            let ids: Vec<_> = page.items.into_iter().filter_map(|favorite| favorite.place.place_id).collect();
            let mut checked = call.places.refresh(call.app, call.work, &caller, ids.clone()).await?;
            let kept: Vec<_> = ids.iter().filter_map(|id| checked.remove(id).and_then(fresh)).map(show).collect();
            let lacking = round.size - kept.len();
            let dropped = kept.len() < ids.len();
            items.extend(kept);
            if !dropped || page.next_page_token.is_none() {
                return Ok(Page { items, next_page_token: page.next_page_token });
            }
            round = round.rest(lacking, page.next_page_token);
        }
    }
}
