//! Groups nearest first, for any radius and density, within a budget of reads.
//!
//! This is a best-first search. Its frontier holds the groups that have been read but not yet returned, and the ranges
//! of the geohash index that have not been read. The search always reads the range that could hold the nearest group.
//! It returns a group once no range could hold a nearer one. The frontier is saved in the page token, so paging through
//! all the results reads each group about once.

mod queued;
mod range;

use octane_policy::GroupId;
use octane_policy::groups::Group;
use octane_policy::values::Point;
use serde::{Deserialize, Serialize};

use self::queued::QueuedRange;
use self::range::GeohashRange;
use crate::indexing::geo::distance_km;
pub use crate::indexing::tokens::Terms;
use crate::{Batch, Row, StoreResult, Work};

/// A search starts with at most this many cells.
const MOST_FIRST_CELLS: usize = 6;
/// How many ranges are read at the same time.
const PARALLEL_READS: usize = 3;
/// Limits the frontier, so that a page token stays well below the size limit of a request's body.
const LARGEST_FRONTIER: usize = 900;

/// A group's place in the results: its distance in kilometres, then its id.
pub type Rank = (f64, GroupId);

/// A search for the groups within `radius_km` of `centre` for which `wanted` is true.
pub struct Search<'a> {
    pub centre: Point,
    pub radius_km: f64,
    pub wanted: &'a (dyn Fn(&Group) -> bool + Sync),
}

/// How far a search has got. It is carried from one page to the next in the page token.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Frontier {
    /// The groups that have been read but not yet returned, with the nearest last.
    found: Vec<Rank>,
    /// The ranges that have not been read.
    #[serde(rename = "unread")]
    ranges: Vec<QueuedRange>,
    /// Every group up to this distance has been returned. If there is an id, then of the groups at exactly this
    /// distance only those up to that id have been.
    floor: Option<(f64, Option<GroupId>)>,
    /// Set when the frontier grew too large. Everything beyond this distance was dropped, and is searched for again
    /// once the nearer groups have been returned.
    ceiling: Option<f64>,
    /// Groups within this distance are returned as soon as they are found, because putting them in exact order would
    /// take too many reads.
    loose_km: f64,
}

/// Adds just under 1% to a distance, or just under 100 metres if that is more. When exact order would cost too many
/// reads, groups within this margin count as equally near.
fn with_tolerance(km: f64) -> f64 {
    km + 0.99 * (km * 0.01).max(0.1)
}

impl Frontier {
    /// Whether the search is finished.
    pub fn is_empty(&self) -> bool {
        self.found.is_empty() && self.ranges.is_empty() && self.ceiling.is_none()
    }

    /// A lower bound on the distance of every group that is still to be returned.
    fn nearest_km(&self) -> f64 {
        self.found.last().map_or(f64::MAX, |(km, _)| *km).min(self.nearest_range_km())
    }

    fn nearest_range_km(&self) -> f64 {
        self.ranges.iter().map(|queued| queued.nearest_km).fold(f64::MAX, f64::min)
    }
}

