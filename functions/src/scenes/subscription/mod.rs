//! Looking a subscription up, and staging all that follows from the answer.
//!
//! A record is read before its store is asked, and always written. So of two look-ups that overlap, the one that
//! commits second conflicts and asks again, and an older answer never overwrites a newer one. Nothing is staged until
//! the stores have answered, so a caller can carry on after a look-up that failed.

pub mod customer;
pub mod pause;
mod purchase;

use octane_policy::billing::{Lookup, Question, Reference, Subscription, Verdict};
use octane_policy::{Account, Effects, Time, Uid};
use octane_store::{Path, Work, keys};

use crate::app::App;
use crate::app::error::{Error, Result};
use crate::scenes::holdings;

/// The caller of `register-purchase`.
#[derive(Clone, Copy)]
pub struct Presenter<'a> {
    pub account: &'a Account,
    /// The time of the purchase that they hold, where that is signed.
    pub purchased_at: Option<Time>,
}

/// What every look-up reads first.
pub fn reads(reference: &Reference) -> Vec<Path> {
    vec![keys::subscription(&keys::subscription_key(reference)).path, keys::pause(reference).path]
}

pub async fn refresh(app: &App, work: &mut Work, question: &Question, presenter: Option<Presenter<'_>>) -> Result {
    if question.uid.is_none() {
        return purchase::refresh(app, work, &question.reference, presenter).await;
    }
    match customer::ask(app, work, question, presenter.is_some()).await? {
        Some(findings) => findings.stage(app, work).await,
        None => Ok(()),
    }
}

async fn load_record(work: &mut Work, reference: &Reference) -> Result<Subscription> {
    let key = keys::subscription_key(reference);
    work.load(reads(reference)).await?;
    Ok(work.loaded(&keys::subscription(&key))?.unwrap_or_else(|| Subscription::unseen(key, reference.clone())))
}

/// An account, guarded, if it can hold a subscription.
async fn living(work: &mut Work, uid: Option<&Uid>) -> Result<Option<Account>> {
    let Some(uid) = uid else { return Ok(None) };
    Ok(work.get(&keys::account(uid)).await?.filter(|account| account.can_hold_subscription(work.now())))
}

fn observe(record: &mut Subscription, lookup: &Lookup, holder: Option<Uid>, now: Time) -> Result<Effects> {
    let outcome = record.observe(lookup, holder, now);
    if outcome.is_err() || record.is_unaccounted_for() {
        let store = record.reference.store.as_str();
        tracing::warn!(store, subscription = %record.key, "a store cannot account for a subscription that we hold");
    }
    outcome.map_err(|_| {
        Error::Unsettled(match lookup.verdict {
            Verdict::OtherProduct if !lookup.test => {
                "a live subscription is now of a product that the settings do not list"
            }
            _ => "the store no longer knows a subscription that we hold to be live",
        })
    })
}

/// Saves the records, and brings each of `users` into line with them.
async fn reconcile(app: &App, work: &mut Work, records: &[&Subscription], mut users: Vec<Uid>) -> Result {
    records.iter().try_for_each(|record| work.save(*record))?;
    users.sort();
    users.dedup();
    for uid in users {
        let Some(account) = living(work, Some(&uid)).await? else { continue };
        let mut holdings = holdings::load(work, account).await?;
        work.apply(holdings.reconcile(records, app.is_tester(uid.as_str()), work.now()))?;
        holdings::save(work, &holdings)?;
    }
    Ok(())
}
