//! Blocks, reports, takedowns, reassignment, and the ledger of a newly linked identity.

use octane_policy::accounts::{Ban, Gate, LedgerEntry};
use octane_policy::effects::AuditKind;
use octane_policy::groups::{GroupScene, Reassignment, Standing};
use octane_policy::rides::{GroupRelation, Ride, RideScene, Rsvp, Seat};
use octane_policy::safety::{BlockSummary, Complaint, Report, ReportReason, Reported};
use octane_policy::social::{Bond, Pair};
use octane_policy::transfers::{GroupSubject, OfferScene, RideSubject, Subject};
use octane_policy::values::{Entropy, ReportId};
use octane_policy::{Account, Effect, Effects, OfferId};

use crate::support::*;

fn banned(name: &str) -> Account {
    Account { ban: Some(Ban::Banned), ..subscriber(name) }
}

#[test]
fn one_user_blocks_a_thousand_people() {
    let mut summary = BlockSummary { made: 999, mark: None };
    let mut block = |person: Option<&Account>| outcome(summary.add(&uid("ann"), person, at(0)));
    assert_eq!([block(None), block(Some(&Account { purge_at: Some(at(0)), ..free("bob") }))], ["NotFound"; 2]);
    assert_eq!([block(Some(&free("bob"))), block(Some(&free("cy")))], ["ok", "RateLimited"]);
    summary.remove();
    assert_eq!(summary.made, 999);
}

#[test]
fn a_block_ends_friendships_requests_and_offers_but_no_seat_or_membership() {
    let mut pair = Pair { bond: Bond::Buddies, ..Pair::strangers(&uid("ann"), &uid("bob")).unwrap() };
    pair.part();
    assert_eq!(pair.bond, Bond::Strangers);

    let (owner, club) = (ride(0, HOUR), group());
    let mut rider = going(free("ann"), &owner.ride);
    rider.seat.offer_id = Some(OfferId::new(Entropy(1)));
    assert_eq!(told(rider.ride.part_with(&mut rider.seat)), ["SettleOffer"]);

    let (mut inside, mut asker) = (member(free("ann"), &club), outsider(free("bob"), &club));
    asker.membership.standing = Standing::Requested;
    for scene in [&mut inside, &mut asker] {
        let _ = scene.membership.part_with_owner(&mut scene.group, &mut scene.book);
    }
    assert_eq!((inside.membership.standing, asker.membership.standing), (Standing::Member, Standing::Outside));
}

fn report(reported: Reported, subject: Option<&Account>) -> octane_policy::Decision<(Report, Vec<String>)> {
    let complaint =
        Complaint { id: ReportId::new(Entropy(1)), reporter: uid("ann"), reason: ReportReason::Spam, note: None };
    complaint.file(reported, subject, at(0)).map(|(report, effects)| (report, told(effects)))
}

#[test]
fn a_report_keeps_the_words_and_outlives_both_parties_without_their_names() {
    assert_eq!(
        [None, Some(&free("ann"))].map(|subject| outcome(report(Reported::User, subject))),
        ["NotFound", "InvalidArgument uid"]
    );
    let (mut of_user, effects) = report(Reported::User, Some(&free("bob"))).unwrap();
    assert_eq!(effects, ["audit bob Reported", "AlertOperators"]);
    assert_eq!(told(of_user.resolve(&uid("support"), None)), ["audit bob ReportResolved"]);
    let (mut of_ride, _) = report(Reported::Ride(&ride(0, HOUR).ride), Some(&free("bob"))).unwrap();
    assert_eq!(of_ride.words.places, ["Hebbal"; 2]);
    assert_eq!(report(Reported::Group(&group().group), None).unwrap().0.words.name.as_deref(), Some("Club"));

    of_user.forget(&free("ann"));
    assert_eq!(
        (&of_user.reporter_uid, &of_user.subject_uid, of_user.words.name.as_deref()),
        (&None, &Some(uid("bob")), Some("BOB"))
    );
    let leaving = Account { ledger_keys: vec![key("bob"), key("google")], ..free("bob") };
    [&mut of_user, &mut of_ride].into_iter().for_each(|report| report.forget(&leaving));
    assert_eq!((&of_user.subject_uid, &of_user.words.name, of_ride.words.name.as_deref()), (&None, &None, Some("Run")));
    assert_eq!(of_ride.reporter_uid, Some(uid("ann")));
    assert_eq!(told(of_user.ban(&mut [], &[], &uid("support"), None, at(0))), ["ledger Some(Banned) under bob,google"]);
    let mut accounts = [free("bob2")];
    let _ = of_user.ban(
        &mut accounts,
        &[LedgerEntry { slots_used: 0, ban: Some(Ban::BannedFinal) }],
        &uid("support"),
        None,
        at(0),
    );
    assert_eq!(accounts[0].ban, Some(Ban::BannedFinal));
    assert_eq!([AuditKind::Reported, AuditKind::Ban].map(AuditKind::is_for_its_user), [false, true]);
}

