//! Checking favorites against Google Places.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use futures::{StreamExt, stream};
use octane_policy::Uid;
use octane_policy::favorites::{Favorite, PlaceCheck};
use octane_store::keys;

use crate::app::App;
use crate::app::configured;
use crate::app::error::Result;

const AT_ONCE: usize = 16;
/// For all of one request's checks. A rider should not wait on Google for what is only a courtesy.
const PATIENCE: Duration = Duration::from_secs(3);

/// Google's word on each id. One that is missing from the map got no answer in time.
pub async fn ask(app: &App, place_ids: BTreeSet<String>) -> Result<HashMap<String, PlaceCheck>> {
    let places = configured(&app.places, "PLACES_API_KEY is not set")?;
    let checks = stream::iter(place_ids).map(|id| async move {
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
    Ok(checks.buffer_unordered(AT_ONCE).take_until(tokio::time::sleep(PATIENCE)).collect().await)
}

/// The user's favorites with these place ids, freshly checked.
///
/// Stale marks are committed here and not with the call, so they stand even when it is then refused.
pub async fn refresh(app: &App, uid: &Uid, place_ids: Vec<String>) -> Result<HashMap<String, Favorite>> {
    let mut work = app.work();
    work.load(place_ids.iter().map(|id| keys::favorite(uid, id).path).collect()).await?;
    let mut favorites = HashMap::new();
    for id in place_ids {
        favorites.extend(work.loaded(&keys::favorite(uid, &id))?.map(|favorite| (id, favorite)));
    }
    let unmarked = favorites.iter().filter(|(_, favorite)| !favorite.stale).map(|(id, _)| id.clone()).collect();
    for (id, check) in ask(app, unmarked).await? {
        if let Some(favorite) = favorites.get_mut(&id) {
            favorite.observe(check);
            work.put(&keys::favorite(uid, &id), favorite)?;
        }
    }
    work.commit().await?;
    Ok(favorites)
}
