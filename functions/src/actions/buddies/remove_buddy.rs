use octane_policy::{Effects, Uid};
use octane_store::Path;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::views::Empty;
use crate::app::error::Result;
use crate::call::{Call, Callable};

/// Ends a friendship for both.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct RemoveBuddy {
    uid: Uid,
}

impl Callable for RemoveBuddy {
    const NAME: &str = "remove-buddy";
    type Output = Empty;

    fn reads(&self, call: &Call) -> Vec<Path> {
        super::reads(call.uid, &self.uid)
    }

    async fn run(self, call: &mut Call<'_>) -> Result<Empty> {
        super::change_pair(call, &self.uid, |pair, _, _| pair.remove().map(|()| Effects::none())).await
    }
}
