//! A range of the geohash index, and how near and how far its points can be. A geohash is handled as the 45-bit number
//! that its nine digits encode.

use std::f64::consts::PI;

use octane_policy::values::Point;
use serde::{Deserialize, Serialize};

use crate::indexing::geo::{EARTH_RADIUS_KM, distance_km};

const BITS: u32 = 45;
const DIGITS: &[u8; 32] = b"0123456789bcdefghjkmnpqrstuvwxyz";
/// Allows for rounding errors at a cell's edge.
const MARGIN_KM: f64 = 1e-6;

/// The first and last geohash of a range, both included. A range that is one rectangle on the map is called a cell.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct GeohashRange(pub u64, pub u64);

impl GeohashRange {
    pub const GLOBE: Self = Self(0, (1 << BITS) - 1);

    pub fn length(self) -> u64 {
        self.1 - self.0 + 1
    }

    /// Splits a cell into two cells.
    pub fn halves(self) -> [Self; 2] {
        let middle = self.0 + self.length() / 2;
        [Self(self.0, middle - 1), Self(middle, self.1)]
    }

    /// Splits the range into the fewest cells that are no longer than `longest`, which must be a power of two.
    pub fn cells(self, longest: u64) -> impl Iterator<Item = Self> {
        let cell = move |first: u64| {
            (first <= self.1).then(|| {
                let bits = first.trailing_zeros().min((self.1 - first + 1).ilog2()).min(longest.ilog2());
                Self(first, first + (1 << bits) - 1)
            })
        };
        std::iter::successors(cell(self.0), move |last| cell(last.1 + 1))
    }

    /// A lower bound on the distance to any point in the range.
    pub fn nearest_km(self, from: Point) -> f64 {
        self.cells(1 << BITS).map(|cell| cell.cell_nearest_km(from)).fold(f64::MAX, f64::min) - MARGIN_KM
    }

    /// An upper bound on the distance to any point in the range.
    pub fn farthest_km(self, from: Point) -> f64 {
        let antipode = Point { lat: -from.lat, lng: from.lng - 180_f64.copysign(from.lng) };
        // The farthest point is the one nearest to the antipode. The extra metre allows for the haversine formula's
        // rounding errors at such distances.
        PI * EARTH_RADIUS_KM - self.nearest_km(antipode) + 1e-3
    }

    fn cell_nearest_km(self, from: Point) -> f64 {
        // A geohash's bits alternate between longitude and latitude, starting with longitude.
        let edges = |first_bit: u32, span: f64| {
            let bits = (first_bit..BITS - self.length().ilog2()).step_by(2);
            let (index, count) =
                bits.fold((0, 0), |(index, count), bit| (index << 1 | self.0 >> (BITS - 1 - bit) & 1, count + 1));
            [index, index + 1].map(|edge| span * (edge as f64 / f64::from(1 << count) - 0.5))
        };
        let ([west, east], [south, north]) = (edges(0, 360.0), edges(1, 180.0));
        if (west..=east).contains(&from.lng) {
            return distance_km(from, Point { lat: from.lat.clamp(south, north), ..from });
        }
        // The nearest point is on the west or east edge: at a corner, or where that meridian passes closest.
        let on_meridian = |lng: f64| {
            let (sin, cos) = from.lat.to_radians().sin_cos();
            let closest = sin.atan2(cos * (lng - from.lng).to_radians().cos()).to_degrees();
            [closest.clamp(south, north), south, north].map(|lat| distance_km(from, Point { lat, lng }))
        };
        [west, east].into_iter().flat_map(on_meridian).fold(f64::MAX, f64::min)
    }
}

pub fn to_geohash(number: u64) -> String {
    (0..BITS / 5).rev().map(|place| char::from(DIGITS[(number >> (5 * place)) as usize % 32])).collect()
}

pub fn from_geohash(geohash: &str) -> Option<u64> {
    let mut digits = geohash.bytes().chain(std::iter::repeat(b'0')).take(BITS as usize / 5);
    digits.try_fold(0, |number, digit| Some(number << 5 | DIGITS.iter().position(|known| *known == digit)? as u64))
}
