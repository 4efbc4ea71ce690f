//! Each row is an action, and each column a caller.

use octane_policy::groups::GroupScene;
use octane_policy::permissions::{
    ACCOUNT_ACTIONS, AccountFacts, Action, AssetFacts, GROUP_ACTIONS, RIDE_ACTIONS, intercom_while_riding,
};
use octane_policy::rides::RideScene;
use octane_policy::social::SearchLog;

use crate::support::*;

fn assert_table<Facts>(actions: &[Action<Facts>], callers: &[Facts], table: &str) {
    let cell = |decision| outcome(decision).replace("SubscriptionRequired upsell", "upsell");
    let row = |(name, check): &Action<Facts>| {
        callers.iter().fold(name.to_string(), |row, facts| format!("{row} {}", cell(check(facts))))
    };
    let expected: Vec<_> =
        table.trim().lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    let named = |action: &&Action<Facts>| expected.iter().any(|line| line.split(' ').next() == Some(action.0));
    assert_eq!(actions.iter().filter(named).map(row).collect::<Vec<_>>(), expected);
}

fn facts<Scene>(scene: Scene) -> AssetFacts<Scene> {
    AssetFacts { scene, offer: None }
}

#[test]
fn for_the_account_of_a_subscriber_and_a_free_rider() {
    let callers = [subscriber("a"), free("a")].map(|account| AccountFacts {
        account,
        searches: SearchLog::default(),
        now: at(0),
    });
    assert_table(
        ACCOUNT_ACTIONS,
        &callers,
        "create-ride ok upsell \n create-group ok upsell \n become-admin ok upsell",
    );
}

/// A free owner, a subscribed rider, a free rider, a stranger.
fn ride_callers() -> [RideScene; 4] {
    let owner = RideScene { caller: free("owner"), ..ride(0, HOUR) };
    [owner.clone(), going(subscriber("a"), &owner.ride), going(free("a"), &owner.ride), visit(free("a"), &owner.ride)]
}

#[test]
fn on_a_ride() {
    let table = "
        get-ride         ok                   ok           ok           ok
        update-ride      ok                   NotAdmin     NotAdmin     NotAdmin
        delete-ride      ok                   NotOwner     NotOwner     NotOwner
        rsvp-no          OwnerCannotLeave     ok           ok           ok
        set-ride-admin   ok                   NotOwner     NotOwner     NotOwner
        start-ride       ok                   ok           ok           NotParticipant
        join-intercom    SessionEnded         SessionEnded SessionEnded SessionEnded
        offer-transfer   ok                   NotOwner     NotOwner     NotOwner
        accept-transfer  NotFound             NotFound     NotFound     NotFound
        become-admin     RecipientNotEligible ok           upsell       NotParticipant";
    assert_table(RIDE_ACTIONS, &ride_callers().map(facts), table);
}

#[test]
fn the_intercom_answers_only_while_the_segment_runs() {
    let planned = ride(0, HOUR).ride;
    let answer = |scene: &RideScene, now| intercom_while_riding(&scene.caller, &scene.ride, at(now)).map(outcome);
    for (caller, due) in [(subscriber("a"), "ok"), (exhausted("a"), "PremiumOnly")] {
        let mut scene = going(caller, &planned);
        assert_eq!(answer(&scene, 0), None);
        start(&mut scene);
        assert_eq!(answer(&scene, 0).as_deref(), Some(due));
        assert_eq!(answer(&scene, HOUR), None);
        assert_table(RIDE_ACTIONS, &[facts(scene)], &format!("join-intercom {due}"));
    }
}

#[test]
fn on_a_frozen_ride() {
    let callers = ride_callers().map(|mut scene| {
        scene.ride.deadlines = freezing_at(0);
        facts(scene)
    });
    let table = "
        get-ride        ok     Frozen Frozen Frozen
        update-ride     Frozen Frozen Frozen Frozen
        delete-ride     ok     Frozen Frozen Frozen
        rsvp            Frozen Frozen Frozen Frozen
        set-ride-admin  ok     Frozen Frozen Frozen
        start-ride      Frozen Frozen Frozen Frozen
        offer-transfer  ok     Frozen Frozen Frozen";
    assert_table(RIDE_ACTIONS, &callers, table);
}

/// A free owner, an admin, a subscribed member, a free member, a subscribed outsider.
fn group_callers() -> [GroupScene; 5] {
    let club = GroupScene { caller: free("owner"), ..group() };
    [
        club.clone(),
        admin(subscriber("a"), &club),
        member(subscriber("a"), &club),
        member(free("a"), &club),
        outsider(subscriber("a"), &club),
    ]
}

#[test]
fn in_a_group() {
    let table = "
        get-group       ok                   ok       ok                ok                   ok
        update-group    SubscriptionRequired ok       NotAdmin          SubscriptionRequired NotAdmin
        delete-group    ok                   NotOwner NotOwner          NotOwner             NotOwner
        leave-group     OwnerCannotLeave     ok       ok                ok                   NotMember
        list-members    ok                   ok       ok                ok                   NotMember
        create-ride     upsell               ok       GroupForbidsRides GroupForbidsRides    NotMember
        list-rides      ok                   ok       ok                ok                   NotMember
        offer-transfer  ok                   NotOwner NotOwner          NotOwner             NotOwner
        become-admin    RecipientNotEligible ok       ok                upsell               NotMember";
    assert_table(GROUP_ACTIONS, &group_callers().map(facts), table);
}

#[test]
fn in_a_frozen_group() {
    let callers = group_callers().map(|mut scene| {
        scene.group.deadlines = freezing_at(0);
        facts(scene)
    });
    let table = "
        get-group            ok               Frozen Frozen Frozen Frozen
        update-group         Frozen           Frozen Frozen Frozen Frozen
        delete-group         ok               Frozen Frozen Frozen Frozen
        join-group           Frozen           Frozen Frozen Frozen Frozen
        leave-group          OwnerCannotLeave ok     ok     ok     Frozen
        cancel-join-request  Frozen           Frozen Frozen Frozen Frozen
        list-members         ok               Frozen Frozen Frozen Frozen
        set-group-admin      ok               Frozen Frozen Frozen Frozen
        create-ride          Frozen           Frozen Frozen Frozen Frozen
        offer-transfer       ok               Frozen Frozen Frozen Frozen";
    assert_table(GROUP_ACTIONS, &callers, table);
}
