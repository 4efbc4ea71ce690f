//! Requests that nobody will answer.

use octane_policy::Uid;
use octane_store::{Batch, Cursor, Work, keys, queries};

use super::{PAGE, Progress};
use crate::app::error::Result;
use crate::scenes;

pub(super) async fn expire(work: &mut Work, people: &[Uid; 2]) -> Result<Progress> {
    if let Some(mut pair) = work.get(&keys::pair(people)).await? {
        pair.forget_expired_request(work.now());
        work.save(&pair)?;
    }
    Ok(Progress::Done)
}

/// First the requests to join groups, which leave the query as they go, and then those to buddies.
pub(super) async fn withdraw(work: &mut Work, uid: &Uid, cursor: Option<Cursor>) -> Result<Progress> {
    let person = work.get(&keys::account(uid)).await?;
    let Some(person) = person.filter(|person| !person.is_active()) else { return Ok(Progress::Done) };
    let Batch { rows, resume: more_groups } = work.batch(&queries::groups_requested(uid), PAGE).await?;
    work.load(rows.iter().flat_map(|row| scenes::group::reads(&row.document.group_id, uid)).collect()).await?;
    for mut request in rows.into_iter().map(|row| row.document) {
        let Some((mut group, mut book)) = scenes::group::group_and_book(work, &request.group_id)? else {
            work.delete(&keys::membership(&request.group_id, uid));
            continue;
        };
        request.withdraw_request_of_inactive(&person, &mut group, &mut book);
        work.save(&request)?;
        work.save(&book)?;
    }
    if more_groups.is_some() {
        return Ok(Progress::More(None));
    }
    let Batch { rows, resume } = work.batch(&queries::buddy_requests_of(uid).after(cursor), PAGE).await?;
    for mut pair in rows.into_iter().map(|row| row.document) {
        pair.withdraw_request_of_inactive(&person, work.now());
        work.save(&pair)?;
    }
    Ok(Progress::after(resume))
}
