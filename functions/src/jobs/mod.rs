//! Running jobs, one bounded step at a time. A step's changes and its job's new place are one commit.

mod announce;
mod assets;
mod billing;
mod failure;
mod lapse;
mod offers;
mod purge;
mod push;
mod requests;
mod riding;
mod safety;
pub mod sweeps;
pub mod timing;
pub mod upgrade;

use octane_policy::effects::Service;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use futures::future::join_all;
use octane_policy::effects::Task;
use octane_store::documents::Job;
use octane_store::{Cursor, DueJobs, Key, Work, backfill};
use tokio::time::Instant;
use tracing::Instrument;

use crate::app::error::{Error, Result};
use crate::app::{App, request, retry};

/// Rows per step. Each can cost four writes, and this keeps a commit small.
const PAGE: usize = 100;
/// What a request may do before it answers. The sweeps do the rest.
const INLINE_STEPS: usize = 12;
const INLINE_TIME: Duration = Duration::from_secs(3);
/// The end of that is kept for noting which pushes went out, or they would all go again.
const TIME_TO_RECORD: Duration = Duration::from_millis(500);

/// Pushes that go out together, in a few calls to Firestore.
const PUSHES_PER_STEP: usize = 100;

/// What one runner takes on at a time.
enum Step {
    Job(Key<Job>),
    Pushes(Vec<Key<Job>>),
}

/// Jobs that are neither done nor failed were not due: someone else has done them, or put them off.
#[derive(Default)]
struct Outcome {
    done: usize,
    failed: usize,
    /// The job has another page.
    unfinished: bool,
    /// The jobs that the step queued.
    due: DueJobs,
}

enum Progress {
    Done,
    /// From this cursor, or from the start where a step removes the rows that it handles.
    More(Option<Cursor>),
    /// The task goes on as another.
    Becomes(Box<Task>),
}

impl Progress {
    fn after(resume: Option<Cursor>) -> Self {
        if resume.is_some() { Self::More(resume) } else { Self::Done }
    }

    fn again_if(more: bool) -> Self {
        if more { Self::More(None) } else { Self::Done }
    }
}

impl Step {
    /// `jobs` says of each whether it is a push.
    fn all(jobs: impl Iterator<Item = (Key<Job>, bool)>) -> Vec<Self> {
        let (pushes, others): (Vec<_>, Vec<_>) = jobs.partition(|(_, is_push)| *is_push);
        let together = |chunk: &[(Key<Job>, bool)]| Self::Pushes(chunk.iter().map(|(key, _)| key.clone()).collect());
        others.into_iter().map(|(key, _)| Self::Job(key)).chain(pushes.chunks(PUSHES_PER_STEP).map(together)).collect()
    }

    async fn take(&self, app: &App) -> Outcome {
        match self {
            Self::Job(key) => step(app, key).await,
            Self::Pushes(keys) => Box::pin(push::deliver(app, keys)).await,
        }
    }

    /// For a request, which cannot wait for a slow push.
    async fn take_by(&self, app: &Arc<App>, stop_waiting_by: Instant) -> Outcome {
        match self {
            Self::Job(key) => step(app, key).await,
            Self::Pushes(keys) => Box::pin(push::deliver_by(app, keys, stop_waiting_by)).await,
        }
    }
}

/// Takes a first step of the jobs that a request just queued, since nothing runs after the response on these hosts.
pub async fn work_off(app: &Arc<App>, mut due: DueJobs) {
    if due.is_empty() {
        return;
    }
    let time = request::time_to_spare(INLINE_TIME);
    let stop_waiting_by = Instant::now() + time.saturating_sub(TIME_TO_RECORD);
    let steps = async {
        let mut allowance = INLINE_STEPS;
        while !due.is_empty() {
            let equipped = due.into_iter().filter(|(_, task)| is_equipped_for(app, task));
            let mut steps = Step::all(equipped.map(|(key, task)| (key, matches!(task, Task::Push { .. }))));
            steps.truncate(allowance);
            allowance -= steps.len();
            let outcomes = join_all(steps.iter().map(|step| step.take_by(app, stop_waiting_by))).await;
            due = outcomes.into_iter().flat_map(|outcome| outcome.due).collect();
        }
    };
    // A step that is cut off has either committed or not, and a sweep carries on from there.
    let _ = tokio::time::timeout(time, Box::pin(steps)).await;
}

