//! Loading and saving all that one user owns.

use octane_policy::billing::Holdings;
use octane_policy::groups::GroupBook;
use octane_policy::{Account, Effects, GroupId, OfferId, RideId, Uid};
use octane_store::{Work, keys};

use crate::app::error::Result;

/// Loads the rides and groups that an account owns. They need no guards, since a change of owner also writes the
/// account.
pub async fn load(work: &mut Work, account: Account) -> Result<Holdings> {
    let rides: Vec<_> = account.rides.ids().map(keys::ride).collect();
    let groups: Vec<_> = account.groups.iter().map(keys::group).collect();
    work.load(rides.iter().map(|key| key.path.clone()).chain(groups.iter().map(|key| key.path.clone())).collect())
        .await?;
    Ok(Holdings { account, rides: work.peek_all(rides).await?, groups: work.peek_all(groups).await? })
}

pub fn save(work: &mut Work, holdings: &Holdings) -> Result {
    work.save(&holdings.account)?;
    holdings.rides.iter().try_for_each(|ride| work.save(ride))?;
    Ok(holdings.groups.iter().try_for_each(|group| work.save(group))?)
}

/// Call after a user has used a slot. If they are a lapsed owner and it was their last, their rides are now at risk.
pub async fn put_rides_at_risk(work: &mut Work, account: &Account) -> Result {
    if !account.has_rides_at_risk(work.now()) {
        return Ok(());
    }
    let mut owned = load(work, account.clone()).await?;
    work.apply(owned.account.put_rides_at_risk(&mut owned.rides, work.now()))?;
    save(work, &owned)
}

/// Call before [`delete_assets`]. If it returns true, commit and call it again.
pub async fn trim_search_tokens(work: &mut Work, account: &Account) -> Result<bool> {
    Ok(work.trim_search_tokens(account.groups.iter().map(|id| keys::group(id).path).collect()).await?)
}

/// Runs a transition that may remove rides and groups from the holdings, and deletes the documents of those removed.
/// Returns the ids of the offers that the deleted assets had.
pub async fn delete_assets(
    work: &mut Work,
    account: Account,
    transition: impl FnOnce(&mut Holdings, &mut [GroupBook]) -> Effects,
) -> Result<Vec<OfferId>> {
    let before = load(work, account).await?;
    let mut group_ids: Vec<_> = before.rides.iter().filter_map(|ride| ride.group_id.as_ref()).collect();
    group_ids.extend(&before.account.groups);
    group_ids.sort();
    group_ids.dedup();
    let mut books = work.peek_all(group_ids.into_iter().map(keys::group_book).collect()).await?;

    let mut after = before.clone();
    let effects = transition(&mut after, &mut books);
    // The assets will be gone when their people are told, so only this says whose words the notices would quote.
    work.act_as(Some(before.account.uid.clone()));
    work.apply(effects)?;
    save(work, &after)?;
    books.iter().try_for_each(|book| work.save(book))?;
    let mut offers = Vec::new();
    let owner = &before.account.uid;
    for ride in before.rides.iter().filter(|ride| !after.rides.iter().any(|kept| kept.id == ride.id)) {
        delete_ride(work, &ride.id, owner);
        offers.extend(ride.offer_id.clone());
    }
    for group in before.groups.iter().filter(|group| !after.groups.iter().any(|kept| kept.id == group.id)) {
        delete_group(work, &group.id, owner);
        offers.extend(books.iter().find(|book| book.group_id == group.id).and_then(|book| book.offer_id.clone()));
    }
    Ok(offers)
}

/// Deletes a ride and its owner's seat. The policy queues a job that deletes the other seats.
pub fn delete_ride(work: &mut Work, id: &RideId, owner: &Uid) {
    work.delete(&keys::ride(id));
    work.delete(&keys::seat(id, owner));
}

/// Deletes a group, its book and its owner's membership. The policy queues a job that deletes the other memberships.
pub fn delete_group(work: &mut Work, id: &GroupId, owner: &Uid) {
    work.delete(&keys::group(id));
    work.delete(&keys::group_book(id));
    work.delete(&keys::membership(id, owner));
}
