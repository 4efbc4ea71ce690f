//! Removal, bars, approval, detachment and the owner's settings.

use octane_policy::effects::Task;
use octane_policy::groups::{GroupChanges, GroupScene, GroupType, OwnerSettingChanges, Standing};
use octane_policy::rides::{GroupRelation, Ride, RideChanges, RideRevision, RideScene, Rsvp, Seat, patrol_intercom};
use octane_policy::values::{Entropy, Place};
use octane_policy::{Account, Decision, Effect};

use crate::support::*;

fn reopen(scene: &RideScene, ride: &Ride, relation: GroupRelation) -> Decision<RideScene> {
    open_ride(scene.caller.clone(), Some(ride.clone()), Some(scene.seat.clone()), relation)
}

fn remove(by: &mut RideScene, rider: &mut RideScene) -> Decision<Vec<String>> {
    by.remove_and_bar(Some((&mut rider.caller, &mut rider.seat)), GroupRelation::NoGroup).map(told)
}

fn needing_approval() -> RideScene {
    let mut owner = ride(0, HOUR);
    assert_eq!(told(owner.ride.set_require_approval(true)), NOTHING);
    owner
}

fn waiting(name: &str, owner: &mut RideScene) -> RideScene {
    let mut scene = visit(free(name), &owner.ride);
    assert_eq!(told(scene.rsvp(Rsvp::Maybe).unwrap()), ["tell Managers RsvpRequested"]);
    owner.ride = scene.ride.clone();
    scene
}

#[test]
fn a_removed_rider_is_off_the_road_and_barred_until_the_owner_readmits_them() {
    let mut owner = RideScene { caller: exhausted("owner"), ..ride(0, HOUR) };
    let mut rider = going(free("ann"), &owner.ride);
    let session = start(&mut rider).session;
    rider.caller.join_intercom(&session).unwrap();
    owner.ride = rider.ride.clone();
    owner.ride.deadlines = freezing_at(0);
    let effects = [
        "tell ann ParticipantRemoved",
        "LeaveIntercom",
        "LeaveIntercom at 660",
        "KeepOffIntercom at 60",
        "end ann Removed",
        "audit ann RiderRemoved",
    ];
    assert_eq!(remove(&mut owner, &mut rider).unwrap(), effects);
    assert_eq!(remove(&mut owner, &mut rider).unwrap(), NOTHING);
    assert_eq!((owner.ride.rider_count, owner.ride.started, rider.caller.slots_used), (0, true, 1));
    assert_eq!(outcome(reopen(&rider, &owner.ride, GroupRelation::Member)), "NotFound");

    assert_eq!(outcome(going(free("bob"), &owner.ride).readmit(&mut rider.seat)), "NotOwner");
    assert_eq!(told(owner.readmit(&mut rider.seat).unwrap()), ["audit ann Readmitted"]);
    assert_eq!(told(owner.readmit(&mut rider.seat).unwrap()), NOTHING);
    let mut back = reopen(&rider, &owner.ride, GroupRelation::NoGroup).unwrap();
    assert_eq!(outcome(back.may_rsvp(Rsvp::No)), "ok");
    let _ = back.rsvp(Rsvp::Yes).unwrap();
    assert!(!start(&mut back).quota_consumed);
}

#[test]
fn an_admin_removes_only_plain_riders_and_a_stranger_is_barred_quietly() {
    let mut owner = ride(0, HOUR);
    let [mut one, mut other] = ["one", "other"].map(|name| going(subscriber(name), &owner.ride));
    (one.seat.admin_spell, other.seat.admin_spell) = (Some(0), Some(0));
    let mut stranger = visit(free("ann"), &owner.ride);
    assert_eq!([remove(&mut one, &mut other), remove(&mut one, &mut owner)].map(outcome), ["NotOwner"; 2]);
    assert_eq!(outcome(remove(&mut owner.clone(), &mut owner)), "OwnerCannotLeave");
    assert_eq!(outcome(remove(&mut stranger, &mut one)), "NotAdmin");
    assert_eq!(outcome(one.remove_and_bar(None, GroupRelation::NoGroup)), "NotFound");
    assert_eq!(remove(&mut one, &mut stranger).unwrap(), ["audit ann RiderRemoved"]);
    assert_eq!((stranger.seat.rsvp, stranger.seat.barred), (None, true));
    assert_eq!(outcome(remove(&mut owner, &mut other)), "ok");
    assert_eq!(outcome(RideScene { now: at(HOUR), ..owner }.may_remove_rider()), "RideCompleted");
}

