//! Pushing notices to their readers' devices, many at a time: claim them all, send side by side, then record.

mod claim;

use std::collections::BTreeMap;
use std::time::Duration;

use futures::future::join_all;
use octane_firebase::fcm::{Delivery, Fcm, Message};
use octane_firebase::http::Outage;
use octane_policy::tasks::Task;
use octane_store::documents::InboxNotice;
use octane_store::jobs::Job;
use octane_store::{Key, Located, Work};
use serde_json::json;
use tokio::sync::Semaphore;
use tokio::time::{Instant, timeout_at};

use self::claim::{Claim, Claimed, claim};
use super::{Outcome, failure};
use crate::app::error::{Error, Result};
use crate::app::{App, retry};

const SENDS_AT_ONCE: usize = 100;
/// Inside the claim's lease, so that nobody else sends the same pushes meanwhile.
const TIME_TO_SEND: Duration = Duration::from_secs(15);

struct Sent {
    push: Claimed,
    /// For each of its devices.
    deliveries: Vec<Result<Delivery>>,
}

/// A send that is still under way at `stop_by` counts as failed, which leaves time to record the rest.
pub(super) async fn deliver(app: &App, keys: &[Key<Job>], stop_by: Option<Instant>) -> Outcome {
    let Claim { claimed, dropped, unreadable } = match retry::urgently(app, |work| claim(app, work, keys)).await {
        Ok(claim) => claim,
        Err(error) => return fail_all(app, keys, &error),
    };
    let mut outcome = Outcome { done: dropped, failed: unreadable.len(), ..Outcome::default() };
    for (key, error) in &unreadable {
        let failures = retry::urgently(app, |work| failure::back_off(work, key, error)).await.ok();
        failure::log(app, key, None, error, failures);
    }

    let sent = send_all(app.fcm.as_ref(), claimed, stop_by.unwrap_or_else(|| Instant::now() + TIME_TO_SEND)).await;
    let recorded = retry::urgently(app, |work| record(work, &sent)).await;
    for sent in &sent {
        let Claimed { key, job, .. } = &sent.push;
        match sent.failure().or(recorded.as_ref().err()) {
            None => outcome.done += 1,
            Some(error) => {
                failure::log(app, key, job.queued_by.as_ref(), error, recorded.is_ok().then_some(job.failures + 1));
                outcome.failed += 1;
            }
        }
    }
    outcome
}

/// They stay due, or claimed if that commit landed after all.
fn fail_all(app: &App, keys: &[Key<Job>], error: &Error) -> Outcome {
    keys.iter().for_each(|key| failure::log(app, key, None, error, None));
    Outcome { failed: keys.len(), ..Outcome::default() }
}

async fn send_all(fcm: Option<&Fcm>, pushes: Vec<Claimed>, deadline: Instant) -> Vec<Sent> {
    let room = &Semaphore::new(SENDS_AT_ONCE);
    let send_one = |push: Claimed| async move {
        let message = &message(&push.notice);
        let to_device = |token: String| async move {
            let fcm = fcm.ok_or(Error::Internal("FCM is not configured"))?;
            let in_turn = async {
                let _place = room.acquire().await;
                fcm.send(&token, message).await
            };
            Ok(timeout_at(deadline, in_turn).await.map_err(|_| Outage::new("FCM", "timed out"))??)
        };
        let tokens: Vec<_> = push.devices.iter().map(|device| device.token.clone()).collect();
        let deliveries = join_all(tokens.into_iter().map(to_device)).await;
        Sent { push, deliveries }
    };
    join_all(pushes.into_iter().map(send_one)).await
}

impl Sent {
    fn failure(&self) -> Option<&Error> {
        self.deliveries.iter().find_map(|delivery| delivery.as_ref().err())
    }
}

async fn record(mut work: Work, all: &[Sent]) -> Result {
    work.load(all.iter().filter(|sent| sent.failure().is_some()).map(|sent| sent.push.key.path.clone()).collect())
        .await?;
    for sent in all {
        let mut reached_now = Vec::new();
        for (device, delivery) in sent.push.devices.iter().zip(&sent.deliveries) {
            match delivery {
                Ok(Delivery::DeadToken) => work.delete(&device.key()),
                Ok(Delivery::Sent | Delivery::Rejected) => reached_now.push(device.key().path.id().to_owned()),
                Err(_) => {}
            }
        }
        let key = &sent.push.key;
        let Some(error) = sent.failure() else {
            work.delete(key);
            continue;
        };
        // The retry goes only to the devices that were missed. The job is gone if a purge took it meanwhile.
        if let Some(mut job) = work.loaded(key)? {
            if let Task::Push { reached, .. } = &mut job.task {
                reached.extend(reached_now);
            }
            failure::put_off(&mut job, error, work.now());
            work.put(key, &job)?;
        }
    }
    work.commit().await?;
    Ok(())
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
