use octane_policy::accounts::Tally;
use octane_policy::limits::{CHANGES, Hourly, OTHER_CALLS, REPEATED_PUSHES, Rate, STORE_LOOKUPS};
use octane_policy::messages::{Cause, Notice, NoticeKind};
use octane_policy::social::{Favorite, PlaceCheck, SearchLog};
use octane_policy::{Decision, Reason, Time};

use crate::support::*;

/// Spends until refused. Gives the count, and the seconds to wait.
fn drain(rate: Rate, full_at: &mut Option<Time>, now: i64) -> (usize, Option<u64>) {
    let count =
        (0..10_000).take_while(|_| rate.spend(*full_at, at(now)).map(|time| *full_at = Some(time)).is_ok()).count();
    (count, wait(rate.spend(*full_at, at(now))))
}

fn wait<T>(decision: Decision<T>) -> Option<u64> {
    decision.err().filter(|refusal| refusal.reason == Reason::RateLimited)?.retry_after_seconds
}

#[test]
fn a_rate_gives_its_burst_then_its_trickle_and_saves_up_no_more_than_the_burst() {
    for (rate, at_once, a_second) in [(CHANGES, 200, 1), (OTHER_CALLS, 600, 10), (CHANGES.scaled(2.0), 400, 2)] {
        let mut full_at = None;
        assert_eq!(drain(rate, &mut full_at, 0), (at_once, Some(1)));
        assert_eq!(drain(rate, &mut full_at, 3), (3 * a_second, Some(1)));
        assert_eq!(drain(rate, &mut full_at, DAY).0, at_once);
    }
    assert_eq!(drain(CHANGES.scaled(0.1), &mut None, 0), (20, Some(10)));
}

#[test]
fn a_slow_clock_gains_nothing_and_one_that_is_put_far_back_locks_nobody_out() {
    let mut full_at = None;
    drain(CHANGES, &mut full_at, 0);
    assert_eq!(drain(CHANGES, &mut full_at, -60), (0, Some(61)));
    assert_eq!(drain(CHANGES, &mut full_at, -61).0, 200);
}

#[test]
fn an_hourly_allowance_holds_in_any_hour() {
    let mut tally = Tally::default();
    assert_eq!(tally.empty_at(), None);
    (0..30).for_each(|second| tally.take(STORE_LOOKUPS, None, at(second)).unwrap());
    assert_eq!(tally.empty_at(), Some(at(HOUR + 29)));
    assert_eq!(wait(tally.take(STORE_LOOKUPS, None, at(HOUR - 5))), Some(5));
    tally.take(STORE_LOOKUPS, None, at(HOUR)).unwrap();
    assert_eq!(wait(tally.take(STORE_LOOKUPS, None, at(HOUR))), Some(1));
    assert_eq!([STORE_LOOKUPS.scaled(3.0), REPEATED_PUSHES.scaled(0.01)], [Hourly(90), Hourly(1)]);
    assert_eq!(wait(SearchLog { times: vec![at(0); 100] }.may_search(at(600))), Some(3_000));
}

#[test]
fn a_named_use_counts_once() {
    let mut tally = Tally::default();
    let outcomes = ["a", "a", "b", "c", "b"].map(|name| tally.take(Hourly(2), Some(name), at(0)).is_ok());
    assert_eq!(outcomes, [true, true, true, false, true]);
}

#[test]
fn doing_and_undoing_are_one_topic_for_each_asset_and_person() {
    let (ride_id, group_id) = (ride(0, HOUR).ride.id, group().group.id);
    let notice = |kind| Notice {
        kind,
        message: String::new(),
        cause: Cause::Activity,
        deadline: None,
        ride_id: None,
        group_id: Some(group_id.clone()),
        offer_id: None,
        uid: Some(uid("ann")),
        title: None,
        group_title: None,
        variant: None,
        changed: Vec::new(),
    };
    let offered = notice(NoticeKind::TransferOffered);
    assert_eq!(offered.topic(), notice(NoticeKind::TransferCancelled).topic());
    let others = [
        notice(NoticeKind::AdminGranted),
        Notice { uid: Some(uid("bob")), ..offered.clone() },
        Notice { group_id: None, ..offered.clone() },
        Notice { ride_id: Some(format!("{ride_id}x").try_into().unwrap()), ..offered.clone() },
    ];
    assert!(others.iter().all(|other| other.topic().is_some() && other.topic() != offered.topic()));
    assert_eq!(notice(NoticeKind::AssetDeleted).topic(), None);
}

#[test]
fn past_the_limit_on_look_ups_the_last_verdict_stands() {
    let [fresh, stale] = [false, true].map(|stale| Favorite { place: place(), stale });
    assert_eq!(PlaceCheck::NotAsked.or_last_verdict(Some(&stale)), PlaceCheck::Invalid);
    assert_eq!(PlaceCheck::NotAsked.or_last_verdict(Some(&fresh)), PlaceCheck::NotAsked);
    assert_eq!(PlaceCheck::Valid.or_last_verdict(Some(&stale)), PlaceCheck::Valid);
}
