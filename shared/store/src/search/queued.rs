//! A stretch of the index that a search has yet to read: how much of it to ask for, and how to cut what is left.

use octane_policy::groups::Group;
use serde::{Deserialize, Serialize};

use super::stretch::{self, Stretch};
use crate::firestore::cursor::SortValue;
use crate::{Cursor, Query, queries};

/// A stretch that turns out full is cut into about this many.
const PIECES: u64 = 8;
/// A stretch that is expected to hold more than this is only sampled, to learn where to cut it.
const CROWDED: u32 = 24;
const SAMPLE: usize = 2;

#[derive(Debug, Serialize, Deserialize)]
pub struct Unread {
    #[serde(rename = "s")]
    pub stretch: Stretch,
    /// The last group read at the stretch's first geohash.
    #[serde(rename = "a", skip_serializing_if = "Option::is_none")]
    pub after: Option<String>,
    #[serde(rename = "n")]
    pub expected: u32,
    #[serde(skip)]
    pub nearest_km: f64,
}

impl Unread {
    pub fn limit(&self, wanted: usize) -> usize {
        match self.expected {
            // One geohash cannot be cut.
            _ if self.stretch.length() == 1 => wanted + 1,
            expected if expected > CROWDED => SAMPLE,
            expected => expected as usize * 3 / 2 + 3,
        }
    }

    pub fn query(&self) -> Query<Group> {
        let first = stretch::spell(self.stretch.0);
        let after = |id| Cursor { path: format!("groups/{id}"), sorted_by: Some(SortValue::Text(first.clone())) };
        queries::groups_between(&first, &stretch::spell(self.stretch.1)).after(self.after.as_ref().map(after))
    }

    /// What is left after `count` rows from `first` to `last`, in pieces small enough to be told apart by distance.
    pub fn rest(&self, first: &Cursor, last: &Cursor, count: usize) -> Vec<Self> {
        let Stretch(start, end) = self.stretch;
        let place = |cursor: &Cursor| match &cursor.sorted_by {
            Some(SortValue::Text(geohash)) => stretch::read(geohash).unwrap_or(end).clamp(start, end),
            _ => end,
        };
        let (first_at, last_at) = (place(first), place(last));
        let piece_length = (self.stretch.length() / PIECES).next_power_of_two();
        // Rows that lie close together are the edge of a cluster, which gets a piece of its own.
        let cluster = (last_at - first_at + 1).next_power_of_two();
        let cluster_end = (last_at | (cluster - 1)).min(end);
        let piece_end = (last_at | (piece_length - 1)).min(end);
        let is_cluster = count > 1 && cluster * PIECES * PIECES < last_at - start + 1 || last_at == start;
        let near = if is_cluster && cluster_end < piece_end {
            vec![Stretch(last_at, cluster_end), Stretch(cluster_end + 1, piece_end)]
        } else {
            vec![Stretch(last_at, piece_end)]
        };
        let density = count as f64 / (last_at - start + 1) as f64;
        let pieces = near.into_iter().chain(Stretch(piece_end + 1, end).cells(piece_length)).enumerate();
        let piece = |(index, stretch): (usize, Stretch)| {
            let expected = match index {
                0 if is_cluster => count as f64,
                _ if last_at == start => 0.0,
                _ => density * stretch.length() as f64,
            };
            let after = last.path.rsplit('/').next().filter(|_| index == 0).map(str::to_owned);
            Self { stretch, after, expected: expected.min(1e6) as u32, nearest_km: 0.0 }
        };
        pieces.map(piece).collect()
    }
}
