//! Public groups by distance. Geohash cells find the candidates, and true distance picks and sorts them.

use futures::future::try_join_all;
use octane_policy::GroupId;
use octane_policy::groups::Group;
use octane_policy::place::Point;
use octane_store::{Batch, Row, Store};
use octane_store::{geo, queries};

use crate::app::error::Result;

const CELL_PAGE: usize = 200;
/// Where an area is crowded, the search starts this many times smaller and doubles until the page is full.
const FIRST_RING_DIVISOR: f64 = 256.0;

/// A group's place in the results: its distance in kilometres, then its id.
pub type Rank = (f64, GroupId);

pub struct Search<'a> {
    pub store: &'a Store,
    pub centre: Point,
    pub radius_km: f64,
    /// The folded start of a name, or empty.
    pub prefix: &'a str,
    pub after: Option<Rank>,
    pub wanted: &'a (dyn Fn(&Group) -> bool + Sync),
}

impl Search<'_> {
    /// The nearest `count` groups past `after`.
    pub async fn nearest(&self, count: usize) -> Result<Vec<Rank>> {
        let (mut ranks, whole) = match self.by_name().await? {
            Some(ranks) => (ranks, true),
            None => self.within(self.radius_km, Some(count + 1)).await?,
        };
        if !whole {
            let floor = self.after.as_ref().map_or(0.0, |(distance, _)| *distance);
            let mut width = self.radius_km / FIRST_RING_DIVISOR;
            loop {
                let radius_km = (floor + width).clamp(0.0, self.radius_km);
                (ranks, _) = self.within(radius_km, None).await?;
                if ranks.len() >= count || width >= self.radius_km {
                    break;
                }
                width *= 2.0;
            }
        }
        ranks.truncate(count);
        Ok(ranks)
    }

    /// A rare name is found by its own index, since the rings would have to cross the whole radius for it.
    async fn by_name(&self) -> Result<Option<Vec<Rank>>> {
        if self.prefix.is_empty() {
            return Ok(None);
        }
        let rows = self.store.scan(&queries::groups_by_name(self.prefix), CELL_PAGE).await?;
        Ok((rows.len() < CELL_PAGE).then(|| self.sorted(self.ranked(rows), self.radius_km)))
    }

    fn ranked(&self, rows: Vec<Row<Group>>) -> Vec<Rank> {
        let groups = rows.into_iter().map(|row| row.document).filter(self.wanted);
        groups.map(|group| (geo::distance_km(self.centre, group.base_location.point()), group.id)).collect()
    }

    fn sorted(&self, mut ranks: Vec<Rank>, radius_km: f64) -> Vec<Rank> {
        ranks.retain(|rank| rank.0 <= radius_km && self.after.as_ref().is_none_or(|after| rank > after));
        ranks.sort_by(|left, right| left.0.total_cmp(&right.0).then_with(|| left.1.cmp(&right.1)));
        ranks
    }

    /// The sorted groups within a radius, and whether that is all of them, which a `sample` of each cell need not be.
    async fn within(&self, radius_km: f64, sample: Option<usize>) -> Result<(Vec<Rank>, bool)> {
        let cover = geo::cover(self.centre, radius_km);
        let cells = try_join_all(cover.iter().map(|cell| self.in_cell(cell, sample))).await?;
        let whole = cells.iter().all(|(_, whole)| *whole);
        Ok((self.sorted(cells.into_iter().flat_map(|(ranks, _)| ranks).collect(), radius_km), whole))
    }

    async fn in_cell(&self, cell: &str, sample: Option<usize>) -> Result<(Vec<Rank>, bool)> {
        let (mut query, mut ranks) = (queries::groups_in_cell(cell), Vec::new());
        let limit = sample.unwrap_or(CELL_PAGE);
        loop {
            let Batch { rows, resume } = self.store.scan_batch(&query, limit).await?;
            ranks.extend(self.ranked(rows));
            if sample.is_some() || resume.is_none() {
                return Ok((ranks, resume.is_none()));
            }
            query = query.after(resume);
        }
    }
}
