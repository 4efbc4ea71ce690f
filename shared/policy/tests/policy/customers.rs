//! RevenueCat's transfers and shared customers, and the purchases that led to a later one.

use octane_policy::billing::{
    Claimants, CustomerFacts, Departure, Inconclusive, Lineage, Lookup, Predecessor, Question, Subscription, Verdict,
};
use octane_policy::{Account, Time};

use crate::support::*;

const GONE: Verdict = Verdict::Absent { known_since: Time::EPOCH };
const TO_ANONYMOUS: Verdict = Verdict::Moved(Departure::ToAnonymous);
const TO_ANOTHER: Verdict = Verdict::Moved(Departure::ToAnotherUser);

fn facts(name: &str, record: Subscription, lookup: Lookup) -> CustomerFacts {
    let (original_id, transactions) = (Some("first".to_owned()), vec!["order".to_owned()]);
    CustomerFacts { account: free(name), record, lookup, original_id, transactions }
}

/// A subscription that was last seen live at time zero.
fn running() -> Subscription {
    record(0, "ann", &live(99 * DAY, true))
}

/// What a transfer's event makes of a look-up at hour 10: the verdict, and when the wait for a sign-in began.
fn transfer(
    record: Subscription,
    found: Verdict,
    departure: Departure,
    moved_at: Option<i64>,
) -> (Verdict, Option<Time>) {
    let question = Question {
        departure: Some(departure),
        moved_at: moved_at.map(at),
        ..Question::new(record.reference.clone(), at(0))
    };
    let mut ann = facts("ann", record, Lookup::of(found));
    ann.explain_absence(&question, false, at(10 * HOUR));
    let _ = ann.record.observe(&ann.lookup, Some(uid("ann")), at(10 * HOUR)).unwrap();
    (ann.lookup.verdict, ann.record.astray_since)
}

#[test]
fn each_move_to_an_anonymous_id_has_its_own_wait_and_a_redelivery_extends_nothing() {
    let waiting = Subscription { astray_since: Some(at(HOUR)), ..running() };
    let wait_from = |moved_at| transfer(waiting.clone(), GONE, Departure::ToAnonymous, moved_at).1.unwrap();
    assert_eq!([Some(0), Some(HOUR), None].map(wait_from), [at(HOUR); 3]);
    assert_eq!(wait_from(Some(HOUR + 1)), at(10 * HOUR));
    // RevenueCat's clock may be a minute ahead of ours. A time beyond that is not believed.
    assert_eq!([Some(10 * HOUR + 60), Some(10 * HOUR + 61)].map(wait_from), [at(10 * HOUR + 60), at(HOUR)]);
}

#[test]
fn a_move_that_was_undone_does_not_hide_a_later_refund() {
    let refunded = ended().verdict;
    let hear = |found, moved_at| transfer(running(), found, Departure::ToAnonymous, Some(moved_at));
    assert_eq!(hear(refunded, -61), (refunded, None));
    assert_eq!([hear(refunded, -60), hear(GONE, -61)], [(TO_ANONYMOUS, Some(at(10 * HOUR))); 2]);
}

#[test]
fn a_move_to_another_user_ends_a_wait_unless_the_purchase_has_been_back_since() {
    let waiting_after = |moved_at: Option<i64>| {
        let question = Question {
            departure: moved_at.map(|_| Departure::ToAnonymous),
            moved_at: moved_at.map(at),
            ..Question::new(running().reference, at(0))
        };
        let mut ann = facts("ann", running(), Lookup::of(GONE));
        ann.explain_absence(&question, true, at(5 * HOUR));
        for now in [5 * HOUR, 6 * HOUR] {
            let _ = ann.record.observe(&ann.lookup, Some(uid("ann")), at(now)).unwrap();
        }
        ann.record
    };
    let hear = |record, moved_at| transfer(record, GONE, Departure::ToAnotherUser, moved_at);
    let (ends, goes_on) = ((TO_ANOTHER, None), (GONE, Some(at(5 * HOUR))));
    assert_eq!(
        [Some(HOUR), Some(3 * HOUR), None].map(|moved_at| hear(waiting_after(Some(2 * HOUR)), moved_at)),
        [goes_on, ends, ends]
    );
    // The giver's own app found the purchase gone before the event came.
    assert_eq!([Some(HOUR), Some(-HOUR)].map(|moved_at| hear(waiting_after(None), moved_at)), [ends, goes_on]);
    assert_eq!(hear(running(), Some(-HOUR)), (TO_ANONYMOUS, Some(at(10 * HOUR))));
}

#[test]
fn of_two_questions_about_a_transfer_the_later_one_stands() {
    let [undated, first, second] = [None, Some(at(0)), Some(at(1))]
        .map(|moved_at| Question { moved_at, ..Question::new(running().reference, at(0)) });
    assert_eq!([&undated, &first, &second].map(|other| first.is_later_than(other)), [true, false, false]);
}

#[test]
fn a_purchase_that_its_own_app_finds_gone_is_taken_for_a_restore_on_a_new_phone() {
    let verdict = |presenting| {
        let mut ann = facts("ann", running(), Lookup::of(GONE));
        ann.explain_absence(&Question::new(ann.record.reference.clone(), at(0)), presenting, at(0));
        ann.lookup.verdict
    };
    assert_eq!([true, false].map(verdict), [TO_ANONYMOUS, GONE]);
}

