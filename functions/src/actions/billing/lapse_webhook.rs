//! An authentic event is only a prompt to ask the store. The answer and its follow-up jobs are committed before the
//! 200, and any failure is a 503, so that the store sends the event again.

use octane_billing::revenuecat::{self, Concerned};
use octane_policy::billing::Reference;
use octane_store::keys;

use crate::app::error::Result;
use crate::app::{App, retry};
use crate::jobs;
use crate::scenes::subscription::refresh;

pub async fn follow(app: &App, references: impl IntoIterator<Item = Reference>) -> Result {
    for reference in references {
        let due = retry::on_conflict(|| commit_refresh(app, &reference)).await?;
        jobs::work_off(app, due).await;
    }
    Ok(())
}

async fn commit_refresh(app: &App, reference: &Reference) -> Result<jobs::DueJobs> {
    let mut work = app.work();
    refresh(app, &mut work, reference, None).await?;
    Ok(work.commit().await?)
}

/// RevenueCat gives the same answer under each of a customer's names, so only one of them may hold the subscription:
/// the one that already does, or else the first that has an account.
pub async fn customers(app: &App, concerned: Concerned) -> Result<Vec<Reference>> {
    let aliases = match concerned {
        Concerned::Transfer(sides) => return Ok(sides.iter().map(revenuecat::reference).collect()),
        Concerned::Aliases(aliases) => aliases,
    };
    let mut work = app.work();
    let records = aliases.iter().map(|uid| keys::subscription(&keys::subscription_key(&revenuecat::reference(uid))));
    let live = work.peek_all(records.collect()).await?.into_iter().filter(|record| record.term().is_some());
    let mut references: Vec<_> = live.map(|record| record.reference).collect();
    if references.is_empty() {
        let accounts = work.peek_all(aliases.iter().map(keys::account).collect()).await?;
        let first = accounts.iter().find(|account| !account.is_being_purged(work.now()));
        references.extend(first.map(|account| revenuecat::reference(&account.uid)));
    }
    Ok(references)
}