#[test]
fn a_ride_that_is_taken_down_is_its_owners_to_read_or_delete_and_its_riders_to_get_away_from() {
    let mut owner = ride(0, HOUR);
    let (rider, stranger) = (going(subscriber("ann"), &owner.ride).seat, None);
    let mut take_down = |down| told(owner.ride.set_taken_down(down, &uid("support"), None));
    assert_eq!(
        [take_down(true), take_down(false)],
        [["tell owner TakenDown", "audit owner TakenDown"], ["tell owner AssetRestored", "audit owner PutBack"]]
    );
    assert_eq!(
        (take_down(true).len(), take_down(true).len(), owner.ride.label().to_string()),
        (2, 0, "ride".to_owned())
    );

    assert_eq!([owner.may_read(), owner.may_delete(), owner.may_remove_rider()].map(outcome), ["ok"; 3]);
    let refused = [
        owner.may_update(),
        owner.may_list_riders(),
        owner.may_list_outsiders(),
        owner.may_set_admin(),
        owner.may_offer(None),
        owner.may_start(READY),
        owner.may_readmit(),
        owner.may_rsvp(Rsvp::No),
    ];
    assert_eq!(refused.map(outcome), ["TakenDown"; 8]);
    assert_eq!(outcome(open_ride(owner.caller.clone(), Some(owner.ride.clone()), None, GroupRelation::Outsider)), "ok");
    for relation in [GroupRelation::NoGroup, GroupRelation::Member] {
        let for_safety = |seat: Option<Seat>| open_ride(subscriber("ann"), Some(owner.ride.clone()), seat, relation);
        assert_eq!(outcome(for_safety(stranger.clone())), "NotFound");
        let scene = for_safety(Some(rider.clone())).unwrap();
        let hidden = [scene.may_read(), scene.may_rsvp(Rsvp::Yes), scene.may_start(READY), scene.may_become_admin()];
        assert_eq!(hidden.map(outcome), ["NotFound"; 4]);
        assert_eq!([scene.may_rsvp(Rsvp::No), scene.may_remove_rider()].map(outcome), ["ok", "NotFound"]);
        assert_eq!(
            outcome(for_safety(Some(Seat { admin_spell: Some(0), ..rider.clone() })).unwrap().may_remove_rider()),
            "ok"
        );
    }
}

#[test]
fn only_a_rider_can_answer_no_to_a_frozen_ride() {
    let open = ride(0, HOUR).ride;
    let answer = |scene: RideScene, answer| {
        outcome(RideScene { ride: Ride { deadlines: freezing_at(0), ..open.clone() }, ..scene }.may_rsvp(answer))
    };
    assert_eq!([Rsvp::No, Rsvp::Maybe].map(|said| answer(going(free("ann"), &open), said)), ["ok", "Frozen"]);
    assert_eq!(answer(visit(free("ann"), &open), Rsvp::No), "Frozen");
}