#[test]
fn a_room_is_watched_until_eleven_minutes_after_the_person_was_last_there() {
    let id = ride(0, HOUR).ride.id;
    let next =
        |was_there, until: Option<i64>, now| told(patrol_intercom(&id, &uid("ann"), was_there, until.map(at), at(now)));
    assert_eq!([next(true, Some(0), 0), next(false, Some(1), 0)], [["KeepOffIntercom at 60"]; 2]);
    assert_eq!([next(false, None, 0), next(false, Some(0), 0)], [NOTHING; 2]);
    assert!(format!("{:?}", patrol_intercom(&id, &uid("ann"), true, None, at(0))).contains(&format!("{:?}", at(660))));
}

#[test]
fn a_waiting_rsvp_holds_a_place_and_gives_nothing_else() {
    let mut owner = needing_approval();
    owner.ride.max_riders = 1;
    let mut asker = waiting("ann", &mut owner);
    assert_eq!(outcome(visit(free("bob"), &owner.ride).may_rsvp(Rsvp::Yes)), "RideFull");
    assert_eq!([asker.may_start(READY), asker.may_list_riders()].map(outcome), ["NotParticipant"; 2]);
    assert_eq!([asker.may_list_outsiders(), asker.may_decide_rsvp()].map(outcome), ["NotAdmin"; 2]);
    assert_eq!((told(asker.rsvp(Rsvp::Yes).unwrap()).len(), asker.ride.rider_count), (0, 1));
    assert!(reopen(&asker, &owner.ride, GroupRelation::NoGroup).unwrap().seat.waiting.is_some());

    let mut decide =
        |person: &Account, seat: &mut Seat, approve| owner.decide_rsvp(Some((person, seat)), approve).map(told);
    assert_eq!(outcome(decide(&Account { purge_at: Some(at(DAY)), ..free("ann") }, &mut asker.seat, true)), "NotFound");
    let mut rejected = asker.seat.clone();
    assert_eq!(decide(&asker.caller, &mut asker.seat, true).unwrap(), ["tell ann RsvpApproved"]);
    assert_eq!(outcome(decide(&asker.caller, &mut asker.seat, true)), "NotFound");
    assert_eq!(decide(&asker.caller, &mut rejected, false).unwrap(), ["audit ann RiderRemoved"]);
    assert_eq!((rejected.barred, rejected.holds_place(), owner.ride.rider_count), (true, false, 0));
    assert_eq!((asker.seat.rsvp, told(asker.rsvp(Rsvp::Maybe).unwrap()).len()), (Some(Rsvp::Yes), 0));
    assert_eq!(outcome(asker.may_list_riders()), "ok");
}

#[test]
fn switching_approval_off_lets_in_those_who_waited_even_if_it_is_switched_on_again() {
    let mut owner = needing_approval();
    let asker = waiting("ann", &mut owner);
    let switch = |owner: &mut RideScene, on| {
        let mut revision = RideRevision::default();
        revision.require_approval = on;
        told(owner.revise(RideChanges::default(), revision).unwrap())
    };
    assert_eq!([switch(&mut owner, None), switch(&mut owner, Some(true))], [NOTHING; 2]);
    assert_eq!(switch(&mut owner, Some(false)), ["ApproveWaiting"]);
    assert_eq!([switch(&mut owner, Some(false)), switch(&mut owner, Some(true))], [NOTHING; 2]);
    assert_eq!(reopen(&asker, &owner.ride, GroupRelation::NoGroup).unwrap().seat.rsvp, Some(Rsvp::Maybe));
    let mut later = waiting("bob", &mut owner);
    assert_eq!(told(owner.ride.approve_if_let_in(&mut later.seat)), NOTHING);
    let stored = |ride: &Ride| serde_json::to_value(ride).unwrap()["approvalRound"].as_u64();
    assert_eq!([stored(&owner.ride), stored(&asker.ride)], [Some(1), None]);
}

#[test]
fn a_request_ends_with_its_askers_ban_or_departure_and_a_seat_does_not() {
    let mut owner = needing_approval();
    let (mut asker, banned) = (waiting("ann", &mut owner), Account { purge_at: Some(at(DAY)), ..free("ann") });
    owner.ride.withdraw_request_of_inactive(&asker.caller, &mut asker.seat);
    owner.ride.withdraw_request_of_inactive(&banned, &mut owner.seat);
    assert_eq!((owner.ride.rider_count, owner.seat.is_going()), (1, true));
    let mut left = asker.clone();
    left.seat.started = true;
    let _ = left.ride.withdraw_former_member(&left.caller, &mut left.seat);
    owner.ride.withdraw_request_of_inactive(&banned, &mut asker.seat);
    assert_eq!([owner.ride.rider_count, left.ride.rider_count], [0, 0]);
}

