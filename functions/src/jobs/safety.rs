//! Telling the people who should know of a blocked rider or a report.

use octane_policy::limits::BLOCKS_PER_USER;
use octane_policy::values::ReportId;
use octane_policy::{Effects, RideId, Uid};
use octane_store::{Cursor, Located, Work, keys, queries};
use serde_json::json;

use super::Progress;
use crate::app::error::Result;
use crate::scenes;

/// Gives the warnings for the blocks between `uid` and the ride's other riders. Any number of people can have blocked
/// one user, so those blocks are paged. The user's own are limited, and are read whole.
pub(super) async fn warn_blockers(work: &mut Work, id: &RideId, uid: &Uid, cursor: Option<Cursor>) -> Result<Progress> {
    let (against, own) = (queries::blocks_of(uid).after(cursor.clone()), queries::blocks_by(uid));
    let page_size = work.page_size();
    let mut batches = work.batches(&[(&against, page_size), (&own, BLOCKS_PER_USER as usize)]).await?;
    let resume = batches[0].resume.take();
    let blocks: Vec<_> = batches.into_iter().flat_map(|batch| batch.rows).map(|row| row.document).collect();
    work.load(blocks.iter().flat_map(|block| [&block.by, &block.uid]).map(|uid| keys::seat(id, uid).path).collect())
        .await?;
    let mut seated = Vec::new();
    for block in &blocks {
        if work.loaded(&keys::seat(id, &block.by))?.and(work.loaded(&keys::seat(id, &block.uid))?).is_some() {
            seated.push(block);
        }
    }
    work.load(
        seated.iter().flat_map(|block| [&block.by, &block.uid]).flat_map(|uid| scenes::ride::reads(id, uid)).collect(),
    )
    .await?;

    for block in seated {
        if !work.has_room() {
            // A warning is never given twice, so the page can simply be run again.
            return Ok(Progress::More(cursor));
        }
        let Some(ride) = work.loaded(&keys::ride(id))? else { break };
        let (mut blocker, blocked) =
            (scenes::ride::seat(work, id, &block.by)?, scenes::ride::seat(work, id, &block.uid)?);
        let relation = scenes::ride::group_relation(work, &ride, &block.by)?;
        let membership = scenes::ride::membership(work, id, &block.uid)?;
        let warning = ride.warn_once((&mut blocker, relation), (&blocked, membership.as_ref()), uid, work.now());
        if warning != Effects::none() {
            // A purge removes the block before the notices that name its user, so the guard keeps this one from
            // staying.
            work.load_guarded(vec![block.key().path]).await?;
            work.apply(warning)?;
            work.save(&blocker)?;
        }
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
