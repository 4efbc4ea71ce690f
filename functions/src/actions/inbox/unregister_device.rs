use octane_policy::accounts::Gate;
use octane_store::{Path, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::args::DeviceToken;
use crate::call::{Call, Callable};

/// Stops the caller's pushes to this FCM token. Call it on signing out.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct UnregisterDevice {
    token: DeviceToken,
}

impl Callable for UnregisterDevice {
    const NAME: &str = "unregister-device";
    const GATE: Gate = Gate::AnyStatus;
    type Output = Empty;

    fn reads(&self, _: &Call) -> Vec<Path> {
        vec![keys::device(&self.token).path]
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        let key = keys::device(&self.token);
        if call.work.get(&key).await?.is_some_and(|device| device.uid == *call.uid) {
            call.work.delete(&key);
        }
        Ok(Empty {})
    }
}
