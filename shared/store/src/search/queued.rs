//! A range of the index that a search has yet to read: how many rows to ask for, and how to split what is left.

use octane_policy::groups::Group;
use serde::{Deserialize, Serialize};

use super::range::{GeohashRange, from_geohash, to_geohash};
use crate::firestore::cursor::SortValue;
use crate::{Cursor, Query, queries};

/// When a read does not reach the end of a range, the range is split into about this many pieces.
const PIECES: u64 = 8;
/// A range that is expected to hold more groups than this is only sampled, to learn where to split it.
const SAMPLE_ABOVE: u32 = 24;
const SAMPLE_SIZE: usize = 2;

/// The stored field names are single letters, to keep page tokens short.
#[derive(Debug, Serialize, Deserialize)]
pub struct QueuedRange {
    #[serde(rename = "s")]
    pub range: GeohashRange,
    /// The id of the last group that was read at the range's first geohash.
    #[serde(rename = "a", skip_serializing_if = "Option::is_none")]
    pub after: Option<String>,
    /// An estimate of how many groups the range holds.
    #[serde(rename = "n")]
    pub expected: u32,
    /// No group that is still to be returned from this range is nearer. It is worked out again for each page.
    #[serde(skip)]
    pub nearest_km: f64,
}

impl QueuedRange {
    /// How many rows to ask for, when the page still needs `wanted` groups.
    pub fn limit(&self, wanted: usize) -> usize {
        match self.expected {
            // A single geohash cannot be split, so sampling it would not help.
            _ if self.range.length() == 1 => wanted + 1,
            expected if expected > SAMPLE_ABOVE => SAMPLE_SIZE,
            expected => expected as usize * 3 / 2 + 3,
        }
    }

    pub fn query(&self) -> Query<Group> {
        let first = to_geohash(self.range.0);
        let after = |id| Cursor { path: format!("groups/{id}"), sorted_by: Some(SortValue::Text(first.clone())) };
        queries::groups_between(&first, &to_geohash(self.range.1)).after(self.after.as_ref().map(after))
    }

    /// What is left of the range after a read that returned `count` rows, from `first` to `last`. It is split into
    /// smaller ranges, so that the search can read the near ones and skip the far ones.
    pub fn remainder(&self, first: &Cursor, last: &Cursor, count: usize) -> Vec<Self> {
        let GeohashRange(start, end) = self.range;
        let position = |cursor: &Cursor| match &cursor.sorted_by {
            Some(SortValue::Text(geohash)) => from_geohash(geohash).unwrap_or(end).clamp(start, end),
            _ => end,
        };
        let (first_at, last_at) = (position(first), position(last));
        let length_read = last_at - start + 1;
        let piece_length = (self.range.length() / PIECES).next_power_of_two();
        let piece_end = (last_at | (piece_length - 1)).min(end);

        // Rows that lie close together are probably the start of a cluster, which gets a piece of its own.
        let cluster_length = (last_at - first_at + 1).next_power_of_two();
        let cluster_end = (last_at | (cluster_length - 1)).min(end);
        let is_cluster = (count > 1 && cluster_length * PIECES * PIECES < length_read) || last_at == start;
        let mut pieces = if is_cluster && cluster_end < piece_end {
            vec![GeohashRange(last_at, cluster_end), GeohashRange(cluster_end + 1, piece_end)]
        } else {
            vec![GeohashRange(last_at, piece_end)]
        };
        pieces.extend(GeohashRange(piece_end + 1, end).cells(piece_length));

        let density = count as f64 / length_read as f64;
        let queued = |(index, range): (usize, GeohashRange)| {
            let expected = match index {
                0 if is_cluster => count as f64,
                // Rows at a single geohash say nothing about the density elsewhere.
                _ if last_at == start => 0.0,
                _ => density * range.length() as f64,
            };
            // The first piece starts at the last row's geohash, so it must skip the rows that were read there.
            let after = if index == 0 { last.path.rsplit('/').next().map(str::to_owned) } else { None };
            Self { range, after, expected: expected.min(1e6) as u32, nearest_km: 0.0 }
        };
        pieces.into_iter().enumerate().map(queued).collect()
    }
}
