//! Groups nearest first, for any radius and density, within a budget of reads.
//!
//! The search keeps a frontier: the groups that it has read and not yet given, and the stretches of the index that it
//! has not read. It always reads the stretch that could hold the nearest group, and gives a group once no stretch
//! could hold a nearer one. The frontier goes in the page token, so a whole walk reads each group about once.

mod stretch;
mod unread;

use octane_policy::GroupId;
use octane_policy::groups::Group;
use octane_policy::values::Point;
use serde::{Deserialize, Serialize};

use self::stretch::Stretch;
use self::unread::Unread;
use crate::indexing::geo::distance_km;
pub use crate::indexing::tokens::Terms;
use crate::{Batch, Row, StoreResult, Work};

/// Cells to begin with, and stretches read side by side.
const FIRST_CELLS: usize = 6;
const AT_ONCE: usize = 3;
/// Keeps a token well inside a request's body.
const LARGEST_FRONTIER: usize = 900;

/// A group's place in the results: its distance in kilometres, then its id.
pub type Rank = (f64, GroupId);

pub struct Search<'a> {
    pub centre: Point,
    pub radius_km: f64,
    pub wanted: &'a (dyn Fn(&Group) -> bool + Sync),
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Frontier {
    /// Nearest last.
    found: Vec<Rank>,
    unread: Vec<Unread>,
    /// All up to this distance have been given, or with an id, all up to that rank.
    floor: Option<(f64, Option<GroupId>)>,
    /// Set when the frontier grew too large and all beyond this was forgotten, to be found again afterwards.
    ceiling: Option<f64>,
    /// Groups up to here are given as they are found, since telling them apart took too many reads.
    loose_km: f64,
}

/// Groups up to this far count as being as near as `km`, where telling them apart would cost too many reads.
fn as_near_as(km: f64) -> f64 {
    km + 0.99 * (km * 0.01).max(0.1)
}

impl Frontier {
    pub fn is_empty(&self) -> bool {
        self.found.is_empty() && self.unread.is_empty() && self.ceiling.is_none()
    }

    /// Nothing that is still to be given is nearer.
    fn nearest_km(&self) -> f64 {
        self.found.last().map_or(f64::MAX, |(km, _)| *km).min(self.nearest_unread_km())
    }

    fn nearest_unread_km(&self) -> f64 {
        self.unread.iter().map(|unread| unread.nearest_km).fold(f64::MAX, f64::min)
    }
}

