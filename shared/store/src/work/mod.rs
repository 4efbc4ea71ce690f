//! The unit of work: read, decide, then commit only if nothing that was read has changed.

pub mod backfill;
pub mod commit;
pub mod contention;
mod effects;
mod fields;
mod positions;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use futures::future::try_join_all;
use gcloud_sdk::google::firestore::v1::Value;
use octane_policy::Time;
use octane_policy::rides::Session;
use serde::{Deserialize, Serialize};

use crate::firestore::client::Stored;
use crate::firestore::codec::{self, Fields};
use crate::firestore::patch::Patch;
use crate::{Batch, Contention, Document, DueJobs, Key, Located, Path, Query, Row, Store, StoreError, StoreResult};

/// One attempt at one decision, or at several in turn. It takes no locks: on a conflict, start again with a new one.
pub struct Work {
    pub(crate) store: Store,
    now: Time,
    pub(crate) seen: HashMap<Path, Option<Stored>>,
    /// What the decision in hand has staged, and what those before it did.
    pub(crate) staged: Staged,
    pub(crate) kept: Staged,
    pub(crate) queued_by: Option<String>,
    pub(crate) contention: Option<Contention>,
    reads_left: usize,
    round_trips: usize,
}

#[derive(Default)]
pub(crate) struct Staged {
    pub guarded: BTreeSet<Path>,
    /// `None` deletes.
    pub writes: BTreeMap<Path, Option<Fields>>,
    pub patches: Vec<Patch>,
    pub due_jobs: DueJobs,
    pub position_of: Option<Session>,
}

/// Differs between two reads of a document if it changed in between.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Version(Option<(i64, i32)>);

impl Version {
    pub(crate) fn of(stored: Option<&Stored>) -> Self {
        Self(stored.map(|stored| (stored.update_time.seconds, stored.update_time.nanos)))
    }

    pub(crate) fn exists(self) -> bool {
        self.0.is_some()
    }
}

impl Work {
    pub fn new(store: &Store, now: Time) -> Self {
        Self {
            store: store.clone(),
            now,
            seen: HashMap::new(),
            staged: Staged::default(),
            kept: Staged::default(),
            queued_by: None,
            contention: None,
            reads_left: usize::MAX,
            round_trips: 0,
        }
    }

    pub fn now(&self) -> Time {
        self.now
    }

    /// Call after reading: a decision must not be dated before a change that it has seen.
    pub fn catch_up(&mut self, now: Time) {
        self.now = now;
    }

    /// Names the request for which jobs are queued from now on, so that their log lines can name it too.
    pub fn queue_jobs_as(&mut self, request_id: Option<String>) {
        self.queued_by = request_id;
    }

    /// From now on, a read that could go beyond this many more documents fails unsent.
    pub fn limit_reads(&mut self, most: usize) {
        self.reads_left = most;
    }

    pub fn reads_left(&self) -> usize {
        self.reads_left
    }

    pub fn is_loaded(&self, path: &Path) -> bool {
        self.seen.contains_key(path)
    }

    pub fn version(&self, path: &Path) -> Version {
        Version::of(self.seen.get(path).and_then(Option::as_ref))
    }

    /// Reads documents of any kinds in one round trip, so that later calls for them cost none.
    pub async fn load(&mut self, mut paths: Vec<Path>) -> StoreResult<()> {
        paths.retain(|path| !self.seen.contains_key(path));
        paths.sort();
        paths.dedup();
        if !paths.is_empty() {
            self.reads_left = self.reads_left.checked_sub(paths.len()).ok_or(StoreError::OverBudget)?;
            self.round_trips += 1;
            self.seen.extend(self.store.batch_get(&paths).await?);
        }
        Ok(())
    }

