use octane_store::documents::Device;
use octane_store::{Path, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::args::DeviceToken;
use crate::call::{Call, Callable};

/// Sends the caller's pushes to this FCM token. Any other user who had registered the token stops getting pushes there.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct RegisterDevice {
    token: DeviceToken,
}

impl Callable for RegisterDevice {
    const NAME: &str = "register-device";
    type Output = Empty;

    fn reads(&self, _: &Call) -> Vec<Path> {
        vec![keys::device(&self.token).path]
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        call.work.save(&Device { uid: call.uid.clone(), token: self.token.0, registered_at: call.now() })?;
        Ok(Empty {})
    }
}
