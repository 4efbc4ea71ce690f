//! Tracks the conflicts of one decision across its attempts, to tell when to give up and when to take a hold.
//!
//! A quick change that repeats can starve a slower one for ever. So urgent work and a crowd's leader put a hold on the
//! documents over which they conflict. Other decisions wait for the hold to end before they change
//! those. A hold is only advisory: it expires by itself, and preconditions still keep every commit correct.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use gcloud_sdk::google::firestore::v1::value::ValueType;
use octane_policy::Time;
use octane_policy::limits::CLOCK_SKEW;
use tokio::time::Instant;

use crate::firestore::codec::value;
use crate::firestore::patch::Patch;
use crate::{Path, Store, StoreError, StoreResult, Version, Work};

/// When a document's hold ends, in epoch milliseconds. It is Firestore's time, on which all instances agree.
pub(crate) const HOLD_FIELD: &str = "heldUntil";
/// The collections whose documents can be held. A hold on an account makes every change by its user wait.
const HOLDABLE: [&str; 4] = ["rides", "groups", "groupBooks", "users"];
/// A hold expires in case its holder dies, and never lasts longer than this.
const LONGEST_HOLD: Duration = Duration::from_secs(10);
/// After this many conflicts in a row with no document changed, retrying cannot help.
const MOST_UNCHANGED_CONFLICTS: u32 = 3;

/// Whether a decision takes holds, and whether it waits for those of others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Priority {
    /// It waits for holds, and takes none.
    Ordinary,
    /// For a change that no user may delay, such as a refund, a ban or a removal. Its commit ignores holds, and it holds
    /// the documents that keep changing under it.
    Urgent,
    /// For whoever commits a crowd's calls. It waits for holds. Any of its many documents could be the next to change,
    /// so after one conflict it holds them all, and not only the ride or group.
    Leader,
}

/// What the attempts at one decision share: their conflicts so far, and the holds that they have taken.
#[derive(Clone)]
pub struct Contention(Arc<Mutex<State>>);

struct State {
    priority: Priority,
    /// A document that this decision must never hold.
    spared: Option<Path>,
    /// The version of each document that the last failed attempt depended on.
    versions: BTreeMap<Path, Version>,
    /// How many attempts in a row have failed with those same versions.
    unchanged_conflicts: u32,
    /// The documents to hold before the next attempt.
    contended: Vec<Path>,
    /// The end of each hold that this decision has sent, since a renewal may not have landed. A document with any other
    /// value has been taken by someone else.
    holding: BTreeMap<Path, Vec<i64>>,
    last_error: String,
}

impl Contention {
    pub fn new(priority: Priority) -> Self {
        let (spared, versions, unchanged_conflicts, contended, holding) = Default::default();
        let last_error = "no commit was sent".to_owned();
        let state = State { priority, spared, versions, unchanged_conflicts, contended, holding, last_error };
        Self(Arc::new(Mutex::new(state)))
    }

    /// Keeps the decision from ever holding this document.
    pub fn spare(&self, path: Path) {
        self.state().spared = Some(path);
    }

    /// Makes `work` an attempt at this decision, so that it records its conflicts here and respects holds.
    pub fn enter(&self, mut work: Work) -> Work {
        work.contention = Some(self.clone());
        work
    }

    /// Why the last attempt failed to commit.
    pub fn last_error(&self) -> String {
        self.state().last_error.clone()
    }

    /// Takes a hold for `time` on `more`, and on the documents that the decision's [`Priority`] calls for. Returns whether
    /// it took any. It leaves alone a document that someone else holds, and fails with a conflict if that is in `more`.
    pub async fn hold(&self, store: &Store, more: &[Path], time: Duration) -> StoreResult<bool> {
        // Each conflict earns one hold. Two decisions that wait for each other would otherwise renew theirs for ever.
        let mut paths = std::mem::take(&mut self.state().contended);
        paths.extend_from_slice(more);
        let work = self.read(store, paths).await?;
        let Some(read_time) = work.read_time() else { return Ok(false) };
        if more.iter().any(|path| work.is_held_by_another(path)) {
            return Err(StoreError::Conflict);
        }
        // The random part tells apart two holds that are taken at the same moment.
        let until = read_time.time_by(Instant::now() + time.min(LONGEST_HOLD)).millis() + fastrand::i64(0..250);
        let paths: Vec<_> = work
            .snapshots
            .keys()
            .filter(|path| work.version(path).exists() && !work.is_held_by_another(path))
            .collect();
        for &path in &paths {
            self.state().holding.entry(path.clone()).or_default().push(until);
        }
        Ok(patch_all(store, paths, |patch| patch.set(HOLD_FIELD, value(until))).await)
    }

