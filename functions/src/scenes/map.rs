//! Repairing a ride's map when a position is written for a rider who has no entry on the board.

use octane_policy::Uid;
use octane_policy::rides::Session;
use octane_store::{Contention, Priority, StoreError, Work, keys};

use crate::app::error::{Error, Result};
use crate::app::{App, retry};

/// Commits a caller's work. If it reported a position for a rider who is not on the map, the map is then repaired.
pub async fn commit(app: &App, uid: &Uid, work: Work) -> Result {
    let session = work.position_reported_by().cloned();
    match (work.commit_with_outcome().await, session) {
        (Ok(committed), Some(session)) if committed.position_off_map => Box::pin(repair(app, uid, &session)).await,
        (Err(missing @ StoreError::Missing(_)), Some(session)) => {
            tracing::warn!(error = %missing, "a ride's position document is missing");
            Box::pin(repair(app, uid, &session)).await?;
            Err(StoreError::Conflict.into())
        }
        (outcome, _) => Ok(outcome.map(drop)?),
    }
}

/// Puts the rider on the map if their segment is still running. Otherwise it erases their position.
async fn repair(app: &App, uid: &Uid, session: &Session) -> Result {
    let attempt = |mut work: Work| async move {
        let rider = work.get(&keys::account(uid)).await?;
        match rider.filter(|rider| rider.session.as_ref().is_some_and(|running| running.id == session.id)) {
            Some(rider) => work.apply(rider.show_on_map())?,
            None => {
                // An ended segment never runs again, so the account needs no guard.
                work.release(&keys::account(uid));
                work.erase_position(session);
            }
        }
        Ok(work.commit().await?)
    };
    match retry::on_conflict(app, Contention::new(Priority::Ordinary), None, attempt).await {
        Ok(_) | Err(Error::Store(StoreError::Missing(_))) => Ok(()),
        Err(error) => Err(error),
    }
}