impl Search<'_> {
    /// Starts a search of the index. If `after` is given, only groups that rank after it are returned.
    pub fn begin(&self, after: Option<Rank>) -> Frontier {
        let mut frontier = Frontier { floor: after.map(|(km, id)| (km, Some(id))), ..Frontier::default() };
        self.add_first_cells(&mut frontier);
        frontier
    }

    /// Starts a search among `rows` alone, for a caller that has already read every candidate.
    pub fn among(&self, rows: &[Row<Group>]) -> Frontier {
        let mut frontier = Frontier::default();
        self.add_groups(&mut frontier, rows);
        frontier
    }

    /// The next `count` groups, or fewer if that would take more than `budget` reads.
    pub async fn next(
        &self,
        work: &mut Work,
        frontier: &mut Frontier,
        count: usize,
        budget: usize,
    ) -> StoreResult<Vec<GroupId>> {
        for queued in std::mem::take(&mut frontier.ranges) {
            self.add_range(frontier, queued);
        }
        let reserved_reads = work.reads_left().saturating_sub(budget);
        let mut page = Vec::new();
        loop {
            if frontier.found.is_empty() && frontier.ranges.is_empty() {
                // If `trim` dropped the farther groups, search for them again. Otherwise the search is finished.
                let Some(ceiling) = frontier.ceiling.take() else { break };
                frontier.floor = Some((ceiling, None));
                self.add_first_cells(frontier);
            }
            let reads_left = work.reads_left().saturating_sub(reserved_reads);
            let nearest_range_km = frontier.nearest_range_km();
            // Give up exact order once the remaining reads are barely enough to fill the page.
            if reads_left <= count - page.len() + budget / 8 && page.len() < count && !frontier.ranges.is_empty() {
                frontier.loose_km = frontier.loose_km.max(with_tolerance(frontier.nearest_km()));
            }
            while page.len() < count
                && let Some((_, id)) = frontier.found.pop_if(|(km, _)| *km <= nearest_range_km.max(frontier.loose_km))
            {
                page.push(id);
            }
            // A full page is not enough to stop: one more group must be found, to show that there is a next page.
            if reads_left == 0 || (page.len() == count && !frontier.found.is_empty()) {
                break;
            }
            self.read_more(work, frontier, count - page.len(), reads_left).await?;
        }
        self.trim(frontier);
        Ok(page)
    }

    /// Reads the most promising ranges, and queues what is left of them.
    async fn read_more(
        &self,
        work: &mut Work,
        frontier: &mut Frontier,
        wanted: usize,
        mut reads_left: usize,
    ) -> StoreResult<()> {
        // Ranges are taken from the end of the list, so the next one to read is sorted last.
        match frontier.ceiling {
            None => frontier.ranges.sort_by(|one, other| other.nearest_km.total_cmp(&one.nearest_km)),
            // Read in index order, which finishes the pieces of one range before splitting another. That keeps a
            // frontier that was too large from growing again.
            Some(_) => frontier.ranges.sort_by_key(|queued| std::cmp::Reverse(queued.range.0)),
        }
        // The groups already found within this distance would fill the page, so farther ranges can wait.
        let enough_km = frontier.found.iter().nth_back(wanted.saturating_sub(1)).map_or(f64::MAX, |(km, _)| *km);
        let mut chosen = Vec::new();
        while reads_left > 0
            && chosen.len() < PARALLEL_READS
            && let Some(queued) = frontier.ranges.pop_if(|queued| chosen.is_empty() || queued.nearest_km < enough_km)
        {
            let limit = queued.limit(wanted).min(reads_left);
            reads_left -= limit;
            chosen.push((queued.query(), limit, queued));
        }
        let queries: Vec<_> = chosen.iter().map(|(query, limit, _)| (query, *limit)).collect();
        let batches = work.batches(&queries).await?;
        for (Batch { rows, resume }, (_, _, queued)) in batches.into_iter().zip(&chosen) {
            self.add_groups(frontier, &rows);
            if let (Some(first), Some(last)) = (rows.first(), resume) {
                for piece in queued.remainder(&first.cursor, &last, rows.len()) {
                    self.add_range(frontier, piece);
                }
            }
        }
        Ok(())
    }

    fn reach_km(&self, frontier: &Frontier) -> f64 {
        frontier.ceiling.map_or(self.radius_km, |ceiling| ceiling.min(self.radius_km))
    }

    /// Adds the wanted groups among `rows` that are within reach and have not been returned yet.
    fn add_groups(&self, frontier: &mut Frontier, rows: &[Row<Group>]) {
        for group in rows.iter().map(|row| &row.document).filter(|group| (self.wanted)(group)) {
            let km = distance_km(self.centre, group.base_location.point());
            let returned = frontier.floor.as_ref().is_some_and(|(floor, id)| {
                km < *floor || (km == *floor && id.as_ref().is_none_or(|id| group.id <= *id))
            });
            if !returned && km <= self.reach_km(frontier) {
                frontier.found.push((km, group.id.clone()));
            }
        }
        frontier.found.sort_by(|one, other| other.0.total_cmp(&one.0).then_with(|| other.1.cmp(&one.1)));
    }

    /// Queues a range, unless it cannot hold a group that is still to be returned.
    fn add_range(&self, frontier: &mut Frontier, queued: QueuedRange) {
        let floor = frontier.floor.as_ref().map(|(km, _)| *km);
        let nearest_km = queued.range.nearest_km(self.centre).max(floor.unwrap_or(0.0));
        let all_returned = floor.is_some_and(|floor| queued.range.farthest_km(self.centre) < floor);
        if nearest_km <= self.reach_km(frontier) && !all_returned {
            frontier.ranges.push(QueuedRange { nearest_km, ..queued });
        }
    }

    /// Queues the smallest cells that cover the whole circle without being too many.
    fn add_first_cells(&self, frontier: &mut Frontier) {
        let mut cells = vec![GeohashRange::GLOBE];
        while cells.iter().all(|cell| cell.length() > 1) {
            let halves = cells.iter().flat_map(|cell| cell.halves());
            let finer: Vec<_> = halves.filter(|cell| cell.nearest_km(self.centre) <= self.radius_km).collect();
            if !(1..=MOST_FIRST_CELLS).contains(&finer.len()) {
                break;
            }
            cells = finer;
        }
        for range in cells {
            self.add_range(frontier, QueuedRange { range, after: None, expected: 2, nearest_km: 0.0 });
        }
    }

    /// If the frontier is too large for a page token, drops all but its nearest part.
    fn trim(&self, frontier: &mut Frontier) {
        if frontier.found.len() + frontier.ranges.len() <= LARGEST_FRONTIER || frontier.ceiling.is_some() {
            return;
        }
        let ceiling = frontier.loose_km.max(with_tolerance(frontier.nearest_km()));
        frontier.found.retain(|(km, _)| *km <= ceiling);
        frontier.ranges.retain(|queued| queued.nearest_km <= ceiling);
        frontier.ceiling = Some(ceiling);
        frontier.loose_km = ceiling;
    }
}
