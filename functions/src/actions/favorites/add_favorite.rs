use octane_policy::Refusal;
use octane_policy::favorites::{Favorite, PlaceCheck};
use octane_policy::place::Place;
use octane_store::{Path, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::args::{Object, PlaceInput};
use crate::call::{Call, Callable, Need};
use crate::scenes::favorites;

/// Saves a place, which must have a `placeId`. Adding it again replaces it.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct AddFavorite {
    place: Object<PlaceInput>,
}

impl Callable for AddFavorite {
    const NAME: &str = "add-favorite";
    const NEEDS: &[Need] = &[Need::Places];
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        self.place.0.place_id.iter().map(|id| keys::favorite(call.uid, id).path).collect()
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let place = Place::from(self.place);
        let id = place.place_id.clone().ok_or_else(|| Refusal::invalid("place.placeId", "is required"))?;
        let check = favorites::ask(call.app, [id.clone()].into()).await?.remove(&id).unwrap_or(PlaceCheck::NoAnswer);
        call.work.put(&keys::favorite(call.uid, &id), &Favorite::add(place, check)?)?;
        Ok(Empty {})
    }
}
