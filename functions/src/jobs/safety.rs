//! Telling the people who should know of a blocked rider or a report.

use octane_policy::limits::BLOCKS_PER_USER;
use octane_policy::values::ReportId;
use octane_policy::{RideId, Uid};
use octane_store::{Batch, Cursor, Work, keys, queries};
use serde_json::json;

use super::Progress;
use crate::app::error::Result;
use crate::scenes;

/// Gives the warnings for the blocks between `uid` and the ride's other riders. Any number of people can have blocked
/// one user, so those blocks are paged. The user's own are limited, and go with the last page.
pub(super) async fn warn_blockers(work: &mut Work, id: &RideId, uid: &Uid, cursor: Option<Cursor>) -> Result<Progress> {
    let Batch { mut rows, resume } = work.page(&queries::blocks_of(uid).after(cursor.clone())).await?;
    if resume.is_none() {
        rows.extend(work.query(&queries::blocks_by(uid), BLOCKS_PER_USER as usize).await?);
    }
    let pairs: Vec<_> = rows.into_iter().map(|row| [row.document.by, row.document.uid]).collect();
    work.load(pairs.iter().flatten().map(|uid| keys::seat(id, uid).path).collect()).await?;
    let mut seated = Vec::new();
    for [by, uid] in &pairs {
        seated.extend(work.loaded(&keys::seat(id, by))?.zip(work.loaded(&keys::seat(id, uid))?));
    }
    work.load(seated.iter().flat_map(|(by, seat)| scenes::ride::reads_with(id, &by.uid, &seat.uid)).collect()).await?;

    for (blocker, seat) in seated {
        if !work.has_room() {
            // A warning is never given twice, so the page can simply be run again.
            return Ok(Progress::More(cursor));
        }
        let Some(ride) = work.loaded(&keys::ride(id))? else { break };
        let Some(person) = work.loaded(&keys::account(&seat.uid))? else { continue };
        // An earlier pair may have changed this seat.
        let mut blocker = scenes::ride::seat(work, id, &blocker.uid)?;
        let relation = scenes::ride::group_relation(work, &ride, &blocker.uid)?;
        let membership = scenes::ride::membership(work, id, &seat.uid)?;
        work.apply(ride.warn_once((&mut blocker, relation), (&person, &seat, membership.as_ref()), work.now()))?;
        work.save(&blocker)?;
    }
    Ok(Progress::after(resume))
}

/// Logs a new report. It is a job so that the line appears only if the report was committed, even if that instance
/// died.
pub(super) async fn alert_operators(work: &mut Work, id: &ReportId) -> Result<Progress> {
    if let Some(row) = work.query(&queries::report_by_id(id), 1).await?.pop() {
        tracing::warn!(report = %id, reportReason = json!(row.document.reason).as_str(), "a new report");
    }
    Ok(Progress::Done)
}
