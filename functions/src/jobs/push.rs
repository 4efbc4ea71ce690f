//! Pushing a notice to its reader's devices.

use std::collections::BTreeMap;

use futures::future::join_all;
use octane_firebase::fcm::{Delivery, Message};
use octane_policy::Uid;
use octane_policy::ids::NoticeId;
use octane_policy::limits::{DEVICES_PUSHED, PUSH_LIFE};
use octane_policy::tasks::Task;
use octane_policy::time::Span;
use octane_store::documents::InboxNotice;
use octane_store::jobs::Job;
use octane_store::{Key, Work, keys, queries};
use serde_json::json;

use super::Progress;
use crate::app::App;
use crate::app::configured;
use crate::app::error::Result;

/// A send cannot be rolled back, so the job is claimed first. If its runner dies it comes due again after this.
const LEASE: Span = Span::seconds(30);

pub(super) async fn deliver(
    app: &App,
    work: &mut Work,
    key: &Key<Job>,
    job: &Job,
    uid: &Uid,
    notice_id: &NoticeId,
    reached: &[String],
) -> Result<Progress> {
    let mut devices = app.store.scan(&queries::devices(uid), DEVICES_PUSHED).await?;
    devices.retain(|device| !reached.iter().any(|id| id == device.key.path.id()));
    if devices.is_empty() {
        return Ok(Progress::Done);
    }
    let notice = work.peek(&keys::notice(uid, notice_id)).await?;
    let Some(notice) = notice.filter(|notice| work.now() < notice.created_at + PUSH_LIFE) else {
        return Ok(Progress::Done);
    };
    let fcm = configured(&app.fcm, "FCM is not configured")?;

    let mut leased = Job { due_at: work.now() + LEASE, ..job.clone() };
    work.put(key, &leased)?;
    std::mem::replace(work, app.work()).commit().await?;

    let message = message(&notice);
    let outcomes = join_all(devices.iter().map(|device| fcm.send(&device.document.token, &message))).await;
    let (mut reached, mut failure) = (reached.to_vec(), None);
    for (device, outcome) in devices.iter().zip(outcomes) {
        match outcome {
            Ok(Delivery::DeadToken) => work.delete(&device.key),
            Ok(Delivery::Sent | Delivery::Rejected) => reached.push(device.key.path.id().to_owned()),
            Err(outage) => failure = Some(outage),
        }
    }
    let Some(outage) = failure else {
        work.delete(key);
        return Ok(Progress::Done);
    };
    // The retry goes only to the devices that were missed. The job is gone if a purge took it meanwhile.
    if work.get(key).await?.is_some() {
        leased.task = Task::Push { uid: uid.clone(), notice_id: notice_id.clone(), reached };
        work.put(key, &leased)?;
    }
    std::mem::replace(work, app.work()).commit().await?;
    Err(outage.into())
}

fn message(InboxNotice { id, notice, .. }: &InboxNotice) -> Message<'_> {
    let fields = [
        ("noticeId", json!(id)),
        ("kind", json!(notice.kind)),
        ("rideId", json!(notice.ride_id)),
        ("groupId", json!(notice.group_id)),
        ("offerId", json!(notice.offer_id)),
    ];
    let data: BTreeMap<_, _> =
        fields.iter().filter_map(|(name, value)| Some((*name, value.as_str()?.to_owned()))).collect();
    Message { id: id.as_str(), text: &notice.message, data }
}
