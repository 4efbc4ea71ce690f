//! Finding things by distance with range queries on a geohash.

use geohash::Coord;
use octane_policy::values::Point;

pub(crate) const EARTH_RADIUS_KM: f64 = 6_371.008_8;
pub const STORED_PRECISION: usize = 9;

pub fn geohash(point: Point) -> String {
    encode(point, STORED_PRECISION)
}

pub fn encode(point: Point, precision: usize) -> String {
    // The encoder would wrap longitude 180 round to -180 and latitude 90 to -90, so stay just below them.
    let coord = Coord { x: point.lng.clamp(-180.0, 180.0 - 1e-9), y: point.lat.clamp(-90.0, 90.0 - 1e-9) };
    geohash::encode(coord, precision).unwrap_or_default()
}

/// The great-circle distance, by the haversine formula.
pub fn distance_km(from: Point, to: Point) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let across = from.lat.to_radians().cos() * to.lat.to_radians().cos() * haversine(to.lng - from.lng);
    2.0 * EARTH_RADIUS_KM * (haversine(to.lat - from.lat) + across).clamp(0.0, 1.0).sqrt().asin()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_match_known_arcs() {
        let point = |lat, lng| Point { lat, lng };
        // One degree of a great circle on the mean sphere is 111.195 km.
        assert!((distance_km(point(0.0, 179.5), point(0.0, -179.5)) - 111.195).abs() < 0.001);
        assert!((distance_km(point(89.5, 0.0), point(89.5, 180.0)) - 111.195).abs() < 0.001);
        assert!((distance_km(point(90.0, 0.0), point(-90.0, 0.0)) - 180.0 * 111.195).abs() < 0.1);
    }
}
