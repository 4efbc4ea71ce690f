//! The four sweeps. Each works off the due jobs of its own kind; [`Sweep`] says which those are.
//!
//! A sweep keeps no state of its own. Jobs hold their place, so a run that is cut short resumes at the next, and
//! each step commits on condition that its job is unchanged, so two runs at once do no work twice.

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

/// A report counts no further.
const PAGE: usize = 100;
const JOBS_PER_PAGE: usize = 500;
const AT_ONCE: usize = 8;
/// Of one job, before the others get their turn. News then queues about as many pushes as the next pass takes.
const PAGES_IN_A_ROW: usize = 4;

/// Routine checks in one run, and in one second. Apple allows 50 look-ups a second.
const CHECKS_PER_RUN: usize = 500;
const CHECKS_PER_SECOND: usize = 25;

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
    /// When the oldest of the stores' routine checks that this run left came due.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub checks_waiting_since: Option<Time>,
}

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
        let overdue = app.store.scan(&queries::due_jobs(sweep, app.now()), PAGE).await?;
        report.overdue = overdue.len();
        report.overdue_since = overdue.first().map(|row| row.document.due_at);
    }
    let failing = app.store.scan(&queries::failing_jobs(sweep), PAGE).await?;
    report.failing = failing.len();
    report.last_error = failing.into_iter().next().and_then(|row| row.document.last_error);
    app.log.write(if report.overdue + report.failing > 0 { Severity::Warning } else { Severity::Info }, &report);
    Ok(report)
}

/// Takes this run's ration of routine checks, the oldest first.
async fn check_stores(app: &App, deadline: Instant, report: &mut Report) -> Result {
    let due = app.store.scan(&queries::due_routine_checks(app.now()), CHECKS_PER_RUN + 1).await?;
    let (mut taken, mut next_second) = (0, Instant::now());
    for checks in due[..due.len().min(CHECKS_PER_RUN)].chunks(CHECKS_PER_SECOND) {
        if report.done + report.failed > 0 && next_second.max(Instant::now()) >= deadline {
            break;
        }
        tokio::time::sleep_until(next_second.into()).await;
        (taken, next_second) = (taken + checks.len(), Instant::now() + Duration::from_secs(1));
        let steps: Vec<_> = checks.iter().map(|row| Step::Job(row.key.clone().job())).collect();
        let runs = stream::iter(steps).map(|step| async move { step.take(app).await });
        for outcome in runs.buffer_unordered(AT_ONCE).collect::<Vec<_>>().await {
            (report.done, report.failed) = (report.done + outcome.done, report.failed + outcome.failed);
        }
    }
    report.checks_waiting_since = due.get(taken).map(|row| row.document.due_at);
    Ok(())
}

/// Works through the jobs that are due, a page at a time, the oldest page first.
async fn pass(app: &App, sweep: Sweep, deadline: Instant, report: &mut Report) -> Result {
    let mut query = queries::due_jobs(sweep, app.now());
    loop {
        // The first step is always taken, so even the smallest budget makes progress.
        let untouched = report.done + report.failed == 0;
        let Batch { rows, resume } = app.store.scan_batch(&query, JOBS_PER_PAGE).await?;
        let mut steps = Step::all(rows.into_iter().map(|row| (row.key.job(), row.document.is_push())));
        // A run that overlaps this one then begins elsewhere, and each passes over what the other has taken.
        fastrand::shuffle(steps.get_mut(usize::from(untouched)..).unwrap_or_default());
        let runs = stream::iter(steps.into_iter().enumerate()).map(|(index, step)| async move {
            let mut total = Outcome::default();
            for page in 0..PAGES_IN_A_ROW {
                if Instant::now() >= deadline && !(untouched && index + page == 0) {
                    return (total, true);
                }
                let outcome = step.take(app).await;
                (total.done, total.failed) = (total.done + outcome.done, total.failed + outcome.failed);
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
