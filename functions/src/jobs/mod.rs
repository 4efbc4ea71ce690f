//! Running jobs, one bounded step at a time. A step's changes and its job's new place are one commit.

mod announce;
mod assets;
mod billing;
mod lapse;
mod offers;
mod purge;
mod push;
mod riding;
pub mod sweeps;

use std::sync::OnceLock;
use std::time::Duration;

use futures::future::join_all;
use octane_policy::tasks::Task;
use octane_policy::time::Span;
use octane_store::jobs::Job;
use octane_store::{Cursor, Key, Work, backfill, keys};
use serde_json::json;
use tracing::Instrument;

use crate::app::App;
use crate::app::error::{Error, Result};
use crate::app::log::Severity;
use crate::app::retry;

/// Rows per step. Each can cost four writes, and this keeps a commit small.
const PAGE: usize = 100;
/// What a request may do before it answers. The sweeps do the rest.
const INLINE_STEPS: usize = 12;
const INLINE_TIME: Duration = Duration::from_secs(3);
const FIRST_BACKOFF: Span = Span::seconds(30);
const LONGEST_BACKOFF: Span = Span::hours(1);

pub type DueJobs = Vec<(Key<Job>, Task)>;

pub enum Outcome {
    /// With the jobs that the step queued.
    Stepped(DueJobs),
    /// Someone else has done it, or put it off.
    NotDue,
    Failed,
}

enum Progress {
    Done,
    /// From this cursor, or from the start where a step removes the rows that it handles.
    More(Option<Cursor>),
    /// The task goes on as another.
    Becomes(Task),
}

impl Progress {
    fn after(resume: Option<Cursor>) -> Self {
        if resume.is_some() { Self::More(resume) } else { Self::Done }
    }

    fn again_if(more: bool) -> Self {
        if more { Self::More(None) } else { Self::Done }
    }
}

/// Takes a first step of the jobs that a request just queued, since nothing runs after the response on these hosts.
pub async fn work_off(app: &App, mut due: DueJobs) {
    if due.is_empty() {
        return;
    }
    let steps = async {
        let mut allowance = INLINE_STEPS;
        while !due.is_empty() {
            due.retain(|(_, task)| is_equipped_for(app, task));
            due.truncate(allowance);
            allowance -= due.len();
            let outcomes = join_all(due.iter().map(|(key, _)| step(app, key))).await;
            due = outcomes
                .into_iter()
                .flat_map(|outcome| match outcome {
                    Outcome::Stepped(more) => more,
                    Outcome::NotDue | Outcome::Failed => Vec::new(),
                })
                .collect();
        }
    };
    // A step that is cut off has either committed or not, and a sweep carries on from there.
    let _ = tokio::time::timeout(INLINE_TIME, Box::pin(steps)).await;
}

/// Queues a backfill of each collection that has fields for queries, from its start. The delivery sweep does the work.
pub async fn queue_backfills(app: &App) -> Result {
    let mut work = app.work();
    backfill::tasks().try_for_each(|task| work.schedule(app.now(), task))?;
    work.commit().await?;
    Ok(())
}

/// A function deployed alone may lack a service's settings, and then leaves the job to the sweep that has them.
fn is_equipped_for(app: &App, task: &Task) -> bool {
    match task {
        Task::LeaveIntercom { .. } => app.livekit.is_some(),
        Task::Push { .. } => app.fcm.is_some(),
        _ => true,
    }
}

pub async fn step(app: &App, key: &Key<Job>) -> Outcome {
    let queued_by = OnceLock::new();
    let error = match retry::on_conflict(|| Box::pin(attempt(app, key, &queued_by))).await {
        Ok(outcome) => return outcome,
        Err(error) => error,
    };
    let failures = retry::on_conflict(|| back_off(app, key, &error)).await.ok();
    let line = json!({"message": "a job failed", "error": error.to_string(), "failures": failures});
    span(key, queued_by.get()).in_scope(|| app.log.write(Severity::Warning, &line));
    Outcome::Failed
}

fn span(key: &Key<Job>, queued_by: Option<&String>) -> tracing::Span {
    tracing::info_span!("job", job = key.path.id(), queuedBy = queued_by)
}

