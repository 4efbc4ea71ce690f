//! The unit of work: read, decide, then commit only if nothing that was read has changed.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use gcloud_sdk::google::firestore::v1::precondition::ConditionType;
use gcloud_sdk::google::firestore::v1::write::Operation;
use gcloud_sdk::google::firestore::v1::{self as wire, DocumentMask, Precondition, Value, Write};
use octane_policy::Time;
use octane_policy::tasks::Task;

use crate::client::Stored;
use crate::codec::{self, Fields};
use crate::jobs::Job;
use crate::patch::Patch;
use crate::{Batch, Document, Key, Located, Path, Query, Row, Store, StoreError, StoreResult, kinds};

/// One attempt at one decision. It takes no locks: on a conflict, start again with a new one.
pub struct Work {
    store: Store,
    now: Time,
    seen: HashMap<Path, Option<Stored>>,
    guarded: BTreeSet<Path>,
    /// `None` deletes.
    writes: BTreeMap<Path, Option<Fields>>,
    patches: Vec<Patch>,
    pub(crate) due_jobs: Vec<(Key<Job>, Task)>,
    pub(crate) queued_by: Option<String>,
}

impl Work {
    pub fn new(store: &Store, now: Time) -> Self {
        Self {
            store: store.clone(),
            now,
            seen: HashMap::new(),
            guarded: BTreeSet::new(),
            writes: BTreeMap::new(),
            patches: Vec::new(),
            due_jobs: Vec::new(),
            queued_by: None,
        }
    }

    pub fn now(&self) -> Time {
        self.now
    }

    /// Names the request for which jobs are queued from now on, so that their log lines can name it too.
    pub fn queue_jobs_as(&mut self, request_id: Option<String>) {
        self.queued_by = request_id;
    }

    /// Reads documents of any kinds in one round trip, so that later calls for them cost none.
    pub async fn load(&mut self, mut paths: Vec<Path>) -> StoreResult<()> {
        paths.retain(|path| !self.seen.contains_key(path));
        paths.sort();
        paths.dedup();
        if !paths.is_empty() {
            self.seen.extend(self.store.batch_get(&paths).await?);
        }
        Ok(())
    }

    /// Reads a document on which the decision rests: the commit fails if it has changed, appeared or gone.
    pub async fn get<T: Document>(&mut self, key: &Key<T>) -> StoreResult<Option<T>> {
        self.guarded.insert(key.path.clone());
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
        match (self.writes.get(&key.path), self.seen.get(&key.path)) {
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
        self.guarded.extend(paths.iter().cloned());
        self.load(paths).await
    }

    /// Spares the write that a guard costs, for a document that has turned out not to matter.
    pub fn release<T>(&mut self, key: &Key<T>) {
        self.guarded.remove(&key.path);
    }

    /// The rows count as peeked. Nothing can guard against a new row, so no invariant may rest on a query.
    pub async fn query<T: Document>(&mut self, query: &Query<T>, limit: usize) -> StoreResult<Vec<Row<T>>> {
        Ok(self.batch(query, limit).await?.rows)
    }

    /// As [`Work::query`], for a caller who goes on to the rest.
    pub async fn batch<T: Document>(&mut self, query: &Query<T>, limit: usize) -> StoreResult<Batch<T>> {
        let found = self.store.run_query(query.to_wire(&self.store, limit)).await?;
        let batch = query.batch(&found, limit)?;
        for (path, stored) in found {
            self.seen.entry(path).or_insert(Some(stored));
        }
        Ok(batch)
    }

    /// Writes the document if it differs from what was read.
    pub fn put<T: Document>(&mut self, key: &Key<T>, document: &T) -> StoreResult<()> {
        let fields = if document.is_blank() { None } else { Some(codec::encode(&key.path, document)?) };
        self.write(&key.path, fields);
        Ok(())
    }

    /// As [`Work::put`]. A scene is saved whole, so this spares the encoding of what is plainly unchanged.
    pub fn save<T: Located>(&mut self, document: &T) -> StoreResult<()> {
        let key = document.key();
        let as_read = self.seen.get(&key.path).and_then(|seen| seen.as_ref()?.decoded.get()?.downcast_ref::<T>());
        if as_read == Some(document) {
            self.writes.remove(&key.path);
            return Ok(());
        }
        self.put(&key, document)
    }

    pub fn delete<T>(&mut self, key: &Key<T>) {
        self.write(&key.path, None);
    }

    /// Sets or removes one field of a stored document that has been loaded, and leaves the rest as they are.
    pub(crate) fn amend(&mut self, path: &Path, name: &str, new_value: Option<Value>) {
        let Some(fields) = self.writes.get(path).map_or_else(|| self.fields_seen(path), Option::as_ref) else { return };
        if fields.get(name) == new_value.as_ref() {
            return;
        }
        let mut fields = fields.clone();
        match new_value {
            Some(new_value) => fields.insert(name.to_owned(), new_value),
            None => fields.remove(name),
        };
        self.write(path, Some(fields));
    }

    pub(crate) fn patch(&mut self, patch: Patch) {
        self.patches.push(patch);
    }

    /// Commits everything or nothing, and gives the new jobs that are already due. With no change it makes no call.
    pub async fn commit(mut self) -> StoreResult<Vec<(Key<Job>, Task)>> {
        if self.writes.is_empty() && self.patches.is_empty() {
            return Ok(Vec::new());
        }
        let mut writes = Vec::new();
        for path in self.guarded.iter().filter(|path| !self.writes.contains_key(*path)) {
            // An update of no fields, or a delete of nothing, changes nothing but is checked like any write.
            let guard = self.wire_write(path, self.fields_seen(path).map(|_| Fields::new()));
            writes.push(Write { update_mask: self.fields_seen(path).map(|_| DocumentMask::default()), ..guard });
        }
        for (path, fields) in std::mem::take(&mut self.writes) {
            // Even a document that was loaded and never decoded is not overwritten or deleted in a newer format.
            self.fields_seen(&path).map_or(Ok(()), |seen| kinds::check_format(&path, seen))?;
            writes.push(self.wire_write(&path, fields));
        }
        writes.extend(self.patches.into_iter().map(|patch| patch.into_wire(&self.store)));
        self.store.commit(writes).await?;
        Ok(self.due_jobs)
    }

    pub(crate) fn fields_seen(&self, path: &Path) -> Option<&Fields> {
        self.seen.get(path)?.as_ref().map(|stored| &stored.fields)
    }

    fn write(&mut self, path: &Path, fields: Option<Fields>) {
        if self.seen.contains_key(path) && self.fields_seen(path) == fields.as_ref() {
            self.writes.remove(path);
        } else {
            self.writes.insert(path.clone(), fields);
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
