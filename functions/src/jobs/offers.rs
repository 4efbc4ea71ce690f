//! Recording the end of offers that nobody answered.

use octane_policy::messages::Cause;
use octane_policy::transfers::Offer;
use octane_policy::{OfferId, Time, Uid};
use octane_store::{Batch, Cursor, Work, queries};

use super::Progress;
use crate::app::error::Result;
use crate::scenes;

pub(super) async fn settle(work: &mut Work, id: &OfferId, due_at: Time) -> Result<Progress> {
    if let Some(mut scene) = scenes::offer::find(work, Some(id)).await? {
        let effects = scene.settle_when_due(due_at);
        scenes::offer::save(work, &scene, effects)?;
    }
    Ok(Progress::Done)
}

pub(super) async fn review(work: &mut Work, uid: &Uid, cursor: Option<Cursor>) -> Result<Progress> {
    let Batch { rows, resume } = work.page(&queries::open_offers_of(uid).after(cursor)).await?;
    settle_all(work, rows.into_iter().map(|row| row.document).collect(), Cause::Activity).await?;
    Ok(Progress::after(resume))
}

pub(super) async fn settle_all(work: &mut Work, offers: Vec<Offer>, deletion: Cause) -> Result {
    work.load_guarded(offers.iter().flat_map(scenes::offer::reads).collect()).await?;
    for offer in offers {
        if let Some(mut scene) = scenes::offer::assemble(work, offer)? {
            let effects = scene.settle(deletion);
            scenes::offer::save(work, &scene, effects)?;
        }
    }
    Ok(())
}