#[test]
fn someone_let_in_by_switching_approval_off_keeps_their_seat_through_a_ban_or_departure() {
    let mut owner = needing_approval();
    let (mut asker, leaving) = (waiting("ann", &mut owner), Account { purge_at: Some(at(DAY)), ..free("ann") });
    let _ = owner.ride.set_require_approval(false);
    let _ = owner.ride.approve_and_warn_if_let_in(&mut asker.seat);
    owner.ride.withdraw_request_of_inactive(&leaving, &mut asker.seat);
    assert_eq!((owner.ride.rider_count, asker.seat.is_going()), (1, true));
}

/// A club, and a member with a ride of their own and a running segment on the owner's.
fn club_with_rides() -> (GroupScene, GroupScene, Vec<(Ride, Seat)>) {
    let mut club = group();
    club.group.settings.members_can_create_rides = true;
    let clubs_ride = club.create_ride(draft(0, HOUR), Entropy(2)).unwrap().ride;
    let mut ann = member(subscriber("ann"), &club);
    let own = ann.create_ride(draft(0, HOUR), Entropy(3)).unwrap();
    let mut riding = open_ride(own.caller, Some(clubs_ride), None, GroupRelation::Member).unwrap();
    let _ = riding.rsvp(Rsvp::Yes).unwrap();
    let _ = start(&mut riding);
    (club.group, club.book, ann.caller) = (ann.group.clone(), ann.book.clone(), riding.caller);
    (club, ann, vec![(own.ride, own.seat), (riding.ride, riding.seat)])
}

#[test]
fn a_removed_members_rides_are_detached_and_their_seats_stop_working() {
    let (mut club, mut ann, mut seats) = club_with_rides();
    let effects = club.remove_or_bar(Some((&mut ann.caller, &mut ann.membership)), &mut seats, false).unwrap();
    assert_eq!(notices(&effects)[0].group_title.as_deref(), Some("Club"));
    let watch = Task::KeepOffIntercom { ride_id: seats[1].0.id.clone(), uid: uid("ann"), until: at(11 * 60) };
    assert!(effects.0.contains(&Effect::Run(watch)));
    let expected = [
        "WithdrawFromPastRides",
        "tell Everyone but ann RideDetached",
        "tell ann RideDetached",
        "audit ann RideDetached",
        "KeepOffIntercom",
        "end ann RemovedFromGroup",
        "tell ann MemberRemoved",
        "audit ann MemberRemoved",
    ];
    assert_eq!(told(effects), expected);
    let [(own, own_seat), (clubs, seat)] = &seats[..] else { panic!() };
    assert_eq!(
        (own.detached, clubs.detached, club.book.rides.pending(at(0)), ann.membership.barred),
        (true, false, 1, false)
    );
    assert_eq!((own_seat.expelled, seat.is_going(), seat.hears_news()), (false, true, false));

    let sees = |seat: &Seat, relation| {
        outcome(open_ride(ann.caller.clone(), Some(clubs.clone()), Some(seat.clone()), relation))
    };
    assert_eq!(
        [GroupRelation::NoGroup, GroupRelation::Member].map(|relation| sees(seat, relation)),
        ["NotFound", "ok"]
    );
    let started = Seat { expelled: false, ..seat.clone() };
    assert_eq!(
        [GroupRelation::Outsider, GroupRelation::Member].map(|relation| sees(&started, relation)),
        ["NotFound", "ok"]
    );
    let around = |ride, group, seats_marked| {
        let membership = octane_policy::groups::Membership { seats_marked, ..ann.membership.clone() };
        GroupRelation::around(ride, group, Some(&membership))
    };
    assert!(ann.membership.seats_marked);
    let own_of_deleted_group = octane_policy::rides::Ride { detached: false, ..own.clone() };
    assert_eq!(around(&own_of_deleted_group, None, true), GroupRelation::NoGroup);
    assert_eq!([around(clubs, None, true), around(own, Some(&club.group), false)], [GroupRelation::Outsider; 2]);
    assert_eq!(
        [around(own, Some(&club.group), true), GroupRelation::around(own, Some(&club.group), Some(&club.membership))],
        [GroupRelation::NoGroup; 2]
    );

    let mut of_detached = Seat { expelled: false, ..seat.clone() };
    Ride { detached: true, ..clubs.clone() }.expel(&mut of_detached, &ann.membership);
    let mut said_no = Seat { rsvp: Some(Rsvp::No), ..of_detached.clone() };
    clubs.expel(&mut said_no, &ann.membership);
    assert_eq!([of_detached.expelled, said_no.expelled], [false; 2]);

    (ann.membership.standing, ann.membership.seats_marked) = (Standing::Requested, false);
    assert_eq!(
        told(club.decide_request(Some((&ann.caller, &mut ann.membership)), true).unwrap()),
        ["RestoreSeats", "tell ann JoinApproved"]
    );
    assert!(ann.membership.was_ever_removed());
}