#[test]
fn a_group_that_is_taken_down_keeps_its_rides_for_their_riders_only() {
    let mut club = group();
    let ride = club.create_ride(draft(0, HOUR), Entropy(2)).unwrap().ride;
    let (ann, mut asker) = (member(free("ann"), &club), outsider(free("bob"), &club));
    asker.membership.standing = Standing::Requested;
    assert_eq!(GroupRelation::around(&ride, Some(&club.group), Some(&ann.membership)), GroupRelation::Member);
    assert_eq!([0, 0].map(|_| told(club.group.set_taken_down(true, &uid("support"), None)).len()), [2, 0]);
    assert!(!club.group.is_discoverable(at(0)));
    assert_eq!([club.may_read(), club.may_delete()].map(outcome), ["ok"; 2]);
    assert_eq!(
        [
            club.may_administer(),
            club.may_wind_down(),
            club.may_list_members(),
            club.may_leave(),
            club.may_create_ride()
        ]
        .map(outcome),
        ["TakenDown"; 5]
    );

    let reopen = |who: &GroupScene| reopen_group(&GroupScene { group: club.group.clone(), ..who.clone() }, None);
    let inside = reopen(&ann).unwrap();
    assert_eq!([inside.may_read(), inside.may_list_members(), inside.may_become_admin()].map(outcome), ["NotFound"; 3]);
    assert_eq!([inside.may_leave(), reopen(&asker).map(drop)].map(outcome), ["ok", "NotFound"]);
    let parts = Some((club.group.clone(), club.book.clone()));
    assert_eq!(
        outcome(unblocked().group_to_cancel_request(asker.caller, parts, Some(asker.membership), at(0))),
        "NotFound"
    );

    let relation = GroupRelation::around(&ride, Some(&club.group), Some(&ann.membership));
    let seat = Seat { rsvp: Some(Rsvp::Yes), ..Seat::vacant(ride.id.clone(), uid("ann")) };
    assert_eq!(
        [Some(seat), None].map(|seat| outcome(open_ride(free("ann"), Some(ride.clone()), seat, relation))),
        ["ok", "NotFound"]
    );
}

#[test]
fn an_offer_of_what_is_taken_down_exists_only_for_its_sender() {
    let mut owner = ride(0, HOUR);
    let mut rider = going(subscriber("ann"), &owner.ride);
    let (offer, _) = owner.offer(None, Some((&rider.caller, &mut rider.seat)), OfferId::new(Entropy(1))).unwrap();
    let mut transfer = |require_approval| {
        owner.ride.require_approval = require_approval;
        let subject = RideSubject {
            ride: owner.ride.clone(),
            sender: owner.seat.clone(),
            recipient: rider.seat.clone(),
            sender_circle: GroupRelation::NoGroup,
        };
        let (sender, recipient, subject) =
            (owner.caller.clone(), rider.caller.clone(), Subject::Ride(Box::new(subject)));
        let effects = OfferScene { offer: offer.clone(), sender, recipient, subject, now: at(0) }.accept(&uid("ann"));
        told(effects.unwrap()).contains(&"ApproveWaiting".to_owned())
    };
    assert_eq!([transfer(true), transfer(false)], [true, false]);
    let (mut club, ride) = (group(), Ride { taken_down: true, ..owner.ride });
    club.group.taken_down = true;
    let recipient = octane_policy::groups::Membership { offer_id: Some(offer.id.clone()), ..club.membership.clone() };
    let subjects = [
        Subject::Ride(Box::new(RideSubject {
            ride,
            sender: owner.seat,
            recipient: rider.seat,
            sender_circle: GroupRelation::NoGroup,
        })),
        Subject::Group(Box::new(GroupSubject {
            group: club.group,
            book: club.book,
            sender: club.membership,
            recipient,
        })),
    ];
    for subject in subjects {
        let scene = OfferScene {
            offer: offer.clone(),
            sender: owner.caller.clone(),
            recipient: rider.caller.clone(),
            subject,
            now: at(0),
        };
        let answers = [scene.may_accept(&uid("ann")), scene.may_cancel(&uid("ann")), scene.may_cancel(&uid("owner"))];
        assert_eq!(answers.map(outcome), ["NotFound", "NotFound", "TakenDown"]);
    }
}