impl Search<'_> {
    /// With everything unread, past `after` if that is given.
    pub fn begin(&self, after: Option<Rank>) -> Frontier {
        let mut frontier = Frontier { floor: after.map(|(km, id)| (km, Some(id))), ..Frontier::default() };
        self.cover(&mut frontier);
        frontier
    }

    /// With nothing unread, since `rows` are all the candidates that there are.
    pub fn among(&self, rows: &[Row<Group>]) -> Frontier {
        let mut frontier = Frontier::default();
        self.admit(&mut frontier, rows);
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
        for unread in std::mem::take(&mut frontier.unread) {
            self.note(frontier, unread);
        }
        let (spare, mut page) = (work.reads_left().saturating_sub(budget), Vec::new());
        loop {
            if frontier.found.is_empty() && frontier.unread.is_empty() {
                let Some(ceiling) = frontier.ceiling.take() else { break };
                frontier.floor = Some((ceiling, None));
                self.cover(frontier);
            }
            let left = work.reads_left().saturating_sub(spare);
            // The order is exact for as long as the reads that are left could still fill the page.
            let nearest_unread = frontier.nearest_unread_km();
            if left <= count - page.len() + budget / 8 && page.len() < count && !frontier.unread.is_empty() {
                frontier.loose_km = frontier.loose_km.max(as_near_as(frontier.nearest_km()));
            }
            while page.len() < count
                && let Some((_, id)) = frontier.found.pop_if(|(km, _)| *km <= nearest_unread.max(frontier.loose_km))
            {
                page.push(id);
            }
            // One group beyond the page shows that there is a next one.
            if left == 0 || (page.len() == count && !frontier.found.is_empty()) {
                break;
            }
            self.read_more(work, frontier, count - page.len(), left).await?;
        }
        self.bound(frontier);
        Ok(page)
    }

    async fn read_more(
        &self,
        work: &mut Work,
        frontier: &mut Frontier,
        wanted: usize,
        mut left: usize,
    ) -> StoreResult<()> {
        match frontier.ceiling {
            None => frontier.unread.sort_by(|one, other| other.nearest_km.total_cmp(&one.nearest_km)),
            // Depth first, so that the frontier shrinks.
            Some(_) => frontier.unread.sort_by_key(|unread| std::cmp::Reverse(unread.stretch.0)),
        }
        let enough_km = frontier.found.iter().nth_back(wanted.saturating_sub(1)).map_or(f64::MAX, |(km, _)| *km);
        let mut chosen = Vec::new();
        while left > 0
            && chosen.len() < AT_ONCE
            && let Some(unread) = frontier.unread.pop_if(|unread| chosen.is_empty() || unread.nearest_km < enough_km)
        {
            let limit = unread.limit(wanted).min(left);
            left -= limit;
            chosen.push((unread.query(), limit, unread));
        }
        let queries: Vec<_> = chosen.iter().map(|(query, limit, _)| (query, *limit)).collect();
        for (Batch { rows, resume }, (_, _, unread)) in work.batches(&queries).await?.into_iter().zip(&chosen) {
            self.admit(frontier, &rows);
            for piece in
                rows.first().zip(resume).iter().flat_map(|(first, last)| unread.rest(&first.cursor, last, rows.len()))
            {
                self.note(frontier, piece);
            }
        }
        Ok(())
    }

    fn reach_km(&self, frontier: &Frontier) -> f64 {
        frontier.ceiling.map_or(self.radius_km, |ceiling| ceiling.min(self.radius_km))
    }

    fn admit(&self, frontier: &mut Frontier, rows: &[Row<Group>]) {
        for group in rows.iter().map(|row| &row.document).filter(|group| (self.wanted)(group)) {
            let km = distance_km(self.centre, group.base_location.point());
            let given = frontier.floor.as_ref().is_some_and(|(floor, id)| {
                km < *floor || (km == *floor && id.as_ref().is_none_or(|id| group.id <= *id))
            });
            if !given && km <= self.reach_km(frontier) {
                frontier.found.push((km, group.id.clone()));
            }
        }
        frontier.found.sort_by(|one, other| other.0.total_cmp(&one.0).then_with(|| other.1.cmp(&one.1)));
    }

    /// Keeps a stretch if it could hold a group that is still to be given.
    fn note(&self, frontier: &mut Frontier, unread: Unread) {
        let floor = frontier.floor.as_ref().map(|(km, _)| *km);
        let nearest_km = unread.stretch.nearest_km(self.centre).max(floor.unwrap_or(0.0));
        let all_given = floor.is_some_and(|floor| unread.stretch.farthest_km(self.centre) < floor);
        if nearest_km <= self.reach_km(frontier) && !all_given {
            frontier.unread.push(Unread { nearest_km, ..unread });
        }
    }

    /// Notes the smallest cells of which a few cover the whole circle.
    fn cover(&self, frontier: &mut Frontier) {
        let mut cells = vec![Stretch::GLOBE];
        while cells.iter().all(|cell| cell.length() > 1) {
            let halves = cells.iter().flat_map(|cell| cell.halves());
            let finer: Vec<_> = halves.filter(|cell| cell.nearest_km(self.centre) <= self.radius_km).collect();
            if !(1..=FIRST_CELLS).contains(&finer.len()) {
                break;
            }
            cells = finer;
        }
        for stretch in cells {
            self.note(frontier, Unread { stretch, after: None, expected: 2, nearest_km: 0.0 });
        }
    }

    fn bound(&self, frontier: &mut Frontier) {
        if frontier.found.len() + frontier.unread.len() <= LARGEST_FRONTIER || frontier.ceiling.is_some() {
            return;
        }
        let ceiling = frontier.loose_km.max(as_near_as(frontier.nearest_km()));
        frontier.found.retain(|(km, _)| *km <= ceiling);
        frontier.unread.retain(|unread| unread.nearest_km <= ceiling);
        (frontier.ceiling, frontier.loose_km) = (Some(ceiling), ceiling);
    }
}