/// A function deployed alone may lack a service's settings, and then leaves the job to the sweep that has them.
fn is_equipped_for(app: &App, task: &Task) -> bool {
    match task.spec().service {
        None => true,
        Some(Service::Intercom) => app.livekit.is_some(),
        Some(Service::Push) => app.fcm.is_some(),
    }
}

async fn step(app: &App, key: &Key<Job>) -> Outcome {
    let queued_by = OnceLock::new();
    let error = match retry::urgently(app, |work| Box::pin(attempt(app, work, key, &queued_by))).await {
        Ok(outcome) => return outcome,
        Err(error) => error,
    };
    let failures = retry::urgently(app, |work| failure::back_off(work, key, &error)).await.ok();
    failure::log(app, key, queued_by.get(), &error, failures);
    Outcome { failed: 1, ..Outcome::default() }
}

/// `queued_by` is filled in even for a job that this release cannot read.
async fn attempt(app: &App, mut work: Work, key: &Key<Job>, queued_by: &OnceLock<String>) -> Result<Outcome> {
    if let Some(request_id) = work.peek(&key.summary()).await?.and_then(|job| job.queued_by) {
        queued_by.get_or_init(|| request_id);
    }
    let Some(job) = work.get(key).await?.filter(|job| job.due_at <= work.now()) else { return Ok(Outcome::default()) };
    work.queue_jobs_as(job.queued_by.clone());
    // First, so that a timer which sets itself again replaces this.
    work.delete(key);
    let progress = run(app, &mut work, &job).instrument(failure::span(key, job.queued_by.as_ref())).await?;
    let next = Job { queued_by: job.queued_by, ..Job::new(job.task, work.now()) };
    let unfinished = !matches!(progress, Progress::Done);
    match progress {
        Progress::Done => {}
        Progress::More(cursor) => work.put(key, &Job { cursor, ..next })?,
        Progress::Becomes(task) => work.put(key, &Job { task: *task, ..next })?,
    }
    Ok(Outcome { done: 1, failed: 0, unfinished, due: work.commit().await? })
}

async fn run(app: &App, work: &mut Work, job: &Job) -> Result<Progress> {
    let cursor = job.cursor.clone();
    match &job.task {
        Task::RecheckSubscription { key } | Task::WatchSubscription { key } => billing::recheck(app, work, key).await,
        Task::AskStore(question) => billing::ask(app, work, question).await,
        Task::WatchLapse { uid } => billing::watch_lapse(app, work, uid).await,
        Task::AcknowledgePurchase { key } => billing::acknowledge(app, work, key).await,
        Task::SettleOffer { offer_id } => offers::settle(work, offer_id, job.due_at).await,
        Task::ReviewOffers { uid } => offers::review(work, uid, cursor).await,
        Task::ExpireBuddyRequest { people } => requests::expire(work, people).await,
        Task::CloseRide { ride_id } => riding::close_ride(work, ride_id).await,
        Task::LeaveIntercom { ride_id, uid } => riding::leave_intercom(app, work, ride_id, uid, None).await,
        Task::KeepOffIntercom { ride_id, uid, until } => {
            riding::leave_intercom(app, work, ride_id, uid, Some(*until)).await
        }
        Task::ApproveWaiting { ride_id } => requests::approve_waiting(work, ride_id, cursor).await,
        Task::WarnBlockers { ride_id, uid } => safety::warn_blockers(work, ride_id, uid, cursor).await,
        Task::AlertOperators { report_id } => safety::alert_operators(work, report_id).await,
        Task::RestoreSeats { group_id, uid } => assets::restore_seats(work, group_id, uid, cursor).await,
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
        Task::Backfill { collection } if collection == backfill::SUBSCRIPTIONS => billing::enrol(work, cursor).await,
        Task::Backfill { collection } if collection == backfill::RIDES => timing::enrol(work, cursor).await,
        Task::WarnOfEnd { ride_id } => timing::warn_of_end(work, ride_id).await,
        Task::RetimeSeats { ride_id } => timing::retime_seats(work, ride_id).await,
        Task::Backfill { collection } => Ok(Progress::after(work.backfill(collection, cursor, PAGE).await?)),
        Task::WithdrawRequests { uid } => requests::withdraw(work, uid, cursor).await,
        Task::Push { .. } => Err(Error::Internal("a push was taken for a job that runs alone")),
    }
}
