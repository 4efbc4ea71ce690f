//! Result types and helpers that several areas share.

use octane_policy::{Account, Uid};
use octane_store::{Document, Path, Query, Work, keys};
use schemars::JsonSchema;
use serde::Serialize;

use crate::app::error::Result;
use crate::call::paging::{Page, Paging};
use crate::scenes::blocks::Blocks;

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

/// An account that is already loaded, unless it is hidden from lists.
pub fn listed_account(work: &Work, uid: &Uid) -> Result<Option<Account>> {
    Ok(work.loaded(&keys::account(uid))?.filter(Account::is_listed))
}

/// A page of the people whom a query's rows name.
pub async fn people<T: Document>(
    paging: &Paging<'_>,
    work: &mut Work,
    query: Query<T>,
    uid_of: fn(&T) -> &Uid,
) -> Result<Page<Person>> {
    let show = |work: &Work, row: T| Ok(listed_account(work, uid_of(&row))?.as_ref().map(Person::of));
    paging.joined(work, query, |row| vec![keys::account(uid_of(row)).path], show).await
}

/// What to load for [`account_if_visible`].
pub fn person_reads(blocks: &Blocks, uid: &Uid) -> Vec<Path> {
    blocks.block_by(uid).into_iter().chain([keys::account(uid).path]).collect()
}

/// An account that is already loaded, if the user that `blocks` belongs to may see its name.
pub fn account_if_visible(work: &Work, blocks: &Blocks, uid: &Uid) -> Result<Option<Account>> {
    let blocked = blocks.is_blocked_by(work, Some(uid))?;
    Ok(work.loaded(&keys::account(uid))?.filter(|person| person.is_named() && !blocked))
}
