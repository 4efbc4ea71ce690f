//! Linking a new sign-in identity to an account, which inherits the identity's used slots and bans from the ledger.

use octane_policy::Uid;
use octane_policy::values::LedgerKey;
use octane_store::{DueJobs, Work, keys};

use super::holdings;
use crate::app::error::Result;

/// Links in a commit of its own, so that an inherited ban is stored even though the ban then refuses the call.
pub async fn link(mut work: Work, uid: &Uid, ledger_keys: &[LedgerKey]) -> Result<DueJobs> {
    let entries = ledger_keys.iter().map(|key| keys::ledger(key).path);
    work.load(entries.chain([keys::account(uid).path]).collect()).await?;
    let account = work.get(&keys::account(uid)).await?;
    let now = work.now();
    let Some(mut account) = account.filter(|account| account.has_identities_to_link(ledger_keys, now)) else {
        return Ok(Vec::new());
    };
    let mut ledger = Vec::new();
    for key in ledger_keys.iter().filter(|key| !account.ledger_keys.contains(key)) {
        ledger.extend(work.get(&keys::ledger(key)).await?);
    }
    let was_at_risk = account.has_rides_at_risk(now);
    work.apply(account.inherit(&ledger, now))?;
    work.apply(account.link_identities(ledger_keys))?;
    work.save(&account)?;
    if !was_at_risk {
        holdings::put_rides_at_risk(&mut work, &account).await?;
    }
    Ok(work.commit().await?)
}