#[test]
fn a_banned_owners_group_goes_to_an_active_subscribed_member_with_room() {
    let mut club = group();
    let membership = admin(subscriber("ann"), &club).membership;
    club.group.deadlines = freezing_at(0);
    let owner = Account { groups: club.caller.groups.clone(), ..banned("owner") };
    let sound = Reassignment { group: club.group, owner, recipient: Some(subscriber("ann")), membership };
    let attempt = |mut scene: Reassignment| outcome(scene.carry_out(&uid("support"), at(0)));
    assert_eq!(attempt(Reassignment { owner: club.caller, ..sound.clone() }), "OwnerNotBanned");
    let full = Account { groups: vec![sound.group.id.clone(); 10], ..subscriber("ann") };
    for recipient in [None, Some(free("ann")), Some(banned("ann")), Some(full)] {
        assert_eq!(attempt(Reassignment { recipient, ..sound.clone() }), "RecipientNotEligible");
    }
    assert_eq!(
        attempt(Reassignment { membership: outsider(free("ann"), &group()).membership, ..sound.clone() }),
        "RecipientNotEligible"
    );

    let mut scene = sound;
    let effects = [
        "audit owner AssetRestored",
        "tell Everyone AssetRestored",
        "tell ann TransferAccepted",
        "audit owner OwnershipTransferred",
        "audit ann OwnershipTransferred",
    ];
    assert_eq!(told(scene.carry_out(&uid("support"), at(0)).unwrap()), effects);
    assert_eq!((scene.group.owner_uid, scene.group.deadlines, scene.membership.admin_spell), (uid("ann"), None, None));
    assert_eq!((scene.owner.groups.len(), scene.recipient.unwrap().groups.len()), (0, 1));
}

#[test]
fn a_new_identity_brings_its_count_and_its_ban() {
    let entry = |slots_used, ban| LedgerEntry { slots_used, ban };
    let mut account = Account { slots_used: 2, ..free("ann") };
    assert_eq!(told(account.inherit(&[entry(2, None)], at(0))), NOTHING);
    assert_eq!(
        told(account.inherit(&[entry(1, None), entry(9, None)], at(0))),
        ["ledger 4 under ann", "ReviewOffers at 86400", "audit ann SlotSpent"]
    );
    let ban = [entry(0, Some(Ban::Banned))];
    assert_eq!(
        told(account.inherit(&ban, at(0))),
        ["ReviewOffers", "WithdrawRequests", "ledger Some(Banned) under ann", "audit ann Ban"]
    );
    assert_eq!((told(account.inherit(&ban, at(0))).len(), told(account.inherit(&[], at(0))).len()), (0, 0));
    assert_eq!((account.slots_used, account.gets_pushes(), free("ann").gets_pushes()), (4, false, true));

    let (known, new) = ([key("ann")], [key("ann"), key("google")]);
    assert_eq!([&known[..], &new].map(|keys| account.has_identities_to_link(keys, at(0))), [false, true]);
    assert!(!Account { purge_at: Some(at(0)), ..account }.has_identities_to_link(&new, at(0)));
    assert_eq!(outcome(Gate::RequestDeletion.admit(Some(&Account { name: None, ..free("ann") }), false)), "ok");
}

#[test]
fn an_operators_note_goes_to_the_audit_trail() {
    let notes = |effects: Effects| -> Vec<_> {
        effects
            .0
            .into_iter()
            .filter_map(|effect| if let Effect::Audit(_, entry) = effect { entry.note } else { None })
            .collect()
    };
    let (operator, note) = (uid("support"), Some("Seen".to_owned()));
    let (open, _) = report(Reported::User, Some(&free("bob"))).unwrap();
    assert_eq!(notes(open.resolve(&operator, note.clone())), ["Seen"]);
    assert_eq!(notes(ride(0, HOUR).ride.set_taken_down(true, &operator, note)), ["Seen"]);
}
