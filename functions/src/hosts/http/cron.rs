//! Running a sweep over HTTP. Only Cloud Scheduler may do so.

use axum::http::HeaderMap;
use octane_policy::Refuse;
use octane_store::documents::Sweep;
use serde_json::json;

use super::bearer;
use crate::app::App;
use crate::app::error::Result;
use crate::jobs::sweeps;

pub async fn answer(app: &App, sweep: Sweep, headers: &HeaderMap) -> Result<String> {
    let (Some(scheduler), Some(token)) = (&app.scheduler, bearer(headers)) else {
        return Err(Refuse::NotScheduler.into());
    };
    scheduler.verify(token).await?;
    Ok(json!(sweeps::run(app, sweep).await?).to_string())
}
