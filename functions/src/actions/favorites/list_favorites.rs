use octane_policy::favorites::Favorite;
use octane_policy::place::Place;
use octane_store::queries;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::app::error::Result;
use crate::call::paging::{Page, PageSize, PageToken, Paging};
use crate::call::{Call, Callable, Need};
use crate::scenes::favorites;

/// The caller's favorites.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ListFavorites {
    /// Checks each with Google Places, and leaves out the stale ones.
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
    type Output = Page<FavoritePlace>;

    async fn run(self, call: &mut Call<'_>) -> Result<Self::Output> {
        let paging = Paging::new(self.page_size, self.page_token);
        let show = |Favorite { place, stale }| FavoritePlace { place, stale };
        if self.for_picker != Some(true) {
            return paging.rows(&mut call.work, queries::favorites(call.uid), |favorite| Some(show(favorite))).await;
        }
        // A round that finds stale places marks them and reads the page again without them, so it stays whole.
        loop {
            let fresh = |favorite: Favorite| (!favorite.stale).then(|| show(favorite));
            let page = paging.clone().rows(&mut call.app.work(), queries::favorites(call.uid), fresh).await?;
            let ids = page.items.iter().filter_map(|item| item.place.place_id.clone()).collect();
            if favorites::refresh(call.app, call.uid, ids).await?.values().all(|favorite| !favorite.stale) {
                return Ok(page);
            }
        }
    }
}
