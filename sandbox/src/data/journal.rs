//! The emulator's store, with each commit appended to a file before it is answered.

use std::fs::File;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Arc, Mutex};

use hidane_core::path::ResourcePath;
use hidane_core::store::{
    Commit, ListItem, ListOptions, MemoryStore, ReadTime, Store, StoreError, StoredDocument, Visit, WriteBatch,
};
use hidane_proto::google::firestore::v1::MapValue;
use prost::Message;

use super::replace;
use crate::Result;
use crate::world::lock;

#[derive(Message)]
struct Entry {
    #[prost(string, tag = "1")]
    database: String,
    /// The database is emptied first.
    #[prost(bool, tag = "2")]
    clears: bool,
    #[prost(message, repeated, tag = "3")]
    changes: Vec<Change>,
}

#[derive(Message)]
struct Change {
    #[prost(string, tag = "1")]
    path: String,
    /// Absent for a deletion.
    #[prost(message, optional, tag = "2")]
    fields: Option<MapValue>,
}

impl Change {
    fn of(path: &ResourcePath, document: Option<&Arc<StoredDocument>>) -> Self {
        Self { path: path.to_string(), fields: document.map(|document| MapValue { fields: document.fields() }) }
    }
}

pub struct Journalled {
    memory: MemoryStore,
    /// Locked for the whole of each change, so that the file records the changes in order.
    file: Mutex<File>,
}

impl Journalled {
    /// Replays the file, and then rewrites it with only the documents that still exist.
    pub fn open(path: &Path) -> Result<Self> {
        let (memory, bytes) = (MemoryStore::new(), if path.exists() { std::fs::read(path)? } else { Vec::new() });
        let mut rest = bytes.as_slice();
        // Killing the process can cut the last entry short. That commit was never answered, so it is safe to drop.
        while let Some(length) = prost::decode_length_delimiter(&mut rest).ok().filter(|length| *length <= rest.len()) {
            let (entry, later) = rest.split_at(length);
            replay(&memory, Entry::decode(entry).map_err(|_| format!("{} is damaged", path.display()))?)?;
            rest = later;
        }
        let entries = memory.database_names().into_iter().map(|database| whole(&memory, database));
        replace(path, &entries.flat_map(|entry| entry.encode_length_delimited_to_vec()).collect::<Vec<_>>())?;
        Ok(Self { memory, file: Mutex::new(File::options().append(true).open(path)?) })
    }
}

fn replay(memory: &MemoryStore, Entry { database, clears, changes }: Entry) -> Result<()> {
    if clears {
        memory.clear_database(&database);
    }
    let mut write = |batch: &mut dyn WriteBatch| {
        for (path, fields) in
            changes.iter().filter_map(|change| Some((ResourcePath::parse(&change.path)?, &change.fields)))
        {
            match fields {
                Some(map) => batch.set(&path, map.fields.clone()),
                None => batch.delete(&path),
            }
        }
        Ok(())
    };
    memory.commit(&database, &mut write).map_err(|error| format!("cannot restore the database: {error:?}"))?;
    Ok(())
}

fn whole(memory: &MemoryStore, database: String) -> Entry {
    let mut changes = Vec::new();
    memory.scan_descendants(&database, &ResourcePath::root(), memory.latest_read_time(&database), &mut |document| {
        changes.push(Change::of(&document.path, Some(document)));
        ControlFlow::Continue(())
    });
    Entry { database, clears: false, changes }
}

/// Exits the process if the write fails, because carrying on would leave a gap in the file.
fn append(file: &mut File, database: &str, clears: bool, changes: Vec<Change>) {
    let entry = Entry { database: database.to_owned(), clears, changes };
    if let Err(error) = file.write_all(&entry.encode_length_delimited_to_vec()) {
        eprintln!("octane-sandbox: cannot save the database: {error}");
        std::process::exit(1);
    }
}

impl Store for Journalled {
    fn commit(
        &self,
        database: &str,
        write: &mut dyn FnMut(&mut dyn WriteBatch) -> std::result::Result<(), StoreError>,
    ) -> std::result::Result<Commit, StoreError> {
        let mut file = lock(&self.file);
        let commit = self.memory.commit(database, write)?;
        append(
            &mut file,
            database,
            false,
            commit.changes.iter().map(|change| Change::of(&change.path, change.after.as_ref())).collect(),
        );
        Ok(commit)
    }

    fn clear_database(&self, database: &str) -> ReadTime {
        let mut file = lock(&self.file);
        append(&mut file, database, true, Vec::new());
        self.memory.clear_database(database)
    }

    fn clear(&self) {
        let mut file = lock(&self.file);
        self.database_names().iter().for_each(|database| append(&mut file, database, true, Vec::new()));
        self.memory.clear();
    }

    fn latest_read_time(&self, database: &str) -> ReadTime {
        self.memory.latest_read_time(database)
    }

    fn earliest_read_time(&self, database: &str) -> ReadTime {
        self.memory.earliest_read_time(database)
    }

    fn get(&self, database: &str, path: &ResourcePath, at: ReadTime) -> Option<Arc<StoredDocument>> {
        self.memory.get(database, path, at)
    }

    fn list_collection(
        &self,
        database: &str,
        collection: &ResourcePath,
        at: ReadTime,
        options: ListOptions<'_>,
        visit: &mut dyn FnMut(ListItem<'_>) -> ControlFlow<()>,
    ) {
        self.memory.list_collection(database, collection, at, options, visit);
    }

    fn scan_collection_group(
        &self,
        database: &str,
        parent: &ResourcePath,
        id: &str,
        at: ReadTime,
        visit: &mut Visit<'_>,
    ) {
        self.memory.scan_collection_group(database, parent, id, at, visit);
    }

    fn scan_descendants(&self, database: &str, parent: &ResourcePath, at: ReadTime, visit: &mut Visit<'_>) {
        self.memory.scan_descendants(database, parent, at, visit);
    }

    fn list_collection_ids(&self, database: &str, parent: &ResourcePath, at: ReadTime) -> Vec<String> {
        self.memory.list_collection_ids(database, parent, at)
    }

    fn database_names(&self) -> Vec<String> {
        self.memory.database_names()
    }
}
