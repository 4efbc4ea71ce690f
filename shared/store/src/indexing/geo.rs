//! Finding things by distance with range queries on a geohash.

use std::collections::BTreeSet;

use geohash::Coord;
use octane_policy::values::Point;

pub(crate) const EARTH_RADIUS_KM: f64 = 6_371.008_8;
const STORED_PRECISION: usize = 9;
/// Each cell costs a query. The whole globe is 32 cells at the coarsest precision.
const MOST_CELLS: usize = 12;

pub fn geohash(point: Point) -> String {
    encode(point, STORED_PRECISION)
}

fn encode(point: Point, precision: usize) -> String {
    // The encoder wraps the top edges of the map round to the bottom ones.
    let coord = Coord { x: point.lng.clamp(-180.0, 180.0 - 1e-9), y: point.lat.clamp(-90.0, 90.0 - 1e-9) };
    geohash::encode(coord, precision).unwrap_or_default()
}

/// The great-circle distance, by the haversine formula.
pub fn distance_km(from: Point, to: Point) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let across = from.lat.to_radians().cos() * to.lat.to_radians().cos() * haversine(to.lng - from.lng);
    2.0 * EARTH_RADIUS_KM * (haversine(to.lat - from.lat) + across).clamp(0.0, 1.0).sqrt().asin()
}

/// Geohash prefixes that together hold every point within `radius_km` of `centre`.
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
