//! Geohash cells that cover a circle. `search` has taken their place.

use std::collections::BTreeSet;

use octane_policy::values::Point;

use crate::indexing::geo::{EARTH_RADIUS_KM, STORED_PRECISION, encode};

/// Each cell costs a query. The whole globe is 32 cells at the coarsest precision.
const MOST_CELLS: usize = 12;

/// Geohash prefixes that together hold every point within `radius_km` of `centre`.
#[deprecated(note = "use `search::Search`")]
pub fn cover(centre: Point, radius_km: f64) -> BTreeSet<String> {
    // The margin absorbs rounding at the rim.
    let angle = radius_km / EARTH_RADIUS_KM + 1e-9;
    let (south, north) = (centre.lat - angle.to_degrees(), centre.lat + angle.to_degrees());
    let holds_pole = south <= -90.0 || north >= 90.0;
    let reach =
        if holds_pole { 180.0 } else { (angle.sin() / centre.lat.to_radians().cos()).min(1.0).asin().to_degrees() };

    let grid = |precision: usize| {
        let (height, width) =
            (180.0 / f64::from(1 << (5 * precision / 2)), 360.0 / f64::from(1 << (5 * precision).div_ceil(2)));
        let rows = (south.max(-90.0) / height).floor() as i32..=(north.min(90.0 - 1e-9) / height).floor() as i32;
        let columns = ((centre.lng - reach) / width).floor() as i32..=((centre.lng + reach) / width).floor() as i32;
        (precision, height, width, rows, columns)
    };
    let (precision, height, width, rows, columns) = (2..STORED_PRECISION)
        .map(grid)
        .take_while(|(.., rows, columns)| rows.clone().count() * columns.clone().count() <= MOST_CELLS)
        .last()
        .unwrap_or_else(|| grid(1));
    let middle = |row: i32, column: i32| Point {
        lat: (f64::from(row) + 0.5) * height,
        lng: ((f64::from(column) + 0.5) * width + 180.0).rem_euclid(360.0) - 180.0,
    };
    rows.flat_map(|row| columns.clone().map(move |column| encode(middle(row, column), precision))).collect()
}

#[cfg(test)]
#[expect(deprecated)]
mod tests {
    use super::*;
    use crate::indexing::geo::{distance_km, geohash};

    #[test]
    fn a_cover_holds_every_point_in_range_at_cell_edges_the_date_line_and_the_poles() {
        let mut random = fastrand::Rng::with_seed(95);
        for _ in 0..4_000 {
            let mut near_an_edge = |limit: f64| {
                let edge = [-limit, -limit / 2.0, 0.0, limit / 4.0, limit, (random.f64() * 2.0 - 1.0) * limit]
                    [random.usize(..6)];
                (edge + [0.0, 1e-7, 0.01, 1.0][random.usize(..4)] * (random.f64() * 2.0 - 1.0)).clamp(-limit, limit)
            };
            let (centre, far) = (Point { lat: near_an_edge(90.0), lng: near_an_edge(180.0) }, near_an_edge(180.0));
            let step = 10f64.powf(random.f64() * 7.0 - 5.0);
            let lng = (centre.lng + step * (random.f64() - 0.5) + 180.0).rem_euclid(360.0) - 180.0;
            let lat = (centre.lat + step * (random.f64() - 0.5)).clamp(-90.0, 90.0);
            for point in [Point { lat, lng }, Point { lat, lng: far }, centre] {
                // The tightest radius that still holds the point.
                let cells = cover(centre, distance_km(centre, point));
                assert!(cells.iter().any(|cell| geohash(point).starts_with(cell)), "{point:?} from {centre:?}");
                assert!(cells.len() <= 32);
            }
        }
    }
}
