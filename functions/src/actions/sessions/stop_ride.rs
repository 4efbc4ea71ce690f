use octane_policy::SessionId;
use octane_policy::rides::EndReason;
use octane_store::Path;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::view::SessionView;
use crate::app::error::Result;
use crate::call::{Call, Callable, RateLimit};

/// Ends a segment. If the session has already ended, nothing changes, so a late call never stops a newer segment.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct StopRide {
    session_id: SessionId,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Stopped {
    session: SessionView,
}

impl Callable for StopRide {
    const NAME: &str = "stop-ride";
    const RATE_LIMIT: RateLimit = RateLimit::Unlimited;
    type Output = Stopped;

    fn reads(&self, _: &Call) -> Vec<Path> {
        super::reads(&self.session_id)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Stopped> {
        let mut caller = call.caller()?;
        let (mut session, _) = super::find(call.work, &caller, &self.session_id).await?;
        call.work.apply(caller.stop(&mut session, EndReason::Stopped, call.now()))?;
        call.work.save(&caller)?;
        Ok(Stopped { session: session.into() })
    }
}