#[test]
fn one_purchase_makes_one_subscriber() {
    let paid = live(99 * DAY, true);
    let settle = |mut own: CustomerFacts, presenting| {
        let mut holder = facts("ann", running(), paid.clone());
        (outcome(own.settle_with(&mut holder, presenting)), own.lookup.is_live(), holder.lookup.is_live())
    };
    let ben = facts("ben", unseen(1), paid.clone());
    assert_eq!(settle(ben.clone(), false), ("ok".to_owned(), false, true));
    assert_eq!(settle(ben.clone(), true), ("PurchaseBelongsToAnother".to_owned(), false, true));
    let same_person =
        CustomerFacts { account: Account { ledger_keys: vec![key("ann")], ..free("ben") }, ..ben.clone() };
    assert_eq!(settle(same_person, true), ("ok".to_owned(), true, false));
    let other_customer = CustomerFacts { original_id: Some("second".to_owned()), ..ben.clone() };
    assert_eq!(settle(other_customer, true), ("ok".to_owned(), true, true));
    let pays_too =
        CustomerFacts { record: running(), transactions: vec!["a".to_owned(), "b".to_owned()], ..ben.clone() };
    assert_eq!(settle(pays_too, true), ("ok".to_owned(), true, true));

    let (mut ben, mut giver) = (ben, facts("ann", running(), Lookup::of(GONE)));
    assert_eq!((outcome(ben.settle_with(&mut giver, true)), giver.lookup.verdict), ("ok".to_owned(), TO_ANOTHER));
    assert_eq!(
        (ben.claims(), giver.claims()),
        (vec!["customer first".to_owned(), "transaction order".to_owned()], vec![])
    );
}

#[test]
fn a_new_customer_with_no_purchase_is_believed_only_if_we_have_seen_them_pay() {
    let is_believed = |earlier_answer: Lookup, known_since| {
        let mut record = running();
        record.note_customer(&earlier_answer, at(DAY));
        let absent = Lookup::of(Verdict::Absent { known_since: at(known_since) });
        record.observe(&absent, Some(uid("ann")), at(3 * DAY)) != Err(Inconclusive)
    };
    assert!(is_believed(live(99 * DAY, true), DAY) && is_believed(Lookup::of(GONE), 0));
    // The second is the empty customer that a wrong key once created in another project.
    assert!(!is_believed(Lookup::of(GONE), DAY) && !is_believed(live(99 * DAY, true), HOUR));
}

#[test]
fn a_store_that_does_not_know_a_purchase_is_news_only_if_we_did() {
    assert_eq!(
        [running(), unseen(0)].map(|record| record.when_unknown_to_its_store()),
        [Some(Lookup::of(Verdict::Unknown)), None]
    );
    let forgotten = Subscription { unknown_since: Some(at(0)), ..running() };
    let records = [forgotten.clone(), Subscription { test: true, ..forgotten }, running()];
    assert_eq!(records.map(|record| record.is_unaccounted_for()), [true, false, false]);
}

#[test]
fn an_account_past_its_grace_takes_no_purchase_and_shows_none_that_was_released() {
    let mut ann = holdings(free("ann"));
    hear(&mut ann, &live(99 * DAY, true), 0);
    let leaving = Account { purge_at: Some(at(DAY)), ..ann.account };
    let held = [record(1, "ann", &live(99 * DAY, true))];
    let subscribed = |records, now| leaving.clone().without_released(records, at(now)).is_subscriber(at(now));
    assert_eq!([subscribed(&[], DAY - 1), subscribed(&held, DAY), subscribed(&[], DAY)], [true, true, false]);

    let claimants = Claimants { presenter: Some(&leaving), ..Claimants::default() };
    let holder = |now| claimants.award(&mut unseen(2), &live(99 * DAY, true), None, at(now)).unwrap();
    assert_eq!([DAY - 1, DAY].map(holder), [Some(uid("ann")), None]);
}

fn following(number: u128, replaced: bool, account_token: Option<&str>) -> Lookup {
    let predecessor = Some(Predecessor { reference: unseen(number).reference, replaced });
    Lookup { predecessor, account_token: account_token.map(str::to_owned), ..live(DAY, true) }
}

#[test]
fn a_purchase_takes_the_nearest_token_and_holder_and_ends_only_what_it_replaced() {
    let latest = following(3, true, None);
    let mut lineage = Lineage::of(&latest);
    lineage.add(unseen(3), Some(following(2, false, Some("near"))));
    lineage.add(unseen(2), Some(following(1, true, Some("far"))));
    assert_eq!(lineage.next_link(), Some(&unseen(1).reference));
    lineage.add(record(1, "ann", &live(DAY, true)), None);
    assert_eq!((lineage.next_link(), lineage.account_token.as_deref()), (None, Some("near")));
    assert_eq!(lineage.predecessor().unwrap().holder, Some(uid("ann")));
    lineage.give_way_to(&latest);
    assert_eq!(lineage.records().map(Subscription::may_revive).collect::<Vec<_>>(), [false, true, true]);
}

#[test]
fn links_that_go_round_in_a_ring_are_followed_eight_times() {
    let mut lineage = Lineage::of(&following(1, true, None));
    for _ in 0..8 {
        assert!(lineage.next_link().is_some());
        lineage.add(unseen(1), Some(following(1, true, None)));
    }
    assert_eq!(lineage.next_link(), None);
}
