//! An authentic event is only a prompt to ask the store. The answer and its follow-up jobs are committed before the
//! 200, and any failure is a 503, so that the store sends the event again.

use octane_billing::revenuecat::{self, Concerned};
use octane_policy::billing::{Reference, aliases_to_refresh};
use octane_store::{DueJobs, Work, keys};

use crate::app::error::Result;
use crate::app::{App, retry};
use crate::jobs;
use crate::scenes::subscription::refresh;

pub async fn follow(app: &App, references: impl IntoIterator<Item = Reference>) -> Result {
    for reference in references {
        let due = retry::urgently(app, |work| commit_refresh(app, work, &reference)).await?;
        jobs::work_off(app, due).await;
    }
    Ok(())
}

async fn commit_refresh(app: &App, mut work: Work, reference: &Reference) -> Result<DueJobs> {
    refresh(app, &mut work, reference, None).await?;
    Ok(work.commit().await?)
}

/// The subscriptions that a RevenueCat event is about.
pub async fn customers(app: &App, concerned: Concerned) -> Result<Vec<Reference>> {
    let uids = match concerned {
        Concerned::Transfer(sides) => sides,
        Concerned::Aliases(aliases) => {
            let mut work = app.work();
            let record = |uid| keys::subscription(&keys::subscription_key(&revenuecat::reference(uid)));
            work.load(aliases.iter().flat_map(|uid| [record(uid).path, keys::account(uid).path]).collect()).await?;
            let records = work.peek_all(aliases.iter().map(record).collect()).await?;
            let accounts = work.peek_all(aliases.iter().map(keys::account).collect()).await?;
            aliases_to_refresh(&records, &accounts, work.now())
        }
    };
    Ok(uids.iter().map(revenuecat::reference).collect())
}