#[test]
fn leaving_first_avoids_neither_a_removal_nor_a_bar() {
    let (mut club, mut ann, mut seats) = club_with_rides();
    let _ = ann.leave(&mut seats).unwrap();
    let mut later = GroupScene { now: at(HOUR), ..club.clone() };
    assert_eq!(
        outcome(later.remove_or_bar(Some((&mut ann.caller, &mut ann.membership)), &mut seats, false)),
        "RecipientNotEligible"
    );
    let mut quiet = (ann.clone(), seats.clone());
    let effects = later.remove_or_bar(Some((&mut quiet.0.caller, &mut quiet.0.membership)), &mut quiet.1, true);
    assert_eq!(told(effects.unwrap()), ["WithdrawFromPastRides", "audit ann Barred"]);

    (ann.membership.removed, ann.membership.seats_marked) = (true, false);
    let _ = club.remove_or_bar(Some((&mut ann.caller, &mut ann.membership)), &mut seats, true).unwrap();
    assert_eq!((seats[0].0.detached, ann.membership.seats_marked), (true, false));
    let open = |ann: &GroupScene| {
        unblocked().group(
            ann.caller.clone(),
            Some((club.group.clone(), club.book.clone())),
            Some(ann.membership.clone()),
            Some("000000000000"),
            at(0),
        )
    };
    assert_eq!(outcome(open(&ann)), "NotFound");
    assert_eq!(told(club.readmit(&mut ann.membership).unwrap()), ["audit ann Readmitted"]);
    assert_eq!(told(club.readmit(&mut ann.membership).unwrap()), NOTHING);
    assert_eq!(open(&ann).unwrap().may_join(), Ok(octane_policy::groups::Joined::Requested));

    let (mut inside, mut outside) = (member(free("bob"), &club), outsider(free("bob"), &club));
    assert_eq!(outcome(club.reject_and_bar(Some((&mut inside.caller, &mut inside.membership)), &mut [])), "NotFound");
    assert_eq!(
        told(club.reject_and_bar(Some((&mut outside.caller, &mut outside.membership)), &mut []).unwrap()),
        ["audit bob Barred"]
    );
}

#[test]
fn the_groups_owner_and_admins_detach_any_of_its_rides_once() {
    let (club, ann, mut seats) = club_with_rides();
    let (mut helper, ride) = (admin(subscriber("dev"), &club), &mut seats[0].0);
    assert_eq!([&club, &helper, &ann].map(|scene| scene.presides_over(ride)), [true, true, false]);
    assert_eq!(told(helper.detach_ride(ride).unwrap()), ["tell Everyone RideDetached", "audit ann RideDetached"]);
    assert_eq!((ride.group_id.clone(), ride.participants_only, helper.book.rides.pending(at(0))), (None, true, 1));
    assert_eq!(outcome(helper.detach_ride(ride)), "NotAdmin");

    let mut seat = going(free("bob"), &self::ride(0, HOUR).ride).seat;
    let _ = ride.withdraw_if_completed_by(at(DAY), &free("bob"), &mut seat);
    assert!(seat.is_going());
}

