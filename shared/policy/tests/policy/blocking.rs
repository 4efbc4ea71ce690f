//! Making a block, and the warnings that a blocker gets.

use octane_policy::groups::Standing;
use octane_policy::rides::{RideScene, Rsvp, Seat};
use octane_policy::safety::{BlockScene, BlockSummary};
use octane_policy::social::{Bond, Pair};
use octane_policy::values::Entropy;
use octane_policy::{Account, Asset, OfferId};

use crate::support::*;

fn blocking(caller: Account, person: Account) -> BlockScene {
    let pair = Pair { bond: Bond::Buddies, ..Pair::strangers(&caller.uid, &person.uid).unwrap() };
    BlockScene {
        caller,
        person: Some(person),
        summary: BlockSummary::default(),
        pair,
        already_blocked: false,
        now: at(0),
    }
}

fn blocked_by_someone() -> BlockSummary {
    BlockSummary { made: 0, mark: Some("mark".to_owned()) }
}

/// "ann" has asked to join a ride that needs approval.
fn waiting() -> RideScene {
    let mut ride = ride(0, HOUR).ride;
    let _ = ride.set_require_approval(true);
    let mut ann = visit(free("ann"), &ride);
    let _ = ann.rsvp(Rsvp::Yes).unwrap();
    ann
}

#[test]
fn a_block_is_counted_and_ends_a_friendship_and_a_repeat_changes_nothing() {
    let mut first = blocking(free("ann"), free("ben"));
    let mut repeat = BlockScene { already_blocked: true, ..first.clone() };
    let block = first.block().unwrap().unwrap();
    assert_eq!(
        (block.by, block.uid, first.summary.made, first.pair.bond),
        (uid("ann"), uid("ben"), 1, Bond::Strangers)
    );
    assert_eq!((repeat.block(), repeat.summary.made), (Ok(None), 0));
}

#[test]
fn a_block_reaches_the_groups_and_pending_rides_of_both_people() {
    let (host, club) = (ride(0, HOUR), group());
    let scene = blocking(Account { uid: uid("ann"), ..host.caller }, club.caller);
    let in_club = (Asset::Group(club.group.id), uid("ann"));
    assert_eq!(scene.assets_affected(), [(Asset::Ride(host.ride.id), uid("owner")), in_club.clone()]);
    assert_eq!(BlockScene { now: at(HOUR), ..scene }.assets_affected(), [in_club]);
}

#[test]
fn a_block_has_work_to_do_only_where_a_request_or_an_offer_is_open() {
    let (offer_id, seat) = (Some(OfferId::new(Entropy(1))), going(free("ann"), &ride(0, HOUR).ride).seat);
    let seats = [waiting().seat, Seat { offer_id: offer_id.clone(), ..seat.clone() }, seat];
    assert_eq!(seats.map(|seat| seat.has_request_or_offer()), [true, true, false]);

    let mut memberships = [(); 3].map(|()| member(free("ann"), &group()).membership);
    memberships[0].standing = Standing::Requested;
    memberships[1].offer_id = offer_id;
    assert_eq!(memberships.map(|membership| membership.has_request_or_offer()), [true, true, false]);
}

#[test]
fn blockers_are_warned_when_a_seat_is_taken_and_not_when_its_answer_changes() {
    let mut ann = visit(free("ann"), &ride(0, HOUR).ride);
    let mut answer = |answer| told(ann.rsvp_and_warn(answer, &blocked_by_someone()).unwrap());
    assert_eq!(answer(Rsvp::Maybe), ["WarnBlockers"]);
    assert_eq!([answer(Rsvp::Yes), answer(Rsvp::No)], [NOTHING; 2]);
}

#[test]
fn switching_approval_off_seats_and_announces_everyone_but_those_whom_the_owner_has_blocked() {
    let mut ann = waiting();
    assert_eq!(told(ann.ride.approve_and_warn_if_let_in(&mut ann.seat.clone())), NOTHING);
    let _ = ann.ride.set_require_approval(false);
    let approved = ["tell ann RsvpApproved", "WarnBlockers"];
    assert_eq!(told(ann.ride.approve_and_warn_if_let_in(&mut ann.seat.clone())), approved);

    let (mut ride, mut seat) = (ann.ride.clone(), ann.seat.clone());
    assert_eq!(told(ride.review_request(&mut seat, true, &blocked_by_someone())), NOTHING);
    assert_eq!((seat.holds_place(), ride.rider_count), (false, 0));
    assert_eq!(told(ann.ride.review_request(&mut ann.seat, false, &blocked_by_someone())), approved);
    assert_eq!(told(ann.ride.approve_and_warn_if_let_in(&mut ann.seat)), NOTHING);
}

#[test]
fn a_block_does_not_take_the_seat_of_someone_whom_switching_approval_off_has_let_in() {
    let mut ann = waiting();
    let _ = ann.ride.set_require_approval(false);
    assert_eq!(told(ann.ride.part_with(&mut ann.seat)), ["tell ann RsvpApproved", "WarnBlockers"]);
    assert_eq!((ann.seat.is_going(), ann.ride.rider_count), (true, 1));
}

#[test]
fn a_removed_members_seat_works_again_only_while_they_are_a_member() {
    let seat = Seat { expelled: true, ..going(free("ann"), &ride(0, HOUR).ride).seat };
    let works = [member(free("ann"), &group()), outsider(free("ann"), &group())].map(|scene| {
        let mut seat = seat.clone();
        scene.membership.restore(&mut seat);
        seat.hears_news()
    });
    assert_eq!(works, [true, false]);
}

#[test]
fn blockers_are_warned_of_an_approval_and_of_a_return_from_deletion() {
    let decide = |approve| {
        let (mut ann, mut owner) = (waiting(), ride(0, HOUR));
        owner.ride = ann.ride;
        told(owner.decide_rsvp_and_warn(Some(&ann.caller), &mut ann.seat, approve, &blocked_by_someone()).unwrap())
    };
    assert_eq!(decide(true), ["tell ann RsvpApproved", "WarnBlockers"]);
    assert_eq!(decide(false), ["audit ann RiderRemoved"]);

    let leaving = Account { purge_at: Some(at(DAY)), ..free("ann") };
    assert_eq!([&leaving, &free("ann")].map(|account| blocked_by_someone().warns_on_return(account)), [true, false]);
    assert!(!BlockSummary::default().warns_on_return(&leaving));
    assert!(BlockSummary { made: 1, mark: None }.warns_on_return(&leaving));
}
