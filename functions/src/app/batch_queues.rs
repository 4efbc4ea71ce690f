//! Queues in which work on one thing is gathered into batches.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, VecDeque};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A lane exists for as long as it has a runner.
pub struct Lanes<T>(Mutex<HashMap<String, VecDeque<T>>>);

impl<T> Default for Lanes<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Lanes<T> {
    /// Says whether the lane is new. If so the caller must see that [`Lanes::take`] is called until it gives nothing.
    #[must_use]
    pub fn join(&self, lane: &str, item: T) -> bool {
        let mut lanes = self.lanes();
        let entry = lanes.entry(lane.to_owned());
        let is_new = matches!(entry, Entry::Vacant(_));
        entry.or_default().push_back(item);
        is_new
    }

    /// The oldest items. With none left, the lane ends.
    pub fn take(&self, lane: &str, most: usize) -> Option<Vec<T>> {
        let mut lanes = self.lanes();
        let Some(waiting) = lanes.get_mut(lane).filter(|waiting| !waiting.is_empty()) else {
            lanes.remove(lane);
            return None;
        };
        Some(waiting.drain(..most.min(waiting.len())).collect())
    }

    fn lanes(&self) -> MutexGuard<'_, HashMap<String, VecDeque<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
