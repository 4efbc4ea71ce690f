use octane_policy::RideId;
use octane_store::{Path, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes;
use crate::scenes::holdings;

/// Deletes a ride. For the owner, until anyone has started the ride.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct DeleteRide {
    ride_id: RideId,
}

impl Callable for DeleteRide {
    const NAME: &str = "delete-ride";
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        let book = self.ride_id.home_group().map(|group| keys::group_book(&group).path);
        scenes::ride::reads(&self.ride_id, call.uid).into_iter().chain(book).collect()
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let mut scene = call.open_ride(&self.ride_id).await?;
        let mut book = call.work.peek_all(scene.ride.group_id.iter().map(keys::group_book).collect()).await?.pop();
        call.work.apply(scene.delete(book.as_mut())?)?;
        call.work.save(&scene.caller)?;
        if let Some(book) = &book {
            call.work.save(book)?;
        }
        holdings::delete_ride(call.work, &self.ride_id, call.uid);
        Ok(Empty {})
    }
}
