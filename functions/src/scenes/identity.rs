//! Taking in a sign-in identity that an account did not have, with whatever the ledger holds against it.

use octane_policy::Uid;
use octane_policy::values::LedgerKey;
use octane_store::{DueJobs, Work, keys};

use super::holdings;
use crate::app::error::Result;

/// A commit of its own, so that a ban lands even though it then refuses the call that found it.
pub async fn link(mut work: Work, uid: &Uid, ledger_keys: &[LedgerKey]) -> Result<DueJobs> {
    let entries = ledger_keys.iter().map(|key| keys::ledger(key).path);
    work.load(entries.chain([keys::account(uid).path]).collect()).await?;
    let (account, now) = (work.get(&keys::account(uid)).await?, work.now());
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
