//! What the attempts at one decision learn from losing: whether to give up, and when to claim the right of way.
//!
//! A short change that repeats can starve a longer one for ever. So a decision that keeps losing to changes of one
//! document marks it with a hold, and others wait for that before they commit anything that rests on it. A hold is
//! only a courtesy: it runs out by itself, and preconditions still keep every commit correct.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use gcloud_sdk::google::firestore::v1::value::ValueType;
use octane_policy::limits::CLOCK_SKEW;

use crate::firestore::codec::value;
use crate::firestore::patch::Patch;
use crate::{Path, Store, StoreError, Version, Work, random};

/// In milliseconds of real time, since the policy's clock can stand still.
pub(crate) const HOLD_FIELD: &str = "heldUntil";
/// The documents that different people fight over.
const SHARED: [&str; 3] = ["rides", "groups", "groupBooks"];
/// Losing this often with nothing changed means that no retry can win.
const HOPELESS_AFTER: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Priority {
    Ordinary,
    /// What must land whatever a user does, such as a refund, a ban or a removal. It waits for no hold, and can hold
    /// an account, which every change by its user rests on.
    Urgent,
}

#[derive(Clone)]
pub struct Contention(Arc<Mutex<State>>);

struct State {
    priority: Priority,
    versions: BTreeMap<Path, Version>,
    unchanged: u32,
    /// Changed between the last two losses, and held by nobody.
    moving: Vec<Path>,
    holding: BTreeSet<Path>,
    last_error: String,
}

impl Contention {
    pub fn new(priority: Priority) -> Self {
        let (versions, moving, holding, last_error) = Default::default();
        Self(Arc::new(Mutex::new(State { priority, versions, unchanged: 0, moving, holding, last_error })))
    }

    /// Makes `work` one of the attempts.
    pub fn enter(&self, mut work: Work) -> Work {
        work.contention = Some(self.clone());
        work
    }

    /// Why the last attempt lost, as Firestore put it.
    pub fn last_error(&self) -> String {
        self.state().last_error.clone()
    }

    /// Holds whatever keeps changing under this decision, and says whether there was anything.
    pub async fn claim_right_of_way(&self, store: &Store, time: Duration) -> bool {
        let moving = std::mem::take(&mut self.state().moving);
        self.state().holding.extend(moving.iter().cloned());
        let until = random::real_time().millis() + time.as_millis() as i64;
        patch_all(store, moving, |patch| patch.set(HOLD_FIELD, value(until))).await
    }

    /// Lifts the holds that the winning commit did not replace.
    pub async fn give_way(&self, store: &Store) {
        let holding = std::mem::take(&mut self.state().holding);
        patch_all(store, holding, |patch| patch.remove(HOLD_FIELD)).await;
    }

    pub(crate) fn won(&self, written: &[Path]) {
        self.state().holding.retain(|path| !written.contains(path));
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A failure only costs time: the next attempt finds out how things stand.
async fn patch_all(store: &Store, paths: impl IntoIterator<Item = Path>, change: impl Fn(Patch) -> Patch) -> bool {
    let patches = paths.into_iter().map(|path| change(Patch::of(path).if_it_exists()).into_wire(store));
    let writes: Vec<_> = patches.collect();
    !writes.is_empty() && store.commit(writes).await.is_ok()
}

impl Work {
    /// Whether a loaded document is held by a decision for which this one must wait.
    pub fn is_held(&self, path: &Path) -> bool {
        self.has_hold(path)
            && self.contention.as_ref().is_some_and(|contention| {
                let state = contention.state();
                state.priority == Priority::Ordinary && !state.holding.contains(path)
            })
    }

    fn has_hold(&self, path: &Path) -> bool {
        let hold = self.fields_seen(path).and_then(|fields| fields.get(HOLD_FIELD)?.value_type.as_ref());
        let Some(ValueType::IntegerValue(until)) = hold else { return false };
        let now = random::real_time();
        (now.millis()..(now + CLOCK_SKEW).millis()).contains(until)
    }

    /// The error for a commit that lost. `passing` says that its cause needs no change to go away.
    pub(crate) fn lost<'a>(
        &self,
        relied_on: impl Iterator<Item = &'a Path>,
        words: String,
        passing: bool,
    ) -> StoreError {
        let Some(contention) = &self.contention else { return StoreError::Conflict };
        let versions: BTreeMap<_, _> = relied_on.map(|path| (path.clone(), self.version(path))).collect();
        let mut state = contention.state();
        let moved = versions.iter().filter(|(path, version)| {
            let collection = path.collection();
            let may_hold =
                SHARED.contains(&collection.as_str()) || (collection == "users" && state.priority == Priority::Urgent);
            may_hold && version.exists() && state.versions.get(*path).is_some_and(|before| before != *version)
        });
        state.moving = moved.map(|(path, _)| path.clone()).filter(|path| !self.has_hold(path)).collect();
        state.unchanged = if versions == state.versions && !passing { state.unchanged + 1 } else { 1 };
        (state.versions, state.last_error) = (versions, words);
        if state.unchanged >= HOPELESS_AFTER {
            StoreError::Unavailable(state.last_error.clone())
        } else {
            StoreError::Conflict
        }
    }
}