#[test]
fn the_owner_can_keep_changes_from_admins_and_switch_invites_off() {
    let none = OwnerSettingChanges::default();
    let text = Some("New".to_owned());
    let change = GroupChanges::default;
    let cases = [
        (
            OwnerSettingChanges { admins_can_change_name: Some(false), ..none },
            vec![GroupChanges { name: text.clone(), ..change() }],
        ),
        (
            OwnerSettingChanges { admins_can_change_description: Some(false), ..none },
            vec![GroupChanges { description: text, ..change() }],
        ),
        (
            OwnerSettingChanges { admins_can_change_settings: Some(false), ..none },
            vec![
                GroupChanges { kind: Some(GroupType::Private), ..change() },
                GroupChanges { base_location: Some(Place { lat: 1.0, ..place() }), ..change() },
                GroupChanges { require_approval: Some(true), ..change() },
            ],
        ),
    ];
    for (index, (restriction, _)) in cases.iter().enumerate() {
        let mut club = group();
        assert_eq!(outcome(admin(subscriber("dev"), &club).revise(change(), *restriction)), "NotOwner");
        assert!(club.group.owner_settings.is_default());
        club.revise(change(), *restriction).unwrap();
        assert!(!club.group.owner_settings.is_default());
        assert_eq!(outcome(admin(subscriber("dev"), &club).revise(change(), *restriction)), "ok");
        for (other, changes) in
            cases.iter().enumerate().flat_map(|(other, (_, all))| all.iter().map(move |one| (other, one)))
        {
            assert_eq!(
                admin(subscriber("dev"), &club).revise(changes.clone(), Default::default()).is_ok(),
                other != index
            );
            assert_eq!(outcome(club.clone().revise(changes.clone(), Default::default())), "ok");
        }
    }
    let mut club = group();
    club.revise(
        GroupChanges { kind: Some(GroupType::Private), ..change() },
        OwnerSettingChanges { invites_enabled: Some(false), ..none },
    )
    .unwrap();
    assert_eq!(
        outcome(unblocked().group(free("ann"), Some((club.group, club.book)), None, Some("000000000000"), at(0))),
        "NotFound"
    );
}

#[test]
fn getting_out_first_avoids_no_bar_and_no_watch_on_the_room() {
    let mut owner = ride(0, HOUR);
    let mut stopped = going(free("ann"), &owner.ride);
    stopped.seat.started = true;
    assert_eq!(
        remove(&mut owner, &mut stopped).unwrap(),
        ["tell ann ParticipantRemoved", "KeepOffIntercom", "audit ann RiderRemoved"]
    );
    assert_eq!(remove(&mut owner, &mut stopped).unwrap(), NOTHING);

    let mut owner = needing_approval();
    let (mut asker, mut stranger) = (waiting("ann", &mut owner), visit(free("bob"), &owner.ride));
    let _ = asker.rsvp(Rsvp::No).unwrap();
    let mut decide =
        |who: &mut RideScene, approve| outcome(owner.decide_rsvp(Some((&who.caller, &mut who.seat)), approve));
    assert_eq!([true, false, false].map(|approve| decide(&mut asker, approve)), ["NotFound", "ok", "NotFound"]);
    assert_eq!([decide(&mut stranger, false), decide(&mut ride(0, HOUR), false)], ["NotFound"; 2]);

    let (mut club, mut ann, mut seats) = club_with_rides();
    let _ = ann.leave(&mut seats).unwrap();
    let mut purged = Account { purge_at: Some(at(0)), ..free("ann") };
    assert_eq!(outcome(club.reject_and_bar(Some((&mut purged, &mut ann.membership)), &mut [])), "NotFound");
    assert_eq!(
        outcome(club.remove_or_bar(Some((&mut purged, &mut ann.membership)), &mut [], true)),
        "RecipientNotEligible"
    );
    assert_eq!(
        outcome(owner.remove_and_bar(Some((&mut purged, &mut stranger.seat)), GroupRelation::NoGroup)),
        "NotFound"
    );
    seats[1].1.expelled = true;
    assert_eq!(
        outcome(club.clone().remove_or_bar(
            Some((&mut ann.caller.clone(), &mut ann.membership.clone())),
            &mut seats.clone()[1..],
            false
        )),
        "ok"
    );
    let effects = club.reject_and_bar(Some((&mut ann.caller, &mut ann.membership)), &mut seats).unwrap();
    assert_eq!((seats[0].0.detached, ann.caller.session.is_none(), ann.membership.barred), (true, true, true));
    assert_eq!(
        notices(&effects).iter().map(|notice| notice.is_for_those_waiting()).collect::<Vec<_>>(),
        [true, true, false]
    );
}

#[test]
fn a_rider_who_started_and_was_readmitted_is_locked_only_at_yes() {
    let mut owner = ride(0, HOUR);
    let mut ann = going(free("ann"), &owner.ride);
    start(&mut ann);
    let _ = owner.remove_and_bar(Some((&mut ann.caller, &mut ann.seat)), GroupRelation::NoGroup).unwrap();
    let _ = owner.readmit(&mut ann.seat).unwrap();
    let answers = [Rsvp::Maybe, Rsvp::No, Rsvp::Yes, Rsvp::Maybe].map(|answer| outcome(ann.rsvp(answer)));
    assert_eq!(answers, ["ok", "ok", "ok", "RsvpLocked"]);
}
