use schemars::JsonSchema;
use serde::Deserialize;

use super::view::AccountResult;
use crate::app::error::Result;
use crate::call::args::Name;
use crate::call::{Call, Callable};

/// Changes the caller's name or whether they share their location. A running segment keeps the choice it started with.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct UpdateProfile {
    name: Option<Name>,
    share_location: Option<bool>,
}

impl Callable for UpdateProfile {
    const NAME: &str = "update-profile";
    type Output = AccountResult;

    async fn run(self, call: &mut Call<'_>) -> Result<AccountResult> {
        let mut account = call.caller()?;
        call.work.apply(account.update_profile(self.name.map(|name| name.0), self.share_location))?;
        call.work.save(&account)?;
        AccountResult::of(call.work, account).await
    }
}
