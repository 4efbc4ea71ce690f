//! Telling the people who should know of a blocked rider or a report.

use octane_policy::values::ReportId;
use octane_policy::{RideId, Uid};
use octane_store::{Batch, Cursor, Work, keys, queries};
use serde_json::json;

use super::Progress;
use crate::app::error::Result;

pub(super) async fn warn_blockers(
    work: &mut Work,
    ride_id: &RideId,
    uid: &Uid,
    cursor: Option<Cursor>,
) -> Result<Progress> {
    let Batch { rows, resume } = work.page(&queries::blocks_of(uid).after(cursor)).await?;
    let seats: Vec<_> = rows.iter().map(|row| keys::seat(ride_id, &row.document.by)).collect();
    let ride = keys::ride(ride_id);
    let seat = keys::seat(ride_id, uid);
    work.load(seats.iter().map(|key| key.path.clone()).chain([ride.path.clone(), seat.path.clone()]).collect()).await?;
    let Some((ride, blocked)) = work.loaded(&ride)?.zip(work.loaded(&seat)?) else { return Ok(Progress::Done) };
    for blocker in work.peek_all(seats).await? {
        work.apply(ride.warn_of(&blocked, &blocker, work.now()))?;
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
