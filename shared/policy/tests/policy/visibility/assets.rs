use octane_policy::groups::GroupType;
use octane_policy::rides::GroupRelation::{self, *};
use octane_policy::rides::{EndReason, Session};
use octane_policy::transfers::{OfferScene, RideSubject, Subject};
use octane_policy::values::Place;
use octane_policy::{Decision, OfferId};

use super::*;

/// "hidden", "id" or "all".
fn sight(listed: Decision<bool>) -> &'static str {
    listed.map_or("hidden", |is_listed| if is_listed { "all" } else { "id" })
}

fn sight_of_ride(name: &str, ride: &Ride, state: &str, relation: GroupRelation, blocks: &str) -> &'static str {
    let (ride, seat) = (ride.clone(), seat(name, ride, state));
    sight(with_blocks(blocks, |gate| {
        gate.ride(free(name), Some(ride), Some(seat), relation, at(0)).map(|seen| seen.shows_words())
    }))
}

#[test]
fn who_sees_a_ride() {
    let open = Ride { require_approval: true, ..ride(0, HOUR).ride };
    let down = Ride { taken_down: true, ..open.clone() };
    let apart = Ride { participants_only: true, ..open.clone() };
    let clubs = club_with_ride().1;
    // The columns are: going, waiting, no seat, barred and expelled.
    let table = [
        (&open, NoGroup, "", "all all all hidden hidden"),
        (&open, NoGroup, "ann>owner", "all all all hidden hidden"),
        (&open, NoGroup, "owner>ann", "all hidden hidden hidden hidden"),
        (&down, NoGroup, "", "id id hidden hidden hidden"),
        (&down, NoGroup, "owner>ann", "id hidden hidden hidden hidden"),
        (&apart, NoGroup, "", "all all hidden hidden hidden"),
        (&clubs, NoGroup, "", "all all hidden hidden hidden"),
        (&clubs, Member, "", "all all all hidden all"),
        (&clubs, MemberWhileTakenDown, "", "all all hidden hidden all"),
        (&clubs, Outsider, "", "hidden hidden hidden hidden hidden"),
    ];
    for (ride, relation, blocks, expected) in table {
        let found = ["going", "waiting", "", "barred", "expelled"]
            .map(|state| sight_of_ride("ann", ride, state, relation, blocks));
        assert_eq!(found.join(" "), expected, "{relation:?} {blocks}");
        assert_eq!(sight_of_ride("owner", ride, "expelled", relation, blocks), "all");
    }
}

#[test]
fn a_new_owners_block_wins_over_a_switch_that_has_not_seated_the_asker_yet() {
    let ride = ride(0, HOUR).ride;
    assert_eq!(sight_of_ride("ann", &ride, "waiting", NoGroup, "owner>ann"), "hidden");
}

#[test]
fn who_sees_a_group() {
    let public = group();
    let (mut private, mut down) = (group(), group());
    private.group.kind = GroupType::Private;
    down.group.taken_down = true;
    let code = Some("000000000000");
    // The columns are: a member, an asker, an outsider and someone barred.
    let table = [
        (&public, None, "ann>owner", "all all all hidden"),
        (&public, code, "owner>ann", "all hidden hidden hidden"),
        (&private, None, "", "all hidden hidden hidden"),
        (&private, Some("111111111111"), "", "all hidden hidden hidden"),
        (&private, code, "", "all all all hidden"),
        (&down, code, "", "id hidden hidden hidden"),
    ];
    for (club, code, blocks, expected) in table {
        let open = |name: &str, state| {
            let (parts, membership) = (Some((club.group.clone(), club.book.clone())), membership(club, name, state));
            sight(with_blocks(blocks, |gate| {
                gate.group(free(name), parts, Some(membership), code, at(0)).map(|seen| seen.shows_words())
            }))
        };
        assert_eq!(
            ["member", "asking", "", "barred"].map(|state| open("ann", state)).join(" "),
            expected,
            "{code:?} {blocks}"
        );
        assert_eq!(open("owner", "member"), "all");
    }
    let cancel = |state, blocks| {
        let (parts, membership) =
            (Some((private.group.clone(), private.book.clone())), membership(&private, "ann", state));
        outcome(with_blocks(blocks, |gate| gate.group_to_cancel_request(free("ann"), parts, Some(membership), at(0))))
    };
    assert_eq!([cancel("asking", ""), cancel("", ""), cancel("asking", "owner>ann")], ["ok", "NotFound", "NotFound"]);
}

