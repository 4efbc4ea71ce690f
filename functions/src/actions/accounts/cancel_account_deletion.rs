use octane_policy::accounts::Gate;
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::AccountResult;
use crate::app::error::Result;
use crate::call::{Call, Callable};

/// Within the 7 days, restores the status held before, or a ban given since.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct CancelAccountDeletion {}

impl Callable for CancelAccountDeletion {
    const NAME: &str = "cancel-account-deletion";
    const GATE: Gate = Gate::CancelDeletion;
    type Output = AccountResult;

    async fn run(self, call: &mut Call<'_>) -> Result<AccountResult> {
        let mut account = call.caller()?;
        call.work.apply(account.cancel_deletion(call.now())?)?;
        call.work.save(&account)?;
        AccountResult::of(call.work, account).await
    }
}
