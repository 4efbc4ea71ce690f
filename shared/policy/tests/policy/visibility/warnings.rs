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

    let restore = |started| {
        let mut seat = Seat { started, ..seat("ann", &ride, "expelled") };
        (told(blocked.restore_and_warn(&membership(&club, "ann", "member"), &mut seat)).concat(), seat.expelled)
    };
    assert_eq!([true, false].map(restore), [("WarnBlockers".to_owned(), false), (String::new(), false)]);
}

#[test]
fn a_groups_deletion_leaves_on_each_seat_what_the_membership_said() {
    let (club, ride) = club_with_ride();
    let blocked = BlockSummary { made: 0, mark: Some("mark".to_owned()) };
    let settle = |name, standing, state| {
        let mut seat = Seat { started: true, ..seat(name, &ride, state) };
        let effects = blocked.settle_seat(&membership(&club, name, standing), &ride, &mut seat);
        (seat.expelled, told(effects) == ["WarnBlockers"])
    };
    assert_eq!(settle("ann", "member", "expelled"), (false, true));
    assert_eq!([settle("ann", "member", "going"), settle("owner", "member", "going")], [(false, false); 2]);
    assert_eq!(settle("ann", "removed", "expelled"), (true, false));
    assert_eq!([settle("ann", "removed", "going"), settle("owner", "removed", "going")], [(true, false); 2]);
    assert_eq!(settle("ann", "removed", "waiting"), (false, false));

    let ever = |removed, seats_marked| {
        Membership { removed, seats_marked, ..membership(&club, "ann", "member") }.was_ever_removed()
    };
    assert_eq!([ever(false, false), ever(true, false), ever(false, true)], [false, true, true]);
}

#[test]
fn a_warning_needs_two_seats_that_work_on_an_unfinished_ride() {
    let ride = club_with_ride().1;
    let warn = |hers, relation: GroupRelation, his, newcomer, now| {
        let (mut hers, his) = (seat("ann", &ride, hers), seat("bob", &ride, his));
        told(ride.warn_once((&mut hers, relation), (&his, None), &uid(newcomer), at(now)))
    };
    // In the second, he took a seat and has already given it up.
    assert_eq!([warn("going", Member, "going", "ann", 0), warn("going", Member, "waiting", "bob", 0)], [WARNING; 2]);
    let silent = [
        warn("waiting", Member, "going", "bob", 0),
        warn("going", Outsider, "going", "bob", 0),
        warn("going", Member, "waiting", "ann", 0),
        warn("going", Member, "expelled", "bob", 0),
        warn("going", Member, "going", "bob", HOUR),
    ];
    assert_eq!(silent, [NOTHING; 5]);
}

#[test]
fn a_warning_is_given_once_for_each_person() {
    let ride = ride(0, HOUR).ride;
    let mut own = seat("owner", &ride, "going");
    let mut warn =
        |name| ride.warn_once((&mut own, NoGroup), (&seat(name, &ride, "going"), None), &uid(name), at(0)).0.len();
    assert_eq!(["bob", "cy", "bob"].map(&mut warn), [1, 1, 0]);
}
