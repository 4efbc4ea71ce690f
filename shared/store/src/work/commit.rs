//! Turning what a unit of work has staged into one Commit.

use gcloud_sdk::google::firestore::v1::precondition::ConditionType;
use gcloud_sdk::google::firestore::v1::write::Operation;
use gcloud_sdk::google::firestore::v1::{self as wire, DocumentMask, Precondition, Write};
use gcloud_sdk::tonic::Code;
use octane_policy::effects::Task;

use crate::documents::{Job, kinds};
use crate::firestore::client::{unavailable, words};
use crate::firestore::codec::Fields;
use crate::work::Staged;
use crate::{Key, Path, StoreError, StoreResult, Work};

pub type DueJobs = Vec<(Key<Job>, Task)>;

#[derive(Default)]
pub struct CommitOutcome {
    /// The new jobs that are already due.
    pub due: DueJobs,
    /// A position was written for a rider who is not on the map, as when their segment had just ended.
    pub position_off_map: bool,
}

impl Work {
    /// Commits everything or nothing, and gives the new jobs that are already due. With no change it makes no call.
    pub async fn commit(self) -> StoreResult<Vec<(Key<Job>, Task)>> {
        Ok(self.commit_with_outcome().await?.due)
    }

    pub async fn commit_with_outcome(mut self) -> StoreResult<CommitOutcome> {
        let due = self.keep();
        let Staged { mut guarded, writes: changed, patches, .. } = std::mem::take(&mut self.kept);
        if changed.is_empty() && patches.is_empty() {
            return Ok(CommitOutcome::default());
        }
        guarded.retain(|path| !changed.contains_key(path));
        let written: Vec<_> = changed.keys().filter(|path| self.is_loaded(path)).cloned().collect();
        let relied_on = || guarded.iter().chain(&written);
        if relied_on().any(|path| self.is_held(path)) {
            return Err(self.lost(relied_on(), "another request has the right of way".to_owned(), true));
        }

        let mut writes = Vec::with_capacity(guarded.len() + changed.len() + patches.len());
        for path in &guarded {
            // An update of no fields, or a delete of nothing, changes nothing but is checked like any write.
            let guard = self.wire_write(path, self.fields_seen(path).map(|_| Fields::new()));
            writes.push(Write { update_mask: self.fields_seen(path).map(|_| DocumentMask::default()), ..guard });
        }
        for (path, fields) in changed {
            // Even a document that was loaded and never decoded is not overwritten or deleted in a newer format.
            self.fields_seen(&path).map_or(Ok(()), |seen| kinds::check_format(&path, seen))?;
            writes.push(self.wire_write(&path, fields));
        }
        let needs_unread = patches.iter().any(|patch| patch.must_exist);
        let position = patches.iter().position(|patch| patch.reports_position).map(|index| writes.len() + index);
        writes.extend(patches.into_iter().map(|patch| patch.into_wire(&self.store)));

        match self.store.commit(writes).await {
            Ok(results) => {
                self.contention.iter().for_each(|contention| contention.won(&written));
                let result = position.and_then(|index| results.get(index));
                Ok(CommitOutcome { due, position_off_map: result.is_some_and(super::positions::landed_off_map) })
            }
            Err(status) => Err(match status.code() {
                Code::NotFound if needs_unread => StoreError::Missing(words(&status)),
                Code::FailedPrecondition | Code::AlreadyExists | Code::NotFound | Code::Aborted => {
                    self.lost(relied_on(), words(&status), status.code() == Code::Aborted)
                }
                _ => unavailable(&status),
            }),
        }
    }

    fn wire_write(&self, path: &Path, fields: Option<Fields>) -> Write {
        let name = self.store.name_of(path);
        let operation = match fields {
            Some(fields) => Operation::Update(wire::Document { name, fields, ..Default::default() }),
            None => Operation::Delete(name),
        };
        let current_document = self.seen.get(path).map(|seen| Precondition {
            condition_type: Some(match seen {
                Some(stored) => ConditionType::UpdateTime(stored.update_time),
                None => ConditionType::Exists(false),
            }),
        });
        Write { operation: Some(operation), current_document, ..Default::default() }
    }
}
