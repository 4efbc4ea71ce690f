//! The guarantee on which every race rests, with the interleaving fixed.

use std::time::Duration;

use octane_firebase::credentials::GoogleCredentials;
use octane_policy::social::SearchLog;
use octane_policy::{Time, Uid};
use octane_store::{Key, Store, StoreError, Work, deadline, keys};
use tokio::time::Instant;

use crate::support::TestApp;

fn key(name: &str) -> Key<SearchLog> {
    keys::search_log(&Uid::try_from(name.to_owned()).unwrap())
}

fn document(mark: i64) -> SearchLog {
    SearchLog { times: vec![Time::from_millis(mark)] }
}

pub async fn store() -> Store {
    let app = TestApp::start().await;
    let url = format!("http://{}", app.sandbox.firestore_host);
    Store::new(&app.project_id, &url, GoogleCredentials::emulator_owner().for_firestore())
}

fn work(store: &Store) -> Work {
    Work::new(store, Time::from_millis(0))
}

async fn set(store: &Store, key: &Key<SearchLog>, mark: Option<i64>) {
    let mut work = work(store);
    match mark {
        Some(mark) => work.put(key, &document(mark)).unwrap(),
        None => work.delete(key),
    }
    work.commit().await.unwrap();
}

#[tokio::test]
async fn a_commit_fails_whole_if_a_fact_has_changed_appeared_or_gone() {
    let store = store().await;
    for (before, after) in [(Some(1), Some(2)), (None, Some(1)), (Some(1), None)] {
        set(&store, &key("fact"), before).await;
        let mut decision = work(&store);
        assert_eq!(decision.get(&key("fact")).await.unwrap(), before.map(document));
        decision.put(&key("result"), &document(9)).unwrap();
        set(&store, &key("fact"), after).await;

        assert!(matches!(decision.commit().await, Err(StoreError::Conflict)));
        assert_eq!(work(&store).peek(&key("result")).await.unwrap(), None);
        assert_eq!(work(&store).peek(&key("fact")).await.unwrap(), after.map(document));
    }
}

#[tokio::test]
async fn decisions_that_only_share_a_fact_do_not_conflict() {
    let store = store().await;
    set(&store, &key("present"), Some(1)).await;
    let mut decisions = [work(&store), work(&store)];
    for (decision, result) in decisions.iter_mut().zip(["first", "second"]) {
        decision.load_guarded(vec![key("present").path, key("absent").path]).await.unwrap();
        decision.put(&key(result), &document(9)).unwrap();
    }
    for decision in decisions {
        decision.commit().await.unwrap();
    }
    let left = work(&store).peek_all(["present", "absent", "second"].map(key).into()).await.unwrap();
    assert_eq!(left, [document(1), document(9)]);
}

#[tokio::test]
async fn saving_what_was_read_costs_no_commit() {
    let store = store().await;
    set(&store, &key("fact"), Some(1)).await;
    let mut decision = work(&store);
    let read = decision.get(&key("fact")).await.unwrap().unwrap();
    decision.put(&key("fact"), &read).unwrap();
    let calls = store.usage().rpcs;
    decision.commit().await.unwrap();
    assert_eq!(store.usage().rpcs, calls);
}

#[tokio::test]
async fn a_call_that_would_be_cancelled_at_once_is_not_sent() {
    let (store, fact) = (store().await, key("fact"));
    let read = deadline::until(Instant::now() + Duration::from_millis(50), work(&store).peek(&fact)).await;
    assert!(read.is_none());
    assert_eq!(store.usage().rpcs, 0);
}
