use octane_policy::RideId;
use octane_policy::rides::StartRequest;
use octane_store::{Path, keys, random};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::actions::accounts::view::Quota;
use crate::actions::sessions::view::SessionView;
use crate::app::error::Result;
use crate::call::args::Text;
use crate::call::{Call, Callable, Need};
use crate::scenes;
use crate::scenes::holdings;

/// Begins a navigation segment and ends any other on the account. A free rider's first Start of a ride spends one
/// of their 4 slots; with none left the segment is Essential.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct StartRide {
    ride_id: RideId,
    device_id: Text<1, 256>,
    /// Whether the device has granted precise location.
    precise_location: bool,
    /// The rider agrees to change a `maybe` to `yes`.
    confirm_yes: Option<bool>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Started {
    session: SessionView,
    quota: Quota,
    quota_consumed: bool,
}

impl Callable for StartRide {
    const NAME: &str = "start-ride";
    const NEEDS: &[Need] = &[Need::Ledger];
    type Output = Started;

    fn reads(&self, call: &Call) -> Vec<Path> {
        scenes::ride::reads(&self.ride_id, call.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Started> {
        let mut scene = call.open_ride(&self.ride_id).await?;
        call.app.running_rides.remember(&scene.ride, scene.now);
        // Once the ride is sure to run it needs no guard. So only the first Start can conflict with a crowd's RSVPs.
        if scene.ride.is_sure_to_run(scene.now) {
            call.work.release(&keys::ride(&self.ride_id));
        }
        let request =
            StartRequest { precise_location: self.precise_location, confirm_yes: self.confirm_yes.unwrap_or(false) };
        let started = scene.start(request, self.device_id.0, random::entropy())?;
        scenes::ride::save(call.work, &scene, started.effects)?;
        if started.quota_consumed {
            holdings::put_rides_at_risk(call.work, &scene.caller).await?;
        }
        Ok(Started {
            session: started.session.into(),
            quota: Quota::of(&scene.caller),
            quota_consumed: started.quota_consumed,
        })
    }
}
