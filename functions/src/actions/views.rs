//! The shapes that several areas answer in.

use octane_policy::{Account, Uid};
use octane_store::{Work, keys};
use schemars::JsonSchema;
use serde::Serialize;

use crate::app::error::Result;

#[derive(Serialize, JsonSchema)]
pub struct Empty {}

#[derive(Serialize, JsonSchema)]
pub struct Person {
    uid: Uid,
    name: String,
}

impl Person {
    pub fn of(account: &Account) -> Self {
        Self { uid: account.uid.clone(), name: account.name.clone().unwrap_or_default() }
    }
}

/// A loaded account, unless lists hide it.
pub fn listed(work: &Work, uid: &Uid) -> Result<Option<Account>> {
    Ok(work.loaded(&keys::account(uid))?.filter(Account::is_listed))
}
