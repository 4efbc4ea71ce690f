//! Result types and helpers that several areas share.

use octane_policy::visibility::{Person, Visibility};
use octane_policy::{Account, Uid};
use octane_store::{Document, Query, Work, keys};
use schemars::JsonSchema;
use serde::Serialize;

use crate::app::error::Result;
use crate::call::paging::{Page, Paging};

#[derive(Serialize, JsonSchema)]
pub struct Empty {}

/// A page of the people whom a query's rows name. `show` asks the gate for each.
pub async fn people<T: Document + Clone + Sync>(
    paging: &Paging<'_>,
    work: &mut Work,
    query: Query<T>,
    uid_of: impl Fn(&T) -> &Uid,
    show: impl Fn(Visibility, &T, &Account) -> Option<Person>,
) -> Result<Page<Person>> {
    let show = |work: &Work, gate: Visibility, row: T| {
        Ok(work.loaded(&keys::account(uid_of(&row)))?.and_then(|person| show(gate, &row, &person)))
    };
    paging.joined(work, query, |row| vec![keys::account(uid_of(row)).path], show).await
}
