use octane_policy::values::Point;
use octane_store::geo::{cover, distance_km, geohash};

#[test]
fn distances_match_known_arcs() {
    let point = |lat, lng| Point { lat, lng };
    // One degree of a great circle on the mean sphere is 111.195 km.
    assert!((distance_km(point(0.0, 179.5), point(0.0, -179.5)) - 111.195).abs() < 0.001);
    assert!((distance_km(point(89.5, 0.0), point(89.5, 180.0)) - 111.195).abs() < 0.001);
    assert!((distance_km(point(90.0, 0.0), point(-90.0, 0.0)) - 180.0 * 111.195).abs() < 0.1);
}

#[test]
fn a_cover_holds_every_point_in_range_at_cell_edges_the_date_line_and_the_poles() {
    let mut random = fastrand::Rng::with_seed(95);
    for _ in 0..4_000 {
        let mut near_an_edge = |limit: f64| {
            let edge =
                [-limit, -limit / 2.0, 0.0, limit / 4.0, limit, (random.f64() * 2.0 - 1.0) * limit][random.usize(..6)];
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
