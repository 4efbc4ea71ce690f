use octane_policy::Time;
use octane_policy::accounts::Gate;
use octane_policy::limits::UNREAD_COUNTED;
use octane_store::queries;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::view::{AccountResult, AccountView};
use crate::app::error::Result;
use crate::call::{Call, Callable, Need};

/// Call at each launch. Returns the account and, once per subscription period, the 30-day expiry notice.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct OpenApp {}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Opened {
    account: AccountView,
    expiry_notice: Option<ExpiryNotice>,
    /// Counted up to 100. It is 0 for an account that is not active, which cannot open its inbox.
    unread_count: usize,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct ExpiryNotice {
    expires_at: Time,
}

impl Callable for OpenApp {
    const NAME: &str = "open-app";
    const GATE: Gate = Gate::AnyStatus;
    /// Linking a new sign-in identity needs the ledger key. Other functions may be deployed without it, so this one
    /// makes sure that linking happens by the next launch.
    const NEEDS: &[Need] = &[Need::Ledger];
    const FENCES: bool = false;
    type Output = Opened;

    async fn run(self, call: &mut Call<'_>) -> Result<Opened> {
        let mut account = call.caller()?;
        let expiry_notice = account.take_expiry_notice(call.now()).map(|expires_at| ExpiryNotice { expires_at });
        call.work.save(&account)?;
        let unread = queries::unread(call.uid);
        let unread_count = if account.is_active() { call.app.store.count(&unread, UNREAD_COUNTED).await? } else { 0 };
        Ok(Opened { unread_count, account: AccountResult::of(call.work, account).await?.account, expiry_notice })
    }
}