/// `queued_by` is filled in even for a job that this release cannot read.
async fn attempt(app: &App, key: &Key<Job>, queued_by: &OnceLock<String>) -> Result<Outcome> {
    let mut work = app.work();
    if let Some(request_id) = work.peek(&key.summary()).await?.and_then(|job| job.queued_by) {
        queued_by.get_or_init(|| request_id);
    }
    let Some(job) = work.get(key).await?.filter(|job| job.due_at <= work.now()) else { return Ok(Outcome::NotDue) };
    work.queue_jobs_as(job.queued_by.clone());
    // First, so that a timer which sets itself again replaces this.
    work.delete(key);
    let progress = run(app, &mut work, key, &job).instrument(span(key, job.queued_by.as_ref())).await?;
    let next = Job { queued_by: job.queued_by, ..Job::new(job.task, work.now()) };
    match progress {
        Progress::Done => {}
        Progress::More(cursor) => work.put(key, &Job { cursor, ..next })?,
        Progress::Becomes(task) => work.put(key, &Job { task, ..next })?,
    }
    Ok(Outcome::Stepped(work.commit().await?))
}

async fn run(app: &App, work: &mut Work, key: &Key<Job>, job: &Job) -> Result<Progress> {
    let cursor = job.cursor.clone();
    match &job.task {
        Task::RecheckSubscription { key } => billing::recheck(app, work, key).await.map(|()| Progress::Done),
        Task::AcknowledgePurchase { key } => billing::acknowledge(app, work, key).await.map(|()| Progress::Done),
        Task::SettleOffer { offer_id } => offers::settle(work, offer_id).await,
        Task::ReviewOffers { uid } => offers::review(work, uid, cursor).await,
        Task::ExpireBuddyRequest { people } => {
            if let Some(mut pair) = work.get(&keys::pair(people)).await? {
                pair.forget_expired_request(work.now());
                work.save(&pair)?;
            }
            Ok(Progress::Done)
        }
        Task::CloseRide { ride_id } => riding::close_ride(work, ride_id).await,
        Task::LeaveIntercom { ride_id, uid } => riding::leave_intercom(app, work, ride_id, uid).await,
        Task::AdvanceLapse { uid } => lapse::advance(app, work, uid).await,
        Task::RevokeAdminRoles { uid } => lapse::revoke_admin_roles(work, uid).await,
        Task::PurgeAccount { uid, sign_in_deleted } => purge::advance(app, work, uid, *sign_in_deleted).await,
        Task::Announce { asset, audience, except, notice } => {
            announce::to_page(work, asset, *audience, except.as_ref(), notice, cursor).await
        }
        Task::ClearAsset { asset, notice } => assets::clear(work, asset, notice).await,
        Task::DetachRides { group_id } => assets::detach_rides(work, group_id).await,
        Task::WithdrawFromPastRides { group_id, uid, left_at } => {
            assets::withdraw_from_past_rides(work, group_id, uid, *left_at, cursor).await
        }
        Task::Backfill { collection } => Ok(Progress::after(work.backfill(collection, cursor, PAGE).await?)),
        Task::Push { uid, notice_id, reached } => push::deliver(app, work, key, job, uid, notice_id, reached).await,
    }
}

/// Puts a failed job off, twice as long each time, so that it never blocks the others. Gives its failures so far.
async fn back_off(app: &App, key: &Key<Job>, error: &Error) -> Result<u32> {
    let mut work = app.work();
    let now = work.now();
    // A timer that now lies ahead was set by a step that landed after all, or by a change since. A push lies ahead
    // only because it is leased.
    let unfinished = |job: &Job| job.due_at <= now || matches!(job.task, Task::Push { .. });
    let Some(mut job) = work.get(key).await?.filter(unfinished) else { return Ok(0) };
    let asked = match error {
        Error::Outage(outage) => outage.retry_after.and_then(|pause| Span::from_std(pause).ok()),
        _ => None,
    };
    let pause = (FIRST_BACKOFF * (1 << job.failures.min(10))).max(asked.unwrap_or_default()).min(LONGEST_BACKOFF);
    job.due_at = job.due_at.max(now + pause);
    job.failures += 1;
    job.last_error = Some(error.to_string());
    work.put(key, &job)?;
    work.commit().await?;
    Ok(job.failures)
}
