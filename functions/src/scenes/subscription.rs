//! Looking a subscription up, and staging all that follows from the answer.

use octane_billing::LookupError;
use octane_policy::billing::{Claimants, Lookup, Predecessor, Reference, StoreName, Subscription};
use octane_policy::{Account, Uid};
use octane_store::{Work, keys, queries};

use crate::app::App;
use crate::app::error::{Error, Result};
use crate::scenes::holdings;

const MOST_LINKS: usize = 8;

/// The record is read before the store is asked, and always written. So of two look-ups that overlap, the one that
/// commits second conflicts and asks again, and an older answer never overwrites a newer one.
pub async fn refresh(app: &App, work: &mut Work, reference: &Reference, presenter: Option<&Account>) -> Result {
    let now = work.now();
    let mut record = load_record(work, reference).await?;
    // RevenueCat's id is a UID, which is never stored for a user who has no account.
    let mut named = None;
    if reference.store == StoreName::RevenueCat {
        named = living(work, Uid::try_from(reference.id.clone()).ok().as_ref()).await?;
        if named.is_none() {
            return Ok(());
        }
    }
    let lookup = app.stores.look_up(reference, app.is_tester(&reference.id), now).await?;

    let Lineage { mut earlier, account_token } = lineage(app, work, &lookup).await?;
    let holder = living(work, record.holder.as_ref()).await?;
    let predecessor = earlier.iter().map(|(earlier, _)| earlier).find(|earlier| earlier.holder.is_some());
    let predecessors_holder = living(work, predecessor.and_then(|earlier| earlier.holder.as_ref())).await?;
    if let Some(token) = account_token {
        let found = work.query(&queries::account_by_purchase_token(&token), 1).await?.pop();
        named = living(work, found.as_ref().map(|row| &row.document.uid)).await?;
    }
    let claimants = Claimants {
        holder: holder.as_ref(),
        predecessor: predecessor.zip(predecessors_holder.as_ref()),
        named: named.as_ref(),
        presenter: presenter.filter(|presenter| !presenter.is_being_purged(now)),
    };
    let chosen = claimants.holder(&record, &lookup, now)?;

    let inconclusive = |_| Error::Internal("the store's answer does not settle a subscription that we hold");
    work.apply(record.observe(&lookup, chosen, now).map_err(inconclusive)?)?;
    for (earlier, _) in earlier.iter_mut().take_while(|(_, replaced)| *replaced) {
        earlier.give_way_to(&lookup);
    }
    let records: Vec<_> = earlier.iter().map(|(earlier, _)| earlier).chain([&record]).collect();
    records.iter().try_for_each(|record| work.save(*record))?;

    let mut affected: Vec<_> =
        records.iter().filter_map(|record| record.holder.clone()).chain(holder.map(|account| account.uid)).collect();
    affected.sort();
    affected.dedup();
    for uid in affected {
        let Some(account) = living(work, Some(&uid)).await? else { continue };
        let mut holdings = holdings::load(work, account).await?;
        work.apply(holdings.reconcile(&records, app.is_tester(uid.as_str()), now))?;
        holdings::save(work, &holdings)?;
    }
    Ok(())
}

async fn load_record(work: &mut Work, reference: &Reference) -> Result<Subscription> {
    let key = keys::subscription_key(reference);
    Ok(work.get(&keys::subscription(&key)).await?.unwrap_or_else(|| Subscription::unseen(key, reference.clone())))
}

/// An account, guarded, unless it is past saving.
async fn living(work: &mut Work, uid: Option<&Uid>) -> Result<Option<Account>> {
    let Some(uid) = uid else { return Ok(None) };
    Ok(work.get(&keys::account(uid)).await?.filter(|account| !account.is_being_purged(work.now())))
}

/// The purchases that led to this one, nearest first, each with whether the next replaced it.
struct Lineage {
    earlier: Vec<(Subscription, bool)>,
    /// The purchase's own, or else the nearest.
    account_token: Option<String>,
}

/// Events come in any order, so this follows the store's links back past any purchase that we never saw live.
async fn lineage(app: &App, work: &mut Work, lookup: &Lookup) -> Result<Lineage> {
    let mut lineage = Lineage { earlier: Vec::new(), account_token: lookup.account_token.clone() };
    let mut link = lookup.predecessor.clone();
    while let Some(Predecessor { reference, replaced }) = link.take().filter(|_| lineage.earlier.len() < MOST_LINKS) {
        let record = load_record(work, &reference).await?;
        if !record.names_its_buyer() {
            match app.stores.look_up(&reference, false, work.now()).await {
                Ok(answer) => {
                    lineage.account_token = lineage.account_token.or(answer.account_token);
                    link = answer.predecessor;
                }
                Err(LookupError::Unknown) => {}
                Err(outage) => return Err(outage.into()),
            }
        }
        lineage.earlier.push((record, replaced));
    }
    Ok(lineage)
}