    /// Whether the guarded documents were read at different moments, and one has since changed. A refusal has no
    /// commit to find that out, and may then rest on a state that never was.
    pub async fn was_torn(&self) -> StoreResult<bool> {
        let guarded: Vec<_> = self.staged.guarded.iter().filter(|path| self.is_loaded(path)).cloned().collect();
        if self.round_trips < 2 || guarded.len() < 2 {
            return Ok(false);
        }
        let present = self.store.batch_get(&guarded).await?;
        Ok(present.iter().any(|(path, stored)| Version::of(stored.as_ref()) != self.version(path)))
    }

    /// Reads a document on which the decision rests: the commit fails if it has changed, appeared or gone.
    pub async fn get<T: Document>(&mut self, key: &Key<T>) -> StoreResult<Option<T>> {
        self.staged.guarded.insert(key.path.clone());
        self.peek(key).await
    }

    /// Reads a document whose later change would not make the decision wrong. Writing it still guards it.
    pub async fn peek<T: Document>(&mut self, key: &Key<T>) -> StoreResult<Option<T>> {
        if !self.seen.contains_key(&key.path) {
            self.load(vec![key.path.clone()]).await?;
        }
        self.loaded(key)
    }

    /// As [`Work::peek`], for a document that has been loaded.
    pub fn loaded<T: Document>(&self, key: &Key<T>) -> StoreResult<Option<T>> {
        match (self.written(&key.path), self.seen.get(&key.path)) {
            (Some(written), _) => written.as_ref().map(|fields| codec::decode(&key.path, fields)).transpose(),
            (None, Some(Some(stored))) => {
                let document: T = codec::decode(&key.path, &stored.fields)?;
                if let Some(copy) = document.copy_to_compare() {
                    stored.decoded.get_or_init(|| copy);
                }
                Ok(Some(document))
            }
            (None, Some(None)) => Ok(None),
            (None, None) => Err(StoreError::NotLoaded { collection: key.path.collection() }),
        }
    }

    /// Peeks at many documents in one round trip, and gives those that exist.
    pub async fn peek_all<T: Document>(&mut self, keys: Vec<Key<T>>) -> StoreResult<Vec<T>> {
        self.load(keys.iter().map(|key| key.path.clone()).collect()).await?;
        keys.iter().filter_map(|key| self.loaded(key).transpose()).collect()
    }

    /// Loads documents and guards them all.
    pub async fn load_guarded(&mut self, paths: Vec<Path>) -> StoreResult<()> {
        self.staged.guarded.extend(paths.iter().cloned());
        self.load(paths).await
    }

    /// Spares the write that a guard costs, for a document that has turned out not to matter.
    pub fn release<T>(&mut self, key: &Key<T>) {
        self.staged.guarded.remove(&key.path);
    }

    /// The rows count as peeked. Nothing can guard against a new row, so no invariant may rest on a query.
    pub async fn query<T: Document>(&mut self, query: &Query<T>, limit: usize) -> StoreResult<Vec<Row<T>>> {
        Ok(self.batch(query, limit).await?.rows)
    }

    /// As [`Work::query`], for a caller who goes on to the rest.
    pub async fn batch<T: Document>(&mut self, query: &Query<T>, limit: usize) -> StoreResult<Batch<T>> {
        Ok(self.batches(&[(query, limit)]).await?.swap_remove(0))
    }

    /// Several queries side by side, each with its limit.
    pub async fn batches<T: Document>(&mut self, queries: &[(&Query<T>, usize)]) -> StoreResult<Vec<Batch<T>>> {
        let most = queries.iter().fold(0, |sum: usize, (_, limit)| sum.saturating_add(*limit));
        if self.reads_left < most.min(usize::MAX / 2) {
            return Err(StoreError::OverBudget);
        }
        self.round_trips += 1;
        let running = queries.iter().map(|(query, limit)| self.store.run_query(query.to_wire(&self.store, *limit)));
        let mut batches = Vec::with_capacity(queries.len());
        for ((query, limit), found) in queries.iter().zip(try_join_all(running.collect::<Vec<_>>()).await?) {
            // An empty answer is billed as one read.
            self.reads_left = self.reads_left.saturating_sub(found.len().max(1));
            batches.push(query.batch(&found, *limit)?);
            for (path, stored) in found {
                self.seen.entry(path).or_insert(Some(stored));
            }
        }
        Ok(batches)
    }

