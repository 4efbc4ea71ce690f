//! Queues in which work on one thing is gathered into batches.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, VecDeque};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Queues by name. A queue exists only while a task is taking batches from it.
pub struct BatchQueues<T>(Mutex<HashMap<String, VecDeque<T>>>);

impl<T> Default for BatchQueues<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> BatchQueues<T> {
    /// Adds an item, and returns whether the queue is new. If so, the caller must start a task that calls
    /// [`BatchQueues::take`] until it returns `None`.
    #[must_use]
    pub fn push(&self, queue: &str, item: T) -> bool {
        let mut queues = self.lock();
        let entry = queues.entry(queue.to_owned());
        let is_new = matches!(entry, Entry::Vacant(_));
        entry.or_default().push_back(item);
        is_new
    }

    /// Takes up to `most` of the oldest items. If there are none, it removes the queue.
    pub fn take(&self, queue: &str, most: usize) -> Option<Vec<T>> {
        let mut queues = self.lock();
        let Some(waiting) = queues.get_mut(queue).filter(|waiting| !waiting.is_empty()) else {
            queues.remove(queue);
            return None;
        };
        Some(waiting.drain(..most.min(waiting.len())).collect())
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<String, VecDeque<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
