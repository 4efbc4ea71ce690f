use octane_billing::{LookupError, google, revenuecat};
use octane_policy::accounts::Gate;
use octane_policy::billing::{Question, Reference, StoreName};
use octane_policy::{Decision, Refuse, Time};
use octane_store::{Priority, keys};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::actions::accounts::view::AccountResult;
use crate::app::error::{Error, Result};
use crate::call::args::{AnyCase, Text};
use crate::call::{Call, Callable, Need};
use crate::scenes::lookups::{self, Service};
use crate::scenes::subscription::{Presenter, refresh};

/// Call after a purchase or a restore. It asks the store and applies the answer, without waiting for a webhook.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct RegisterPurchase {
    store: AnyCase<StoreName>,
    /// Apple's signed transaction, or Play's purchase token. RevenueCat needs none.
    token: Option<Text<1, 32_768>>,
}

impl Callable for RegisterPurchase {
    const NAME: &str = "register-purchase";
    const GATE: Gate = Gate::AnyStatus;
    const NEEDS: &[Need] = &[Need::Stores];
    /// Urgent, so that the call rarely retries. Each retry costs one of the user's look-ups.
    const PRIORITY: Priority = Priority::Urgent;
    const FENCES: bool = false;
    type Output = AccountResult;

    async fn run(self, call: &mut Call<'_>) -> Result<AccountResult> {
        let caller = call.caller()?;
        if let (Some(reference), purchased_at) = self.purchase(call)? {
            lookups::reserve(call.app, &caller, Service::Stores, 1).await??;
            let question = Question::new(reference, call.now());
            let presenter = Presenter { account: &caller, purchased_at };
            match refresh(call.app, call.work, &question, Some(presenter)).await {
                Err(Error::Lookup(LookupError::Unknown)) => {
                    return Err(Refuse::UnknownPurchase.into());
                }
                outcome => outcome?,
            }
        }
        let account = call.work.loaded(&keys::account(call.uid))?.unwrap_or(caller);
        AccountResult::of(call.work, account).await
    }
}

impl RegisterPurchase {
    /// The subscription to ask about, and the purchase time if the store signed one. The subscription is `None` for a
    /// genuine purchase of something else.
    fn purchase(&self, call: &Call) -> Decision<(Option<Reference>, Option<Time>)> {
        let stores = &call.app.billing;
        let token = || self.token.as_deref().ok_or(Refuse::PurchaseTokenRequired);
        match self.store.0 {
            StoreName::Apple => {
                let read = stores.apple.as_ref().ok_or(Refuse::StoreIsOff)?.read_dated_transaction(token()?);
                read.map_err(|rejection| Refuse::BadValue { field: "token", problem: &rejection.to_string() }.into())
            }
            StoreName::Google if stores.google.is_some() => Ok((Some(google::reference(token()?)), None)),
            StoreName::RevenueCat if stores.revenuecat.is_some() => Ok((Some(revenuecat::reference(call.uid)), None)),
            StoreName::Google | StoreName::RevenueCat => Err(Refuse::StoreIsOff.into()),
        }
    }
}