    /// Releases this decision's remaining holds.
    pub async fn give_way(&self, store: &Store) {
        let paths = self.state().holding.keys().cloned().collect();
        if let Ok(work) = self.read(store, paths).await {
            let ours = work.snapshots.keys().filter(|path| work.holds(path)).collect();
            patch_all(store, ours, |patch| patch.remove(HOLD_FIELD)).await;
        }
    }

    /// Forgets the holds on the documents that a commit relied on, because the commit has removed them.
    pub(crate) fn record_commit<'a>(&self, relied_on: impl Iterator<Item = &'a Path>) {
        let mut state = self.state();
        for path in relied_on {
            state.holding.remove(path);
        }
    }

    /// Reads documents afresh. Changing a hold that is someone else's would spoil their commit.
    async fn read(&self, store: &Store, paths: Vec<Path>) -> StoreResult<Work> {
        let mut work = self.enter(Work::new(store, Time::EPOCH));
        work.load(paths).await.map(|()| work)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Patches the documents in one commit, and returns whether any were patched. A failure only costs time, because the
/// next attempt reads them again.
async fn patch_all(store: &Store, paths: Vec<&Path>, change: impl Fn(Patch) -> Patch) -> bool {
    let patches = paths.into_iter().map(|path| change(Patch::of(path.clone()).if_it_exists()).into_wire(store));
    let writes: Vec<_> = patches.collect();
    !writes.is_empty() && store.commit(writes).await.is_ok()
}

impl Work {
    /// Whether another decision has a hold on this loaded document, and this decision must wait for it.
    pub fn is_held(&self, path: &Path) -> bool {
        self.is_held_by_another(path)
            && self.contention.as_ref().is_some_and(|contention| contention.state().priority != Priority::Urgent)
    }

    /// Whether another decision has a hold on this loaded document, whatever this decision's priority.
    pub fn is_held_by_another(&self, path: &Path) -> bool {
        let Some((until, read)) = self.hold_on(path).zip(self.read_time) else { return false };
        // The last release dates its holds by its own clock, so one that ends too far ahead is ignored.
        (read.time.millis()..(read.time + CLOCK_SKEW).millis()).contains(&until) && !self.holds(path)
    }

    /// Whether the hold on this loaded document is this decision's own.
    pub(crate) fn holds(&self, path: &Path) -> bool {
        let Some((until, contention)) = self.hold_on(path).zip(self.contention.as_ref()) else { return false };
        contention.state().holding.get(path).is_some_and(|ends| ends.contains(&until))
    }

    fn hold_on(&self, path: &Path) -> Option<i64> {
        match self.fields_as_read(path)?.get(HOLD_FIELD)?.value_type {
            Some(ValueType::IntegerValue(until)) => Some(until),
            _ => None,
        }
    }

    /// Records a commit that conflicted, and returns its error: `Conflict` if it is worth retrying, and otherwise
    /// `Unavailable`. `transient` says that a retry may succeed even if no document changes.
    pub(crate) fn record_conflict<'a>(
        &self,
        relied_on: impl Iterator<Item = &'a Path>,
        error_text: String,
        transient: bool,
    ) -> StoreError {
        let Some(contention) = &self.contention else { return StoreError::Conflict };
        let versions: BTreeMap<_, _> = relied_on.map(|path| (path.clone(), self.version(path))).collect();
        let mut state = contention.state();
        let contended = versions.iter().filter(|(path, version)| match state.priority {
            _ if !HOLDABLE.contains(&path.collection().as_str()) || state.spared.as_ref() == Some(path) => false,
            Priority::Ordinary => false,
            Priority::Urgent => state.versions.get(path).is_some_and(|was| was != *version),
            Priority::Leader => true,
        });
        state.contended = contended.map(|(path, _)| path.clone()).collect();
        state.unchanged_conflicts =
            if versions == state.versions && !transient { state.unchanged_conflicts + 1 } else { 1 };
        (state.versions, state.last_error) = (versions, error_text);
        if state.unchanged_conflicts >= MOST_UNCHANGED_CONFLICTS {
            StoreError::Unavailable(state.last_error.clone())
        } else {
            StoreError::Conflict
        }
    }
}
