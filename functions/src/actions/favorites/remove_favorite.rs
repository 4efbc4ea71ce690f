use octane_store::{Path, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::args::PlaceId;
use crate::call::{Call, Callable};

/// Removes a favorite, stale or not. It succeeds even if there is no such favorite.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct RemoveFavorite {
    place_id: PlaceId,
}

impl Callable for RemoveFavorite {
    const NAME: &str = "remove-favorite";
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        vec![keys::favorite(call.uid, &self.place_id).path]
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        call.work.delete(&keys::favorite(call.uid, &self.place_id));
        Ok(Empty {})
    }
}
