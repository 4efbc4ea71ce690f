use octane_policy::accounts::Gate;
use octane_store::{Path, queries};
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::AccountResult;
use crate::app::error::Result;
use crate::call::{Call, Callable};
use crate::scenes::blocks;

/// Only this many of the newest seats are checked, to stay within the read budget.
const SEATS_REVIEWED: usize = 90;

/// Cancels a deletion within its 7 days. The account gets back its earlier status, unless it has been banned since.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct CancelAccountDeletion {}

impl Callable for CancelAccountDeletion {
    const NAME: &str = "cancel-account-deletion";
    const GATE: Gate = Gate::CancelDeletion;
    type Output = AccountResult;

    fn reads(&self, call: &Call) -> Vec<Path> {
        vec![blocks::summary(call.uid)]
    }

    async fn run(self, call: &mut Call<'_>) -> Result<AccountResult> {
        let mut account = call.caller()?;
        let blocks = blocks::summary_of(call.work, call.uid).await?;
        let warns = blocks.warns_on_return(&account);
        call.work.apply(account.cancel_deletion(call.now())?)?;
        if warns {
            for row in call.work.query(&queries::seats_going(call.uid), SEATS_REVIEWED).await? {
                call.work.apply(blocks.warn_blockers(&row.document))?;
            }
        }
        call.work.save(&account)?;
        AccountResult::of(call.work, account).await
    }
}
