//! Choosing which pushes go out, and claiming them, since a send cannot be rolled back.

use std::collections::HashMap;

use futures::future::try_join_all;
use octane_policy::Uid;
use octane_policy::limits::{DEVICES_PUSHED, PUSH_LIFE};
use octane_policy::tasks::Task;
use octane_policy::time::Span;
use octane_store::documents::{Device, InboxNotice};
use octane_store::jobs::Job;
use octane_store::queries::{self, MOST_ALTERNATIVES};
use octane_store::{Key, Located, Store, Work, keys};

use crate::app::App;
use crate::app::error::{Error, Result};

/// If its runner dies, a claimed push comes due again after this.
const LEASE: Span = Span::seconds(30);

pub struct Claimed {
    pub key: Key<Job>,
    pub job: Job,
    pub notice: InboxNotice,
    pub devices: Vec<Device>,
}

#[derive(Default)]
pub struct Claim {
    pub claimed: Vec<Claimed>,
    /// Jobs that ended with nothing to send.
    pub dropped: usize,
    pub unreadable: Vec<(Key<Job>, Error)>,
}

pub async fn claim(app: &App, mut work: Work, job_keys: &[Key<Job>]) -> Result<Claim> {
    work.load(job_keys.iter().map(|key| key.path.clone()).collect()).await?;
    let (mut claim, mut due, now) = (Claim::default(), Vec::new(), work.now());
    for key in job_keys {
        match work.loaded(key) {
            Ok(job) => due.extend(job.filter(|job| job.due_at <= now).map(|job| (key, job))),
            Err(error) => claim.unreadable.push((key.clone(), error.into())),
        }
    }
    let registered = devices_of(&app.store, due.iter().flat_map(|(_, job)| job.task.people()).collect()).await?;

    let mut addressed = Vec::new();
    for (key, job) in &due {
        let Task::Push { uid, notice_id, reached } = &job.task else { continue };
        let mut devices = registered.get(uid).cloned().unwrap_or_default();
        devices.retain(|device| !reached.iter().any(|id| id == device.key().path.id()));
        addressed.push((*key, job, uid, keys::notice(uid, notice_id), devices));
    }
    let with_devices = addressed.iter().filter(|(.., devices)| !devices.is_empty());
    work.load(with_devices.map(|(_, _, _, notice, _)| notice.path.clone()).collect()).await?;
    let mut ready = Vec::new();
    for (key, job, uid, notice, devices) in addressed {
        match if devices.is_empty() { Ok(None) } else { work.loaded(&notice) } {
            Ok(Some(notice)) if now < notice.created_at + PUSH_LIFE => {
                let tally = notice.notice.topic().map(|topic| keys::tally(uid, &topic));
                ready.push((tally, Claimed { key: key.clone(), job: job.clone(), notice, devices }));
            }
            Ok(_) => claim.drop_job(&mut work, key),
            Err(error) => claim.unreadable.push((key.clone(), error.into())),
        }
    }

    work.load(ready.iter().filter_map(|(tally, _)| Some(tally.as_ref()?.path.clone())).collect()).await?;
    for (tally_key, push) in ready {
        if let Some(key) = tally_key {
            let mut tally = match work.loaded(&key) {
                Ok(tally) => tally.unwrap_or_default(),
                Err(error) => {
                    claim.unreadable.push((push.key, error.into()));
                    continue;
                }
            };
            if tally.take(app.rates.repeated_pushes, Some(push.notice.id.as_str()), now).is_err() {
                claim.drop_job(&mut work, &push.key);
                continue;
            }
            work.put(&key, &tally)?;
        }
        work.put(&push.key, &Job { due_at: now + LEASE, ..push.job.clone() })?;
        claim.claimed.push(push);
    }
    work.commit().await?;
    Ok(claim)
}

impl Claim {
    fn drop_job(&mut self, work: &mut Work, key: &Key<Job>) {
        work.delete(key);
        self.dropped += 1;
    }
}

/// The newest devices of each.
async fn devices_of(store: &Store, mut readers: Vec<&Uid>) -> Result<HashMap<Uid, Vec<Device>>> {
    readers.sort();
    readers.dedup();
    let of_some = |some: Vec<Uid>| async move {
        let query = queries::devices_of_any(&some.iter().collect::<Vec<_>>());
        let batch = store.scan_batch(&query, some.len() * DEVICES_PUSHED).await?;
        if batch.resume.is_none() || some.len() == 1 {
            return Result::<_>::Ok(batch.rows);
        }
        // One of them has so many that they may have crowded another's out.
        let each = some.iter().map(|uid| async move { store.scan(&queries::devices(uid), DEVICES_PUSHED).await });
        Ok(try_join_all(each.collect::<Vec<_>>()).await?.into_iter().flatten().collect())
    };
    let chunks = readers.chunks(MOST_ALTERNATIVES).map(|some| of_some(some.iter().copied().cloned().collect()));
    let mut devices = HashMap::<_, Vec<_>>::new();
    for row in try_join_all(chunks.collect::<Vec<_>>()).await?.into_iter().flatten() {
        devices.entry(row.document.uid.clone()).or_default().push(row.document);
    }
    devices.values_mut().for_each(|own| own.truncate(DEVICES_PUSHED));
    Ok(devices)
}