    /// Writes the document if it differs from what was read.
    pub fn put<T: Document>(&mut self, key: &Key<T>, document: &T) -> StoreResult<()> {
        let mut fields = if document.is_blank() { None } else { Some(codec::encode(&key.path, document)?) };
        if let Some((fields, present)) = fields.as_mut().zip(self.fields_now(&key.path)) {
            fields.extend(T::CARRIED.iter().filter_map(|name| Some(((*name).to_owned(), present.get(*name)?.clone()))));
        }
        self.write(&key.path, fields);
        Ok(())
    }

    /// As [`Work::put`]. A scene is saved whole, so this spares the encoding of what is plainly unchanged.
    pub fn save<T: Located>(&mut self, document: &T) -> StoreResult<()> {
        let key = document.key();
        let as_read = self.seen.get(&key.path).and_then(|seen| seen.as_ref()?.decoded.get());
        if as_read.is_some_and(|copy| document.equals_copy(&**copy)) && self.written(&key.path).is_none() {
            return Ok(());
        }
        self.put(&key, document)
    }

    pub fn delete<T>(&mut self, key: &Key<T>) {
        self.write(&key.path, None);
    }

    /// Sets or removes one field of a stored document that has been loaded, and leaves the rest as they are.
    pub(crate) fn amend(&mut self, path: &Path, name: &str, new_value: Option<Value>) {
        let Some(mut fields) = self.staged.writes.remove(path).unwrap_or_else(|| self.fields_now(path).cloned()) else {
            return self.write(path, None);
        };
        match new_value {
            Some(new_value) => fields.insert(name.to_owned(), new_value),
            None => fields.remove(name),
        };
        self.write(path, Some(fields));
    }

    pub(crate) fn patch(&mut self, patch: Patch) {
        self.staged.patches.push(patch);
    }

    /// Whether the decision in hand has changed anything.
    pub fn has_changes(&self) -> bool {
        !self.staged.writes.is_empty() || !self.staged.patches.is_empty()
    }

    /// Ends the decision in hand, so that the next one sees what it staged and one commit carries both. Gives the
    /// jobs that it queued which are due once that commit has landed.
    pub fn keep(&mut self) -> DueJobs {
        let Staged { guarded, writes, patches, due_jobs, position_of } = std::mem::take(&mut self.staged);
        if self.kept.writes.is_empty() && self.kept.patches.is_empty() {
            // Those before it changed nothing, so they need no guards.
            self.kept = Staged { guarded, writes, patches, due_jobs: Vec::new(), position_of };
        } else {
            self.kept.guarded.extend(guarded);
            self.kept.writes.extend(writes);
            self.kept.patches.extend(patches);
        }
        due_jobs
    }

    /// Ends the decision in hand with nothing changed.
    pub fn discard(&mut self) {
        self.staged = Staged::default();
    }

    pub(crate) fn fields_seen(&self, path: &Path) -> Option<&Fields> {
        self.seen.get(path)?.as_ref().map(|stored| &stored.fields)
    }

    /// With whatever has been staged.
    pub(crate) fn fields_now(&self, path: &Path) -> Option<&Fields> {
        self.written(path).map_or_else(|| self.fields_seen(path), Option::as_ref)
    }

    fn written(&self, path: &Path) -> Option<&Option<Fields>> {
        self.staged.writes.get(path).or_else(|| self.kept.writes.get(path))
    }

    fn write(&mut self, path: &Path, fields: Option<Fields>) {
        self.staged.writes.remove(path);
        let known = self.is_loaded(path) || self.written(path).is_some();
        if !known || self.fields_now(path) != fields.as_ref() {
            self.staged.writes.insert(path.clone(), fields);
        }
    }
}
