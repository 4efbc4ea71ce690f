//! A RevenueCat customer, who has one record for each of our users that it is asked about as.
//!
//! Whoever has a live purchase leaves a claim under the customer's id and each transaction's. The next user to show
//! either finds it, and both are settled in one commit, so one purchase never makes two subscribers.

use std::collections::BTreeSet;

use octane_billing::revenuecat::{self, Customer, Scope};
use octane_firebase::http::Outage;
use octane_policy::billing::{Departure, Lookup, Sharer, Subscription, Verdict};
use octane_policy::{Account, Refusal, Time, Uid};
use octane_store::documents::Claim;
use octane_store::{Key, Work, keys};

use super::pause::unless_paused;
use super::{living, load_record, observe, reconcile};
use crate::app::App;
use crate::app::error::Result;

/// What RevenueCat said of a user, and of anyone else who had the same purchase.
pub struct Findings {
    own: Finding,
    rivals: Vec<Finding>,
    /// Set if the purchase stays with a rival.
    pub refusal: Option<Refusal>,
}

struct Finding {
    account: Account,
    record: Subscription,
    customer: Customer,
}

/// `None` for a user with no account, whose UID is never stored.
pub async fn ask(
    app: &App,
    work: &mut Work,
    uid: &Uid,
    transfer: Option<(Departure, Time)>,
    presenting: bool,
) -> Result<Option<Findings>> {
    let Some(mut own) = find(app, work, uid).await? else { return Ok(None) };
    if let Some((Departure::ToAnonymous, moved_at)) = transfer {
        own.record.wait_for_sign_in(moved_at, work.now());
    }
    let departure = transfer
        .map(|(departure, _)| departure)
        .or(own.record.presumed_departure(&own.customer.lookup).filter(|_| presenting));
    departure.into_iter().for_each(|departure| own.hear_of(departure));
    let (mut rivals, mut refusal) = (Vec::new(), None);
    for uid in rival_holders(work, &own).await? {
        let Some(mut rival) = find(app, work, &uid).await? else { continue };
        rival.hear_of(Departure::ToAnotherUser);
        if rival.shares_with(&own) && !own.sharer().both_pay(rival.sharer(), own.customer.transactions.len()) {
            refusal = own.sharer().may_take_from(rival.sharer(), presenting).err();
            let loser = if refusal.is_some() { &mut own } else { &mut rival };
            loser.customer.lookup = Lookup::of(Verdict::Moved(Departure::ToAnotherUser));
        }
        rivals.push(rival);
    }
    Ok(Some(Findings { own, rivals, refusal }))
}

impl Findings {
    pub fn is_live(&self) -> bool {
        self.own.customer.lookup.is_live()
    }

    pub async fn stage(self, app: &App, work: &mut Work) -> Result {
        let mut findings: Vec<_> = self.rivals.into_iter().chain([self.own]).collect();
        let observed = findings.iter_mut().map(|Finding { account, record, customer }| {
            observe(record, &customer.lookup, Some(account.uid.clone()), work.now())
        });
        for effects in observed.collect::<Result<Vec<_>>>()? {
            work.apply(effects)?;
        }
        for finding in &findings {
            finding.claims().iter().try_for_each(|key| work.put(key, &Claim { record: finding.record.key.clone() }))?;
            reconcile(app, work, &[&finding.record], vec![finding.account.uid.clone()]).await?;
        }
        Ok(())
    }
}

impl Finding {
    fn hear_of(&mut self, departure: Departure) {
        self.customer.lookup = self.customer.lookup.clone().after(departure);
    }

    fn shares_with(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.customer, &other.customer);
        ours.lookup.is_live()
            && theirs.lookup.is_live()
            && ours.original_id.is_some()
            && ours.original_id == theirs.original_id
    }

    fn sharer(&self) -> Sharer<'_> {
        Sharer { account: &self.account, record: &self.record }
    }

    /// None unless it is live.
    fn claims(&self) -> Vec<Key<Claim>> {
        let Customer { lookup, original_id, transactions } = &self.customer;
        let marks = original_id.iter().map(|id| format!("customer {id}"));
        let marks = marks.chain(transactions.iter().map(|id| format!("transaction {id}")));
        marks.filter(|_| lookup.is_live()).map(|mark| keys::claim(&mark)).collect()
    }
}

async fn find(app: &App, work: &mut Work, uid: &Uid) -> Result<Option<Finding>> {
    let reference = revenuecat::reference(uid);
    work.load([super::reads(&reference), vec![keys::account(uid).path]].concat()).await?;
    let record = load_record(work, &reference).await?;
    let Some(account) = living(work, Some(uid)).await? else { return Ok(None) };
    let client = app.stores.revenuecat.as_ref().ok_or_else(|| Outage::new("revenuecat", "is not configured"))?;
    let scope = Scope {
        entitlement_ids: &app.entitlement_ids,
        counts_tests: app.is_tester(uid.as_str()),
        known_product: record.product.as_deref().filter(|_| record.term().is_some()),
    };
    let request = client.look_up_customer(uid.as_str(), scope, work.now());
    let customer = unless_paused(app, work, &reference, request).await?;
    Ok(Some(Finding { account, record, customer }))
}

/// The other users whose live records have this customer or one of its transactions.
async fn rival_holders(work: &mut Work, own: &Finding) -> Result<Vec<Uid>> {
    let claims = own.claims();
    // A record that an earlier release wrote has left no claim, but may be that of the customer's first name.
    let first_name =
        own.customer.original_id.clone().and_then(|id| Uid::try_from(id).ok()).filter(|_| !claims.is_empty());
    let mut records: BTreeSet<_> =
        first_name.iter().map(|uid| keys::subscription_key(&revenuecat::reference(uid))).collect();
    work.load(
        claims
            .iter()
            .map(|key| key.path.clone())
            .chain(records.iter().map(|key| keys::subscription(key).path))
            .collect(),
    )
    .await?;
    for key in &claims {
        records.extend(work.get(key).await?.map(|claim| claim.record));
    }
    records.remove(&own.record.key);
    let records = work.peek_all(records.iter().map(keys::subscription).collect()).await?;
    Ok(records.into_iter().filter(Subscription::is_held_and_live).filter_map(|record| record.holder).collect())
}
