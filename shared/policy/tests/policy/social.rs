use octane_policy::Account;
use octane_policy::accounts::Ban;
use octane_policy::social::{Bond, Favorite, Pair, PlaceCheck, SearchLog};

use crate::support::*;

fn pair() -> Pair {
    Pair::strangers(&uid("ben"), &uid("ann")).unwrap()
}

fn send(pair: &mut Pair, from: &str, to: &str, now: i64) -> Vec<String> {
    told(pair.send(&uid(from), Some(&exhausted(to)), at(now)).unwrap())
}

#[test]
fn a_request_needs_another_active_person() {
    assert_eq!(outcome(Pair::strangers(&uid("ann"), &uid("ann"))), "InvalidArgument uid");
    let (banned, leaving) =
        (Account { ban: Some(Ban::Banned), ..free("ben") }, Account { purge_at: Some(at(9)), ..free("ben") });
    let outcomes = [None, Some(&leaving), Some(&banned)].map(|other| outcome(pair().send(&uid("ann"), other, at(0))));
    assert_eq!(outcomes, ["NotFound", "NotFound", "RecipientNotEligible"]);
    assert_eq!((pair().other_than(&uid("ann")), pair().other_than(&uid("ben"))), (&uid("ben"), &uid("ann")));
}

#[test]
fn requests_that_cross_make_one_friendship() {
    let mut pair = pair();
    assert_eq!(outcome(pair.remove()), "NotFound");
    assert_eq!(send(&mut pair, "ann", "ben", 0), ["tell ben BuddyRequested", "ExpireBuddyRequest at 2592000"]);
    assert_eq!(send(&mut pair, "ann", "ben", 1), NOTHING);
    assert_eq!(outcome(pair.accept(&uid("ann"), Some(&free("ben")), at(1))), "NotFound");
    assert_eq!(send(&mut pair, "ben", "ann", 2), ["tell ann BuddyAccepted"]);
    assert_eq!(send(&mut pair, "ben", "ann", 3), NOTHING);
    pair.forget_expired_request(at(99 * DAY));
    assert_eq!((&pair.bond, pair.requests_sent), (&Bond::Buddies, [1, 0]));
    pair.remove().unwrap();
    assert_eq!(pair.bond, Bond::Strangers);
}

#[test]
fn a_request_lasts_30_days() {
    let mut pair = pair();
    send(&mut pair, "ann", "ben", 0);
    pair.forget_expired_request(at(30 * DAY - 1));
    assert_eq!([30 * DAY - 1, 30 * DAY].map(|now| pair.requester(at(now)).is_some()), [true, false]);
    pair.forget_expired_request(at(30 * DAY));
    assert_eq!(pair.bond, Bond::Strangers);
}

#[test]
fn one_person_can_ask_another_three_times_in_all() {
    let mut pair = pair();
    for _ in 0..3 {
        send(&mut pair, "ben", "ann", 0);
        assert_eq!(outcome(pair.drop_request(&uid("ann"), at(0))), "NotFound");
        pair.drop_request(&uid("ben"), at(0)).unwrap();
    }
    assert_eq!(outcome(pair.send(&uid("ben"), Some(&free("ann")), at(0))), "RateLimited");
    assert_eq!(send(&mut pair, "ann", "ben", 0).len(), 2);
}

#[test]
fn searches_are_limited_to_100_in_any_hour() {
    let mut log = SearchLog::default();
    (0..100).for_each(|second| log.record(at(second)).unwrap());
    assert_eq!([HOUR - 1, HOUR, HOUR].map(|now| outcome(log.record(at(now)))), ["RateLimited", "ok", "RateLimited"]);
    assert_eq!(log.times.len(), 100);
}

#[test]
fn only_googles_word_makes_a_favorite_stale_and_it_stays_so() {
    assert_eq!(outcome(Favorite::add(place(), PlaceCheck::Invalid)), "StaleFavorite place.placeId");
    assert_eq!(outcome(Favorite::pick(None, "origin")), "NotFound origin");
    let mut favorite = Favorite::add(place(), PlaceCheck::NoAnswer).unwrap();
    let picks = [PlaceCheck::Valid, PlaceCheck::NoAnswer, PlaceCheck::Invalid, PlaceCheck::Invalid, PlaceCheck::Valid]
        .map(|check| {
            favorite.observe(check);
            outcome(Favorite::pick(Some(&favorite), "origin"))
        });
    assert_eq!(picks, ["ok", "ok", "StaleFavorite origin", "StaleFavorite origin", "StaleFavorite origin"]);
}
