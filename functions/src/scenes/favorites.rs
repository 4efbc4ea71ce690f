//! Checking favorites against Google Places.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use futures::{StreamExt, stream};
use octane_policy::Account;
use octane_policy::social::{Favorite, PlaceCheck};
use octane_store::{Work, keys};
use tokio::sync::Mutex;

use super::lookups::{self, Service};
use crate::app::error::Result;
use crate::app::{App, configured};

const AT_ONCE: usize = 16;
/// The limit for one round of checks. They are only a courtesy, so a rider should not wait long for Google.
const PLACES_TIMEOUT: Duration = Duration::from_secs(3);

/// Google's answer for each place that one request has asked about, so that a retry does not ask again.
#[derive(Default)]
pub struct PlaceChecks(Mutex<HashMap<String, PlaceCheck>>);

impl PlaceChecks {
    /// Checks the places that this request has not asked about yet, and returns all its answers so far.
    pub async fn ask(
        &self,
        app: &App,
        user: &Account,
        mut ids: BTreeSet<String>,
    ) -> Result<HashMap<String, PlaceCheck>> {
        let places = configured(&app.places, "PLACES_API_KEY is not set")?;
        let mut known = self.0.lock().await;
        ids.retain(|id| !known.contains_key(id));
        if ids.is_empty() {
            return Ok(known.clone());
        }
        let allowed = lookups::reserve(app, user, Service::Places, ids.len()).await?.unwrap_or(0);
        let unanswered = |index| if index < allowed { PlaceCheck::NoAnswer } else { PlaceCheck::NotAsked };
        known.extend(ids.iter().enumerate().map(|(index, id)| (id.clone(), unanswered(index))));

        let checks = stream::iter(ids).take(allowed).map(|id| async move {
            let check = match places.is_valid(&id).await {
                Ok(true) => PlaceCheck::Valid,
                Ok(false) => PlaceCheck::Invalid,
                Err(outage) => {
                    tracing::warn!("{outage}");
                    PlaceCheck::NoAnswer
                }
            };
            (id, check)
        });
        let answers: Vec<_> =
            checks.buffer_unordered(AT_ONCE).take_until(tokio::time::sleep(PLACES_TIMEOUT)).collect().await;
        known.extend(answers);
        Ok(known.clone())
    }

    /// Checks the user's favorites with these place ids, and returns them. Any that are stale are marked so in `work`.
    pub async fn refresh(
        &self,
        app: &App,
        work: &mut Work,
        user: &Account,
        place_ids: Vec<String>,
    ) -> Result<HashMap<String, Favorite>> {
        let key = |id: &str| keys::favorite(&user.uid, id);
        work.load(place_ids.iter().map(|id| key(id).path).collect()).await?;
        let mut favorites = HashMap::new();
        for id in place_ids {
            favorites.extend(work.loaded(&key(&id))?.map(|favorite| (id, favorite)));
        }
        let unmarked = favorites.iter().filter(|(_, favorite)| !favorite.stale).map(|(id, _)| id.clone()).collect();
        for (id, check) in self.ask(app, user, unmarked).await? {
            if let Some(favorite) = favorites.get_mut(&id) {
                favorite.observe(check);
                work.put(&key(&id), favorite)?;
            }
        }
        Ok(favorites)
    }
}
