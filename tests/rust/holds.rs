//! Who may end a hold, and when one is renewed.

use std::time::Duration;

use octane_policy::{Account, Time, Uid};
use octane_store::{Contention, Priority, Store, StoreError, Work, keys};

use crate::unit_of_work::store;

const LONG: Duration = Duration::from_secs(30);

fn uid() -> Uid {
    Uid::try_from("rider".to_owned()).unwrap()
}

/// A new attempt at the decision, which has read the account.
async fn attempt(store: &Store, contention: &Contention) -> Work {
    let mut work = contention.enter(Work::new(store, Time::EPOCH));
    work.get(&keys::account(&uid())).await.unwrap();
    work
}

/// Saves the account as another urgent decision would. It changes only if `token` is new.
async fn save(store: &Store, token: &str) {
    let mut work = attempt(store, &Contention::new(Priority::Urgent)).await;
    work.save(&Account::create(uid(), token.to_owned(), &[]).0).unwrap();
    work.commit().await.unwrap();
}

async fn is_held(store: &Store) -> bool {
    attempt(store, &Contention::new(Priority::Ordinary)).await.is_held(&keys::account(&uid()).path)
}

async fn held_account() -> (Store, Contention) {
    let (store, holder) = (store().await, Contention::new(Priority::Leader));
    save(&store, "first").await;
    assert!(holder.hold(&store, &[keys::account(&uid()).path], LONG).await.unwrap());
    (store, holder)
}

#[tokio::test]
async fn a_hold_outlasts_a_change_by_someone_else() {
    let (store, _) = held_account().await;
    save(&store, "second").await;
    assert!(is_held(&store).await);
}

#[tokio::test]
async fn saving_a_held_document_unchanged_lets_its_holder_commit_and_end_the_hold() {
    let (store, holder) = held_account().await;
    let mut work = attempt(&store, &holder).await;
    work.count_asset_call(&uid());
    save(&store, "first").await;
    work.commit().await.unwrap();
    assert!(!is_held(&store).await);
}

#[tokio::test]
async fn a_hold_is_renewed_only_after_another_conflict() {
    let (store, leader) = (store().await, Contention::new(Priority::Leader));
    save(&store, "first").await;
    let mut work = attempt(&store, &leader).await;
    work.count_asset_call(&uid());
    save(&store, "second").await;
    assert!(matches!(work.commit().await, Err(StoreError::Conflict)));
    assert!(leader.hold(&store, &[], LONG).await.unwrap());
    assert!(!leader.hold(&store, &[], LONG).await.unwrap());
}

#[tokio::test]
async fn a_hold_stays_its_holders_when_a_renewal_never_lands() {
    let ((store, holder), (elsewhere, account)) = (held_account().await, (store().await, keys::account(&uid()).path));
    // Sent to another database, the renewal is as good as lost.
    save(&elsewhere, "first").await;
    assert!(holder.hold(&elsewhere, std::slice::from_ref(&account), LONG + LONG / 2).await.unwrap());
    assert!(!attempt(&store, &holder).await.is_held(&account));
    holder.give_way(&store).await;
    assert!(!is_held(&store).await);
}
