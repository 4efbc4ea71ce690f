//! Decisions that must hold against a rival, or a clock, that has got ahead of them.

use octane_policy::Account;
use octane_policy::accounts::Ban;
use octane_policy::groups::Standing;
use octane_policy::social::Pair;
use octane_policy::values::Entropy;

use crate::support::*;

#[test]
fn a_closed_ride_is_over_even_by_a_slow_clock() {
    let mut scene = ride(0, HOUR);
    assert!(!scene.ride.close(at(HOUR - 1)));
    assert!(scene.ride.close(at(HOUR)) && scene.ride.close(at(HOUR)) && scene.ride.close(at(0)));
    assert_eq!([outcome(scene.may_update()), outcome(scene.may_start(READY))], ["RideCompleted", "OutsideStartWindow"]);
}

#[test]
fn a_start_must_guard_its_ride_until_that_has_started_and_again_near_its_end() {
    let mut scene = ride(0, HOUR);
    assert!(!scene.ride.is_sure_to_run(at(0)));
    start(&mut scene);
    assert_eq!([HOUR - 86, HOUR - 85].map(|now| scene.ride.is_sure_to_run(at(now))), [true, false]);
}

#[test]
fn a_ride_cannot_be_moved_once_its_old_end_has_passed_or_its_place_is_gone() {
    let mut club = group();
    let empty_book = club.book.clone();
    let scene = club.create_ride(draft(0, HOUR), Entropy(7)).unwrap();
    let may = |owner: &Account, book, now| scene.ride.may_relist(at(HOUR), Some(owner), Some(book), at(now)).is_ok();
    assert!(may(&scene.caller, &club.book, HOUR - 1));
    assert!(!may(&scene.caller, &club.book, HOUR));
    assert!(!may(&scene.caller, &empty_book, 0) && !may(&subscriber("owner"), &club.book, 0));
    assert!(may(&Account { purge_at: Some(at(0)), ..subscriber("owner") }, &club.book, 0));
}

#[test]
fn only_the_requests_that_an_inactive_user_made_are_withdrawn() {
    let (ann, bob) = (free("ann"), free("bob"));
    let banned = |account: &Account| Account { ban: Some(Ban::Banned), ..account.clone() };
    let mut pair = Pair::strangers(&ann.uid, &bob.uid).unwrap();
    let _ = pair.send(&ann.uid, Some(&bob), at(0)).unwrap();
    for (person, stays) in [(ann.clone(), true), (banned(&bob), true), (banned(&ann), false)] {
        pair.withdraw_request_of_inactive(&person, at(0));
        assert_eq!(pair.requester(at(0)).is_some(), stays);
    }

    use Standing::{Member, Outside, Requested};
    for (person, before, after) in
        [(ann.clone(), Requested, Requested), (banned(&ann), Member, Member), (banned(&ann), Requested, Outside)]
    {
        let mut scene = outsider(ann.clone(), &group());
        scene.membership.move_to(before, &mut scene.group, &mut scene.book);
        scene.membership.withdraw_request_of_inactive(&person, &mut scene.group, &mut scene.book);
        assert_eq!((scene.membership.standing, scene.book.open_requests), (after, u32::from(after == Requested)));
    }
}
