//! Bars, blocks, reports, and what an operator can do about them.

pub mod block_user;
pub mod list_barred;
pub mod list_blocked_users;
pub mod list_reports;
pub mod readmit;
pub mod reassign_group;
pub mod report;
pub mod resolve_report;
pub mod take_down;
pub mod unblock_user;

use octane_policy::{Account, Uid};
use octane_store::{Work, keys};

use crate::app::error::Result;

/// The account of someone who is being blocked or reported, or `None` if it is missing or being purged.
///
/// The read is guarded only if the account is awaiting deletion. Otherwise its owner could make the call conflict again
/// and again by changing the account.
async fn target_account(work: &mut Work, uid: Option<&Uid>) -> Result<Option<Account>> {
    let Some(key) = uid.map(keys::account) else { return Ok(None) };
    match work.peek(&key).await? {
        Some(account) if account.is_listed() => Ok(Some(account)),
        _ => Ok(work.get(&key).await?.filter(|account| !account.is_being_purged(work.now()))),
    }
}
