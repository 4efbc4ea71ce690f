use octane_livekit::LiveKit;
use octane_policy::SessionId;
use octane_store::Path;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::app::configured;
use crate::app::error::Result;
use crate::call::{Call, Callable, Need};

/// Gives a rider in a running Premium segment a LiveKit token for the ride's room. Each call makes a new token, which
/// is valid for 2 minutes.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct JoinIntercom {
    session_id: SessionId,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct IntercomPass {
    url: String,
    room: String,
    token: String,
}

impl Callable for JoinIntercom {
    const NAME: &str = "join-intercom";
    const REMEMBERED: bool = false;
    const NEEDS: &[Need] = &[Need::LiveKit];
    type Output = IntercomPass;

    fn reads(&self, _: &Call) -> Vec<Path> {
        super::reads(&self.session_id)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<IntercomPass> {
        let mut caller = call.caller()?;
        let (session, ride) = super::find(call.work, &caller, &self.session_id).await?;
        caller.join_intercom(&session)?;
        call.work.save(&caller)?;
        let livekit = configured(&call.app.livekit, "LiveKit is not configured")?;
        Ok(IntercomPass {
            url: livekit.url.clone(),
            room: LiveKit::room(&ride.id),
            token: livekit.join_token(&ride.id, &caller)?,
        })
    }
}
