//! Keeping a ride's map true when a position lands where its rider is not shown.

use octane_policy::Uid;
use octane_policy::rides::Session;
use octane_store::{DueJobs, Priority, StoreError, Work, keys};

use crate::app::error::{Error, Result};
use crate::app::{App, retry};

/// Commits a caller's work. If that reported a position for a rider who is not on the map, the map is then mended.
pub async fn commit(app: &App, uid: &Uid, work: Work) -> Result<DueJobs> {
    let session = work.position_reported_by().cloned();
    match (work.commit_with_outcome().await, session) {
        (Ok(committed), Some(session)) if committed.position_off_map => {
            Box::pin(mend(app, uid, &session)).await?;
            Ok(committed.due)
        }
        (Err(missing @ StoreError::Missing(_)), Some(session)) => {
            tracing::warn!(error = %missing, "a ride's position document is missing");
            Box::pin(mend(app, uid, &session)).await?;
            Err(StoreError::Conflict.into())
        }
        (outcome, _) => Ok(outcome?.due),
    }
}

/// Shows the rider if the segment still runs, and otherwise erases what it left.
async fn mend(app: &App, uid: &Uid, session: &Session) -> Result {
    let attempt = |mut work: Work| async move {
        let rider = work.get(&keys::account(uid)).await?;
        match rider.filter(|rider| rider.session.as_ref().is_some_and(|running| running.id == session.id)) {
            Some(rider) => work.apply(rider.show_on_map())?,
            None => {
                // An ended segment never runs again.
                work.release(&keys::account(uid));
                work.erase_position(session);
            }
        }
        Ok(work.commit().await?)
    };
    match retry::on_conflict(app, Priority::Ordinary, None, attempt).await {
        Ok(_) | Err(Error::Store(StoreError::Missing(_))) => Ok(()),
        Err(error) => Err(error),
    }
}
