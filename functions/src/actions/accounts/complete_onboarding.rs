use octane_policy::accounts::Gate;
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::AccountResult;
use crate::app::error::Result;
use crate::call::args::Name;
use crate::call::{Call, Callable};

/// Sets the caller's name and makes the account active.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct CompleteOnboarding {
    name: Name,
}

impl Callable for CompleteOnboarding {
    const NAME: &str = "complete-onboarding";
    const GATE: Gate = Gate::Onboarding;
    type Output = AccountResult;

    async fn run(self, call: &mut Call<'_>) -> Result<AccountResult> {
        let mut account = call.caller()?;
        account.complete_onboarding(self.name.0);
        call.work.save(&account)?;
        AccountResult::of(call.work, account).await
    }
}
