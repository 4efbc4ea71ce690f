use octane_policy::accounts::Gate;
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::AccountResult;
use crate::app::error::Result;
use crate::call::{Call, Callable};

/// The caller's account, in any status.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct GetAccount {}

impl Callable for GetAccount {
    const NAME: &str = "get-account";
    const GATE: Gate = Gate::AnyStatus;
    const REMEMBERED: bool = false;
    type Output = AccountResult;

    async fn run(self, call: &mut Call<'_>) -> Result<AccountResult> {
        let account = call.caller()?;
        AccountResult::of(call.work, account).await
    }
}
