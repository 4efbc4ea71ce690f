//! The four sweeps. Each runs the due jobs of one queue, and each kind of task declares its queue.
//!
//! A sweep keeps no state. Each job stores its own progress, so the next run resumes one that was cut short. A step
//! commits only if its job is unchanged, so two runs at once do no work twice.

use std::time::{Duration, Instant};

use futures::{StreamExt, stream};
use octane_policy::Time;
use octane_store::documents::Sweep;
use octane_store::{Batch, queries};
use serde::Serialize;

use super::{Outcome, Step, upgrade};
use crate::app::App;
use crate::app::error::Result;
use crate::app::log::Severity;

/// A report counts jobs up to this number.
const MOST_COUNTED: usize = 100;
const JOBS_PER_PAGE: usize = 500;
const AT_ONCE: usize = 8;
/// How many pages of one job run before other jobs get a turn. An announcement then queues about as many pushes as the
/// next pass sends.
const PAGES_IN_A_ROW: usize = 4;

/// The most routine checks of subscriptions in one run, and in one second. Apple allows 50 look-ups a second.
const CHECKS_PER_RUN: usize = 500;
const CHECKS_PER_SECOND: usize = 25;

/// What one run of a sweep did, and what it left.
#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    pub sweep: &'static str,
    /// Steps committed. A large job takes several.
    pub done: usize,
    pub failed: usize,
    pub out_of_time: bool,
    /// Jobs left due, counted up to 100, and the due time of the oldest.
    pub overdue: usize,
    pub overdue_since: Option<Time>,
    /// Jobs that are backing off after a failure, counted up to 100, and the error of the one that has failed most.
    pub failing: usize,
    pub last_error: Option<String>,
    /// The due time of the oldest routine check of a subscription that this run did not reach.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub checks_waiting_since: Option<Time>,
}

/// Runs the sweep's due jobs until none is left or its time is up, and logs the report.
pub async fn run(app: &App, sweep: Sweep) -> Result<Report> {
    let deadline = Instant::now() + app.sweep_budget;
    let mut report = Report { sweep: sweep.name(), ..Report::default() };
    if sweep == Sweep::Delivery
        && let Err(error) = upgrade::queue_if_due(app).await
    {
        tracing::warn!(%error, "the backfill could not be queued");
    }
    // A step can leave more to do, so passes go on until one gets nothing done.
    loop {
        let done_before = report.done;
        pass(app, sweep, deadline, &mut report).await?;
        if report.out_of_time || report.done == done_before {
            break;
        }
    }
    if sweep == Sweep::Expiry {
        check_stores(app, deadline, &mut report).await?;
    }
    if report.out_of_time || report.failed > 0 {
        let overdue = app.store.scan(&queries::due_jobs(sweep, app.now()), MOST_COUNTED).await?;
        report.overdue = overdue.len();
        report.overdue_since = overdue.first().map(|row| row.document.due_at);
    }
    let failing = app.store.scan(&queries::failing_jobs(sweep), MOST_COUNTED).await?;
    report.failing = failing.len();
    report.last_error = failing.into_iter().next().and_then(|row| row.document.last_error);
    app.log.write(if report.overdue + report.failing > 0 { Severity::Warning } else { Severity::Info }, &report);
    Ok(report)
}

/// Runs this run's share of the routine checks, oldest first.
async fn check_stores(app: &App, deadline: Instant, report: &mut Report) -> Result {
    let due = app.store.scan(&queries::due_routine_checks(app.now()), CHECKS_PER_RUN + 1).await?;
    let mut taken = 0;
    let mut next_second = Instant::now();
    for checks in due[..due.len().min(CHECKS_PER_RUN)].chunks(CHECKS_PER_SECOND) {
        if report.done + report.failed > 0 && next_second.max(Instant::now()) >= deadline {
            break;
        }
        tokio::time::sleep_until(next_second.into()).await;
        taken += checks.len();
        next_second = Instant::now() + Duration::from_secs(1);
        let steps: Vec<_> = checks.iter().map(|row| Step::Job(row.key.clone().job())).collect();
        let runs = stream::iter(steps).map(|step| async move { step.run(app).await });
        for outcome in runs.buffer_unordered(AT_ONCE).collect::<Vec<_>>().await {
            report.done += outcome.done;
            report.failed += outcome.failed;
        }
    }
    report.checks_waiting_since = due.get(taken).map(|row| row.document.due_at);
    Ok(())
}

/// Works through the jobs that are due, a page at a time, the oldest page first.
async fn pass(app: &App, sweep: Sweep, deadline: Instant, report: &mut Report) -> Result {
    let mut query = queries::due_jobs(sweep, app.now());
    loop {
        // A run's first step ignores the deadline, so even the smallest budget makes progress.
        let nothing_run_yet = report.done + report.failed == 0;
        let Batch { rows, resume } = app.store.scan_batch(&query, JOBS_PER_PAGE).await?;
        let mut steps = Step::all(rows.into_iter().map(|row| (row.key.job(), row.document.is_push())));
        // Shuffle, so that two overlapping runs start on different jobs. The step that ignores the deadline stays
        // first.
        fastrand::shuffle(steps.get_mut(usize::from(nothing_run_yet)..).unwrap_or_default());
        let runs = stream::iter(steps.into_iter().enumerate()).map(|(index, step)| async move {
            let mut total = Outcome::default();
            for page in 0..PAGES_IN_A_ROW {
                let is_first_step = nothing_run_yet && index == 0 && page == 0;
                if Instant::now() >= deadline && !is_first_step {
                    return (total, true);
                }
                let outcome = step.run(app).await;
                total.done += outcome.done;
                total.failed += outcome.failed;
                if !outcome.unfinished {
                    break;
                }
            }
            (total, false)
        });
        for (outcome, out_of_time) in runs.buffer_unordered(AT_ONCE).collect::<Vec<_>>().await {
            report.done += outcome.done;
            report.failed += outcome.failed;
            report.out_of_time |= out_of_time;
        }
        if report.out_of_time || resume.is_none() {
            return Ok(());
        }
        query = query.after(resume);
    }
}
