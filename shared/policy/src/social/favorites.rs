//! Favorite places, open to every user type.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::values::Place;
use crate::{Decision, Refuse};

/// What Google said of a place id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlaceCheck {
    Valid,
    Invalid,
    /// Google gave no verdict, because of an outage, a quota or a fault in our own set-up.
    NoAnswer,
    /// Google was not asked, because the user has caused too many look-ups.
    NotAsked,
}

impl PlaceCheck {
    /// Where Google was not asked, its last verdict on the place stands.
    pub fn or_last_verdict(self, known: Option<&Favorite>) -> Self {
        if self == Self::NotAsked && known.is_some_and(|favorite| favorite.stale) { Self::Invalid } else { self }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Favorite {
    pub place: Place,
    /// Google has called the place id invalid. The flag stays set until the user removes the favorite.
    pub stale: bool,
}

impl Favorite {
    /// Refuses a place only if Google says that its id is invalid, so an outage never stops a rider from adding one.
    pub fn add(place: Place, check: PlaceCheck) -> Decision<Self> {
        Refuse::StalePlace.unless(check != PlaceCheck::Invalid)?;
        Ok(Self { place, stale: false })
    }

    pub fn observe(&mut self, check: PlaceCheck) {
        self.stale |= check == PlaceCheck::Invalid;
    }

    /// The place for a new ride. `field` is the argument that chose it.
    pub fn pick(favorite: Option<&Self>, field: &str) -> Decision<Place> {
        let favorite = favorite.ok_or(Refuse::NoSuchFavorite { field })?;
        Refuse::StaleFavorite { field }.unless(!favorite.stale)?;
        Ok(favorite.place.clone())
    }
}
