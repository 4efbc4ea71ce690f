//! Keeping commits small. A commit's time grows with its writes, and Firestore refuses one of over 10 MiB.

use gcloud_sdk::google::firestore::v1::value::ValueType;

use crate::documents::{SEARCH_NAME, SEARCH_TOKENS};
use crate::firestore::codec::Fields;
use crate::indexing::tokens::MOST_TOKENS;
use crate::{Batch, Document, Path, Query, StoreResult, Work};

/// The writes of one commit, guards included. A batch stops once it has this many, so its last call can add a few more.
const MOST_WRITES: usize = 400;
/// The size of the search index's entries in one commit. The rest of a commit is far smaller than they can be.
const MOST_SEARCH_BYTES: usize = 2 << 20;
/// A generous size for an entry of the search index, apart from the name that it repeats.
const ENTRY_BYTES: usize = 200;
const FIRST_PAGE_SIZE: usize = 100;

impl Work {
    /// Whether the commit can take more writes.
    pub fn has_room(&self) -> bool {
        self.write_count() < MOST_WRITES
    }

    /// How many rows one step of a job may take: 100, until [`Work::shrink_to_fit`] makes it fewer. Asking is what
    /// lets a step shrink.
    pub fn page_size(&mut self) -> usize {
        *self.page_size.get_or_insert(FIRST_PAGE_SIZE)
    }

    /// Runs a query for one page of rows.
    pub async fn page<T: Document>(&mut self, query: &Query<T>) -> StoreResult<Batch<T>> {
        let limit = self.page_size();
        self.batch(query, limit).await
    }

    /// If the current decision took a page and staged too much, drops it and halves the page. It then returns true, and
    /// the caller must decide again.
    pub fn shrink_to_fit(&mut self) -> bool {
        let Some(size @ 2..) = self.page_size else { return false };
        let is_too_large = self.write_count() > MOST_WRITES || self.search_bytes() > MOST_SEARCH_BYTES;
        if is_too_large {
            self.page_size = Some(size / 2);
            self.discard();
        }
        is_too_large
    }

    /// The last release stored any number of search tokens, and deleting ten such names can pass Firestore's limit.
    /// This cuts down the first that has too many, and returns whether there was one.
    pub async fn trim_search_tokens(&mut self, paths: Vec<Path>) -> StoreResult<bool> {
        self.load(paths.clone()).await?;
        let Some(path) = paths.iter().find(|path| self.fields_as_read(path).is_some_and(has_too_many_tokens)) else {
            return Ok(false);
        };
        self.rederive(path)?;
        Ok(self.staged.writes.contains_key(path))
    }

    fn write_count(&self) -> usize {
        let (earlier, current) = (&self.staged_earlier, &self.staged);
        let guards = current.guarded.iter().filter(|path| !current.writes.contains_key(path)).count();
        let kept = earlier.guarded.len() + earlier.writes.len() + earlier.patches.len();
        kept + guards + current.writes.len() + current.patches.len()
    }

    /// Firestore counts the index entries that a commit deletes as well as those that it adds.
    fn search_bytes(&self) -> usize {
        let versions = self.staged.writes.iter().map(|(path, new)| (self.fields_as_read(path), new.as_ref()));
        let indexed = versions.map(|(old, new)| (old.and_then(search_entries), new.and_then(search_entries)));
        let changed = indexed.filter(|(old, new)| old != new).flat_map(|(old, new)| old.into_iter().chain(new));
        changed.map(|(name, count)| count * (name.len() + ENTRY_BYTES)).sum()
    }
}

/// Leaves a document with the tokens that it has, if they are too many and its name stays. Dropping them could pass
/// Firestore's limit in a commit that saves ten groups.
pub(super) fn keep_surplus_tokens(fields: &mut Fields, present: &Fields) {
    if has_too_many_tokens(present) && fields.get(SEARCH_NAME) == present.get(SEARCH_NAME) {
        fields.extend(present.get_key_value(SEARCH_TOKENS).map(|(name, tokens)| (name.clone(), tokens.clone())));
    }
}

fn has_too_many_tokens(fields: &Fields) -> bool {
    search_entries(fields).is_some_and(|(_, count)| count > MOST_TOKENS)
}

/// The name under which a document is in the search index, and how many entries it has there.
fn search_entries(fields: &Fields) -> Option<(&str, usize)> {
    match (fields.get(SEARCH_NAME)?.value_type.as_ref()?, fields.get(SEARCH_TOKENS)?.value_type.as_ref()?) {
        (ValueType::StringValue(name), ValueType::ArrayValue(tokens)) => Some((name, tokens.values.len())),
        _ => None,
    }
}