#[test]
fn after_a_takedown_only_the_owner_gets_the_words() {
    let (mut club, mut ride) = club_with_ride();
    (ride.description, ride.stops, club.group.description) = ("Slow".to_owned(), vec![place()], "Old".to_owned());
    (ride.taken_down, club.group.taken_down) = (true, true);
    let words = |name: &str| {
        let seat = Some(seat(name, &ride, "going"));
        let of_ride = unblocked().ride(free(name), Some(ride.clone()), seat, Member, at(0)).unwrap().words();
        let (parts, membership) =
            (Some((club.group.clone(), club.book.clone())), Some(membership(&club, name, "member")));
        let of_group = unblocked().group(free(name), parts, membership, None, at(0)).unwrap().words();
        let places = [vec![of_ride.origin, of_ride.destination, of_group.base_location], of_ride.stops].concat();
        ([of_ride.title, of_ride.description, of_group.name, of_group.description].concat(), places)
    };
    assert_eq!(words("owner"), ("RunSlowClubOld".to_owned(), vec![place(); 4]));
    let nowhere = Place { name: String::new(), lat: 0.0, lng: 0.0, place_id: None };
    assert_eq!(words("ann"), (String::new(), vec![nowhere; 3]));
}

#[test]
fn those_who_run_a_group_get_the_ids_of_the_unfinished_rides_that_they_cannot_see() {
    let (club, ride) = club_with_ride();
    let hidden = |who: &GroupScene, ride: &Ride, state, blocks| {
        let parts = Some((who.group.clone(), who.book.clone()));
        let seen = unblocked().group(who.caller.clone(), parts, Some(who.membership.clone()), None, at(0)).unwrap();
        with_blocks(blocks, |gate| gate.hidden_rides(&seen, &[(ride.clone(), seat("ann", ride, state))]))
    };
    let (ann, id) = (admin(subscriber("ann"), &club), Some(vec![ride.id.clone()]));
    assert_eq!(hidden(&ann, &ride, "", ""), Some(Vec::new()));
    assert_eq!(hidden(&ann, &ride, "", "owner>ann"), id);
    assert_eq!(hidden(&ann, &ride, "barred", ""), id);
    assert_eq!(hidden(&ann, &Ride { taken_down: true, ..ride.clone() }, "going", ""), id);
    assert_eq!(hidden(&ann, &Ride { end_at: at(0), ..ride.clone() }, "barred", ""), Some(Vec::new()));
    assert_eq!(hidden(&member(subscriber("ann"), &club), &ride, "barred", ""), None);
}

/// An offer of the ride from "owner" to "ann".
fn offered(ride: &Ride, sender: Seat, sender_circle: GroupRelation) -> OfferScene {
    let (mut owner, mut recipient) = (super::ride(0, HOUR), seat("ann", ride, "going"));
    let (offer, _) = owner.offer(None, Some((&free("ann"), &mut recipient)), OfferId::new(Entropy(1))).unwrap();
    let subject = Subject::Ride(Box::new(RideSubject { ride: ride.clone(), sender, recipient, sender_circle }));
    OfferScene { offer, sender: owner.caller, recipient: free("ann"), subject, now: at(0) }
}

#[test]
fn an_offer_is_for_its_parties_and_after_a_takedown_for_its_sender() {
    let titles = |taken_down| {
        let ride = Ride { taken_down, ..ride(0, HOUR).ride };
        let scene = offered(&ride, seat("owner", &ride, "going"), NoGroup);
        ["owner", "ann", "bob"]
            .map(|name| unblocked().offer(&uid(name), &scene).map_or(String::new(), |seen| seen.title().to_owned()))
    };
    assert_eq!([titles(false), titles(true)], [["Run", "Run", ""], ["Run", "", ""]]);
}

#[test]
fn a_removed_member_who_hands_their_ride_over_is_off_it() {
    let (club, mut ride) = club_with_ride();
    let removed = Membership { seats_marked: true, ..membership(&club, "owner", "removed") };
    let mut own = seat("owner", &ride, "going");
    ride.expel(&mut own, &removed);
    assert!(!own.expelled);
    ride.detach();
    ride.detached = true;
    let stays = |seat: &Seat, membership: Option<&Membership>| {
        let mut scene = offered(&ride, seat.clone(), GroupRelation::of_sender(&ride, None, membership));
        let _ = scene.accept(&uid("ann")).unwrap();
        let Subject::Ride(subject) = scene.subject else { return None };
        Some((subject.sender.is_going(), subject.sender.admin_spell.is_some()))
    };
    ride.expel(&mut own, &club.membership);
    assert_eq!([stays(&own, None), stays(&own, Some(&club.membership))], [Some((true, true)); 2]);
    assert_eq!(stays(&own, Some(&removed)), Some((false, false)));
    // Once the group has been deleted, only the seat remembers.
    ride.expel(&mut own, &removed);
    assert_eq!(stays(&own, None), Some((false, false)));
}

#[test]
fn a_session_that_was_cut_short_does_not_follow_the_rides_end() {
    let mut scene = ride(0, HOUR);
    let running = start(&mut scene).session;
    let longer = Ride { end_at: at(2 * HOUR), ..scene.ride };
    let ended =
        |seconds| Session { ended_at: Some(at(seconds)), end_reason: Some(EndReason::Removed), ..running.clone() };
    let ends = [running.clone(), ended(60), ended(2 * HOUR)]
        .map(|session| session.as_of(&longer, at(120)).runs_until_at_least);
    assert_eq!(ends, [at(2 * HOUR), at(HOUR), at(2 * HOUR)]);
}
