//! Times single decisions, for `scripts/bench`. Prints `name<TAB>nanoseconds`, the median of 15 batches.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use octane_policy::permissions::{AssetFacts, RIDE_ACTIONS};
use octane_policy::rides::{RideDraft, Rsvp, StartRequest};
use octane_policy::values::{Entropy, Place, Span};
use octane_policy::{Account, Time};

const BATCHES: usize = 15;
const BATCH: u32 = 20_000;

fn main() -> Result<(), Box<dyn Error>> {
    let now = Time::parse("2027-03-01T06:00:00Z")?;
    let (mut owner, _) = Account::create("owner".to_owned().try_into()?, String::new(), &[]);
    owner.complete_onboarding("Owner".to_owned());
    owner.paid_until = Some(now + Span::days(365));
    let place = Place { name: "Hebbal".to_owned(), lat: 13.0, lng: 77.6, place_id: None };
    let draft = RideDraft {
        title: "Breakfast run".to_owned(),
        description: String::new(),
        start_at: now,
        end_at: now + Span::hours(4),
        origin: place.clone(),
        destination: place,
        stops: Vec::new(),
        max_riders: None,
    };
    let mut scene = owner.create_ride(draft, Entropy(1), now).map_err(|refusal| refusal.message)?;
    let request = StartRequest { precise_location: true, confirm_yes: false };
    let facts = AssetFacts { scene: scene.clone(), offer: None };

    report("may start (allowed)", || black_box(&scene).may_start(request));
    report("may answer no (refused)", || black_box(&scene).may_rsvp(Rsvp::No));
    report("every action on a ride", || {
        RIDE_ACTIONS.iter().filter(|(_, check)| check(black_box(&facts)).is_ok()).count()
    });
    report("Start, with its session and effects", || scene.start(request, "phone".to_owned(), black_box(Entropy(2))));
    Ok(())
}

fn report<T>(name: &str, mut decide: impl FnMut() -> T) {
    let mut batches = [0.0; BATCHES].map(|_| {
        let began = Instant::now();
        (0..BATCH).for_each(|_| drop(black_box(decide())));
        began.elapsed().as_nanos() as f64 / f64::from(BATCH)
    });
    batches.sort_by(f64::total_cmp);
    println!("{name}\t{:.1}", batches[BATCHES / 2]);
}
