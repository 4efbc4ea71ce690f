use octane_policy::rides::GroupRelation::*;
use octane_policy::safety::{Block, BlockScene, BlockSummary};
use octane_policy::social::Pair;
use octane_policy::visibility::Person;

use super::*;

const EITHER_WAY: [&str; 3] = ["", "ann>bob", "bob>ann"];

/// The name, or "-" for no row.
fn name(blocks: &str, question: impl FnOnce(Visibility) -> Option<Person>) -> String {
    with_blocks(blocks, question).map_or("-".to_owned(), |person| person.name)
}

#[test]
fn where_a_name_is_given() {
    let (ann, (mut club, mut ride)) = (uid("ann"), club_with_ride());
    (club.group.owner_uid, ride.owner_uid) = (ann.clone(), Some(ann.clone()));
    let [member, asking] = ["member", "asking"].map(|state| membership(&club, "bob", state));
    let [going, waiting] = ["going", "waiting"].map(|state| seat("bob", &ride, state));
    assert!(!with_blocks("ann>bob", |gate| gate.voids_rsvp(&ride, &going)));
    let hosted = unblocked().ride(free("ann"), Some(ride), None, Member, at(0)).unwrap();
    let parts = || Some((club.group.clone(), club.book.clone()));
    let open =
        |state| unblocked().group(free("ann"), parts(), Some(membership(&club, "ann", state)), None, at(0)).unwrap();
    let (inside, outside) = (open("member"), open(""));
    let block = |name: Option<&str>| Block {
        by: uid("ann"),
        uid: uid("bob"),
        created_at: at(0),
        name: name.map(str::to_owned),
    };
    type Question<'a> = &'a dyn Fn(Visibility, &Account) -> Option<Person>;
    // The columns are: no block, her block of him, his block of her, no name yet, and awaiting deletion.
    let table: [(Question, _); 12] = [
        (&|gate, bob| gate.person(&ann, bob), ["BOB", "BOB", "-", "-", "-"]),
        (&|gate, bob| gate.person_if_unblocked(&ann, bob), ["BOB", "-", "-", "-", "-"]),
        (&|gate, bob| gate.member(&inside, bob, &member), ["BOB", "BOB", "BOB", "", "-"]),
        (&|gate, bob| gate.member(&outside, bob, &member), ["-"; 5]),
        (&|gate, bob| gate.member(&inside, bob, &asking), ["-"; 5]),
        (&|gate, bob| gate.join_asker(&inside, bob, &asking), ["BOB", "-", "BOB", "", "-"]),
        (&|gate, bob| gate.join_asker(&inside, bob, &member), ["-"; 5]),
        (&|gate, bob| gate.rsvp_asker(&hosted, bob, &waiting), ["BOB", "-", "BOB", "", "-"]),
        (&|gate, bob| gate.rsvp_asker(&hosted, bob, &going), ["-"; 5]),
        (&|gate, bob| gate.barred(&ann, bob), ["BOB", "BOB", "Unknown rider", "Unknown rider", "-"]),
        (&|gate, bob| gate.blocked(&block(None), bob), ["BOB", "BOB", "Unknown rider", "Unknown rider", "-"]),
        (&|gate, bob| gate.blocked(&block(Some("Old")), bob), ["Old", "Old", "Old", "Old", "-"]),
    ];
    for (row, (question, expected)) in table.into_iter().enumerate() {
        let blocked = EITHER_WAY.map(|blocks| name(blocks, |gate| question(gate, &free("bob"))));
        let others =
            [Account { name: None, ..free("bob") }, leaving("bob")].map(|bob| name("", |gate| question(gate, &bob)));
        assert_eq!([&blocked[..], &others].concat(), expected, "row {row}");
    }
    assert_eq!(name("ann>ann", |gate| gate.person(&ann, &free("ann"))), "ANN");
}

#[test]
fn a_block_keeps_only_a_name_that_its_maker_could_see() {
    let pair = Pair::strangers(&uid("ann"), &uid("bob")).unwrap();
    let summary = BlockSummary::default();
    let scene = BlockScene {
        caller: free("ann"),
        person: Some(free("bob")),
        summary,
        pair,
        already_blocked: false,
        now: at(0),
    };
    let kept = ["", "bob>ann"].map(|blocks| with_blocks(blocks, |gate| gate.name_to_keep(&scene)));
    assert_eq!(kept, [Some("BOB".to_owned()), Some("Unknown rider".to_owned())]);
}

#[test]
fn a_list_of_riders_hides_a_blocker_from_outsiders_and_a_removed_member_from_everyone() {
    let (club, ride) = club_with_ride();
    let row = |reader, blocks, rider: &Account, state, standing: Option<&str>| {
        let scene =
            unblocked().ride(free("ann"), Some(ride.clone()), Some(seat("ann", &ride, reader)), Member, at(0)).unwrap();
        let who = rider.uid.as_str();
        let membership = standing.map(|standing| membership(&club, who, standing));
        name(blocks, |gate| gate.rider(&scene, rider, &seat(who, &ride, state), membership.as_ref()))
    };
    let bob = free("bob");
    assert_eq!(EITHER_WAY.map(|blocks| row("going", blocks, &bob, "going", None)), ["BOB"; 3]);
    assert_eq!(EITHER_WAY.map(|blocks| row("", blocks, &bob, "going", None)), ["BOB", "BOB", "-"]);
    let standings = [None, Some("member"), Some(""), Some("removed")];
    assert_eq!(standings.map(|standing| row("going", "", &bob, "going", standing)), ["BOB", "BOB", "BOB", "-"]);
    assert_eq!(standings.map(|standing| row("going", "", &bob, "expelled", standing)), ["-", "BOB", "-", "-"]);
    assert_eq!(row("going", "", &bob, "waiting", None), "-");
    assert_eq!(row("going", "", &free("owner"), "expelled", Some("removed")), "OWNER");
}

#[test]
fn a_role_or_an_offer_needs_a_seat_that_works_and_no_block() {
    let (ann, ride) = (uid("ann"), club_with_ride().1);
    let can_appoint = |blocks, state, relation| {
        with_blocks(blocks, |gate| gate.can_appoint(&ann, &ride, &seat("bob", &ride, state), relation))
    };
    assert_eq!(EITHER_WAY.map(|blocks| can_appoint(blocks, "going", Member)), [true, false, false]);
    assert_eq!([can_appoint("", "going", Outsider), can_appoint("", "expelled", NoGroup)], [false; 2]);
}

#[test]
fn a_listed_rider_whose_seat_does_not_work_has_no_prospects() {
    let owner = ride(HOUR, 2 * HOUR);
    let prospects = |relation| {
        let shown = owner.prospects_of_rider(&subscriber("bob"), &seat("bob", &owner.ride, "going"), relation).unwrap();
        [shown.can_be_admin, shown.can_receive]
    };
    assert_eq!([None, Some(Member), Some(Outsider)].map(prospects), [[true; 2], [true; 2], [false; 2]]);
}

#[test]
fn a_new_owner_who_has_blocks_has_the_groups_requests_reviewed() {
    let review = |made| told(BlockSummary { made, mark: None }.review_join_requests(&group().group.id)).concat();
    assert_eq!([review(0), review(1)], ["", "ReviewJoinRequests"]);
}
