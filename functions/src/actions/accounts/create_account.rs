use octane_policy::Account;
use octane_policy::accounts::Gate;
use octane_store::{Path, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::AccountResult;
use crate::app::error::Result;
use crate::call::{Call, Callable, Need};

/// Creates the caller's account, or gives the one that they have. Used quota and bans carry over from any earlier
/// account with the same UID or sign-in identity.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct CreateAccount {}

impl Callable for CreateAccount {
    const NAME: &str = "create-account";
    const GATE: Gate = Gate::SignedIn;
    const NEEDS: &[Need] = &[Need::Ledger];
    type Output = AccountResult;

    fn reads(&self, call: &Call) -> Vec<Path> {
        call.ledger_keys().unwrap_or_default().iter().map(|key| keys::ledger(key).path).collect()
    }

    async fn run(self, call: &mut Call<'_>) -> Result<AccountResult> {
        let ledger_keys = call.ledger_keys()?;
        let mut account = match call.account.take() {
            Some(account) => account,
            None => {
                let mut ledger = Vec::new();
                for key in &ledger_keys {
                    ledger.extend(call.work.get(&keys::ledger(key)).await?);
                }
                let (account, effects) = Account::create(call.uid.clone(), uuid::Uuid::new_v4().to_string(), &ledger);
                call.work.apply(effects)?;
                account
            }
        };
        call.work.apply(account.link_identities(&ledger_keys))?;
        call.work.save(&account)?;
        AccountResult::of(call.work, account).await
    }
}
