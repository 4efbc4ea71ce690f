//! Filling in the fields that only queries need, for documents written by a release that did not know them.

use octane_policy::effects::Task;

use crate::documents::Unread;
use crate::documents::kinds::Kind;
use crate::queries::BACKFILLS;
use crate::{Cursor, Query, StoreError, StoreResult, Work};

/// Raise it when documents that are already stored need something new, and the next sweep queues the backfill.
pub const GENERATION: u32 = 2;
/// These two need no field of their own, but jobs.
pub const SUBSCRIPTIONS: &str = "subscriptions";
pub const RIDES: &str = "rides";

/// One for each collection that has such fields, and for those two.
pub fn tasks() -> impl Iterator<Item = Task> {
    let collections = BACKFILLS.iter().map(|shape| shape.collection).chain([SUBSCRIPTIONS, RIDES]);
    collections.map(|collection| Task::Backfill { collection: collection.to_owned() })
}

impl Work {
    /// Corrects the next `limit` documents, and gives the place from which to go on. It changes no other field, and
    /// writes only the documents that need it.
    pub async fn backfill(
        &mut self,
        collection: &str,
        after: Option<Cursor>,
        limit: usize,
    ) -> StoreResult<Option<Cursor>> {
        let shape = BACKFILLS.iter().find(|shape| shape.collection == collection);
        let (shape, kind) =
            shape.zip(Kind::of(collection)).ok_or_else(|| StoreError::Malformed { collection: "jobs".to_owned() })?;
        let batch = self.batch(&Query::<Unread>::new(shape, Vec::new()).after(after), limit).await?;
        for path in batch.rows.iter().map(|row| &row.key.path) {
            let mut wanted = match self.fields_seen(path).map(|fields| (kind.rewritten)(path, fields)) {
                // The later release that wrote it has filled it in.
                None | Some(Err(StoreError::NewerFormat { .. })) => continue,
                Some(wanted) => wanted?,
            };
            kind.derived.iter().for_each(|name| self.amend(path, name, wanted.remove(*name)));
        }
        Ok(batch.resume)
    }
}
