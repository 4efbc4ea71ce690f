use octane_policy::limits::{MOST_RIDERS, STOPS};
use octane_policy::rides::{Ride, RideChanges, RideRevision};
use octane_policy::{RideId, Time};
use octane_store::{Path, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use super::RideSettingsInput;
use super::view::RideResult;
use crate::app::error::Result;
use crate::call::args::{Count, Description, Name, Object, PlaceInput};
use crate::call::{Call, Callable};
use crate::scenes;

/// Changes a ride, and tells its riders what changed. For the owner and admins. A started ride keeps its start time,
/// and its end can only move later.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct UpdateRide {
    ride_id: RideId,
    title: Option<Name>,
    description: Option<Description>,
    start_at: Option<Time>,
    end_at: Option<Time>,
    max_riders: Option<Count<MOST_RIDERS>>,
    origin: Option<Object<PlaceInput>>,
    destination: Option<Object<PlaceInput>>,
    /// Replaces all the stops.
    #[schemars(length(max = STOPS))]
    stops: Option<Vec<Object<PlaceInput>>>,
    settings: Option<Object<RideSettingsInput>>,
}

impl Callable for UpdateRide {
    const NAME: &str = "update-ride";
    type Output = RideResult;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::ride::reads(&self.ride_id, call.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<RideResult> {
        let mut scene = call.open_ride(&self.ride_id).await?;
        let old_end = scene.ride.end_at;
        let changes = RideChanges {
            title: self.title.map(|title| title.0),
            description: self.description.map(|description| description.0),
            start_at: self.start_at,
            end_at: self.end_at,
            max_riders: self.max_riders.map(|most| most.0),
        };
        let mut revision = RideRevision::default();
        revision.require_approval = self.settings.and_then(|given| given.0.require_approval);
        revision.origin = self.origin.map(Into::into);
        revision.destination = self.destination.map(Into::into);
        revision.stops = self.stops.map(|stops| stops.into_iter().map(Into::into).collect());
        let effects = scene.revise(changes, revision)?;
        scenes::ride::save(call.work, &scene, effects)?;
        if scene.ride.end_at != old_end {
            relist(call, &scene.ride, old_end).await?;
        }
        Ok(RideResult { ride: scene.into() })
    }
}

/// Updates the ride's end time in the owner's account and the group's book, which the limits on pending rides count
/// from.
async fn relist(call: &mut Call<'_>, ride: &Ride, old_end: Time) -> Result {
    let work = &mut *call.work;
    let mut owner = work.peek_all(ride.owner_uid.iter().map(keys::account).collect()).await?.pop();
    let mut book = work.peek_all(ride.group_id.iter().map(keys::group_book).collect()).await?.pop();
    ride.may_relist(old_end, owner.as_ref(), book.as_ref(), call.app.now())?;
    ride.relist(owner.as_mut(), book.as_mut());
    if let Some(owner) = &owner {
        work.save(owner)?;
    }
    if let Some(book) = &book {
        work.save(book)?;
    }
    Ok(())
}
