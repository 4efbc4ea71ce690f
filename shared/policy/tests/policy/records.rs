//! Which subscription records a webhook, day 30 and a purge are concerned with.

use octane_policy::Account;
use octane_policy::billing::{Reference, StoreName, Subscription, SubscriptionState, aliases_to_refresh};
use octane_policy::rides::Rsvp;

use crate::support::*;

fn at_revenuecat(name: &str, record: Subscription) -> Subscription {
    let reference = Reference { store: StoreName::RevenueCat, id: name.to_owned(), test_environment: false };
    Subscription { reference, ..record }
}

#[test]
fn an_event_is_for_the_alias_that_holds_the_subscription_or_else_the_first_with_an_account() {
    let accounts = [Account { purge_at: Some(at(0)), ..free("purged") }, free("first"), free("second")];
    let held = at_revenuecat("second", record(1, "second", &live(DAY, true)));
    let over = at_revenuecat("second", record(1, "second", &ended()));
    assert_eq!(aliases_to_refresh(&[held], &accounts, at(0)), [uid("second")]);
    assert_eq!(aliases_to_refresh(&[over], &accounts, at(0)), [uid("first")]);
    assert_eq!(aliases_to_refresh(&[], &accounts[..1], at(0)), []);
}

#[test]
fn day_thirty_asks_about_all_but_the_replaced_and_needs_an_answer_for_all_that_were_paid_for() {
    let paid = record(1, "owner", &ended());
    assert!(paid.may_revive() && !paid.may_be_forgotten());
    assert!(!Subscription { state: SubscriptionState::Replaced, ..paid.clone() }.may_revive());
    assert!(Subscription { test: true, ..paid }.may_be_forgotten());
    assert!(unseen(1).may_be_forgotten());
}

#[test]
fn only_a_record_with_a_holder_that_was_live_counts() {
    let held = record(1, "owner", &live(DAY, true));
    assert!(held.is_held_and_live() && held.names_its_buyer());
    for record in [Subscription { holder: None, ..held }, record(1, "owner", &ended())] {
        assert!(!record.is_held_and_live() && !record.names_its_buyer());
    }
}

#[test]
fn a_purge_leaves_a_stores_purchase_unclaimed_and_nothing_of_revenuecats() {
    let held = record(1, "owner", &live(DAY, true));
    assert_eq!(at_revenuecat("owner", held.clone()).without_holder(), None);
    assert_eq!(held.clone().without_holder(), Some(Subscription { holder: None, ..held }));
}

#[test]
fn leaving_a_group_withdraws_a_rider_from_a_past_ride_only_if_it_was_over_by_then() {
    for (left_at, rsvp) in [(HOUR - 1, Rsvp::Yes), (HOUR, Rsvp::No)] {
        let mut scene = going(free("rider"), &ride(0, HOUR).ride);
        let _ = scene.ride.withdraw_if_completed_by(at(left_at), &scene.caller, &mut scene.seat);
        assert_eq!(scene.seat.rsvp, Some(rsvp));
    }
}
