use octane_policy::rides::GroupRelation::{self, *};
use octane_policy::safety::BlockSummary;

use super::*;

const WARNING: [&str; 1] = ["tell ann BlockedRiderJoined"];

#[test]
fn a_seat_is_checked_for_warnings_if_its_rider_has_a_block_either_way() {
    let (club, ride) = club_with_ride();
    let blocked = BlockSummary { made: 0, mark: Some("mark".to_owned()) };
    let summaries = [BlockSummary::default(), BlockSummary { made: 1, mark: None }, blocked.clone()];
    let jobs = summaries.map(|summary| told(summary.warn_blockers(&seat("ann", &ride, "going"))).concat());
    assert_eq!(jobs, ["", "WarnBlockers", "WarnBlockers"]);
    assert_eq!(told(blocked.warn_blockers(&seat("ann", &ride, "waiting"))), NOTHING);

    let restore = |state| {
        let mut seat = seat("ann", &ride, state);
        (told(blocked.restore_and_warn(&membership(&club, "ann", "member"), &mut seat)).concat(), seat.expelled)
    };
    assert_eq!(["expelled", "going"].map(restore), [("WarnBlockers".to_owned(), false), (String::new(), false)]);
}

#[test]
fn a_warning_needs_two_seats_that_work_on_an_unfinished_ride() {
    let ride = club_with_ride().1;
    let warn = |hers, relation: GroupRelation, bob: Account, his, now| {
        told(ride.warn_once((&mut seat("ann", &ride, hers), relation), (&bob, &seat("bob", &ride, his), None), at(now)))
    };
    assert_eq!(warn("going", Member, free("bob"), "going", 0), WARNING);
    let silent = [
        warn("waiting", Member, free("bob"), "going", 0),
        warn("going", Outsider, free("bob"), "going", 0),
        warn("going", Member, leaving("bob"), "going", 0),
        warn("going", Member, free("bob"), "waiting", 0),
        warn("going", Member, free("bob"), "expelled", 0),
        warn("going", Member, free("bob"), "going", HOUR),
    ];
    assert_eq!(silent, [NOTHING; 6]);
}

#[test]
fn a_warning_is_given_once_for_each_person() {
    let ride = ride(0, HOUR).ride;
    let mut own = seat("owner", &ride, "going");
    let mut warn =
        |name| ride.warn_once((&mut own, NoGroup), (&free(name), &seat(name, &ride, "going"), None), at(0)).0.len();
    assert_eq!(["bob", "cy", "bob"].map(&mut warn), [1, 1, 0]);
}
