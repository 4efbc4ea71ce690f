//! The run of one call: its attempts, and then its jobs.

use std::sync::Arc;

use octane_policy::GroupId;
use octane_policy::groups::InviteCode;
use octane_store::{Contention, StoreError, Work, queries};
use serde_json::Value;

use super::function::CallableSpec;
use super::request::{Decided, Request};
use super::{Caller, batch, crowd};
use crate::app::error::{Error, Result};
use crate::app::request::current_id;
use crate::app::{App, retry};
use crate::{jobs, scenes};

/// Runs a call whose shape and token have been checked, and gives its result as JSON text.
pub async fn invoke(
    app: &Arc<App>,
    name: &'static str,
    spec: &'static CallableSpec,
    caller: Caller,
    data: Value,
) -> Result<String> {
    let mut request = Request::new(name, spec, caller, data);
    request.log_id = current_id().map(|id| id.to_string());
    request.over_rate = request.count_arrival(app).err();
    request.invited_to = find_invitation(app, &request).await?;
    let (request, mut attempts) = (&Arc::new(request), 0..);
    let queue = crowd::queue_of(request);
    // One user's calls can share a batch, but alone they would conflict with each other.
    let lock_key = queue.is_none().then_some(request.caller.uid.as_str());
    let next = |work| attempt(app, work, request, queue.as_deref(), attempts.next() > Some(0));
    let contention = Contention::new(spec.priority);
    if spec.fences {
        // Such a call can be repeated at will, so holds on its own account could keep out its user's refund or ban.
        contention.spare(request.account());
    }
    let outcome = retry::on_conflict(app, contention, lock_key, next).await;
    request.count_outcome(app, &outcome);
    let Decided { result, due, .. } = outcome?;
    jobs::run_inline(app, due).await;
    Ok(result)
}

/// Looks up the group of an invite code. It runs first, so that calls with a code are batched by group too.
async fn find_invitation(app: &App, request: &Request) -> Result<Option<GroupId>> {
    if !request.spec.finds_group_by_code || request.over_rate.is_some() || !request.data["groupId"].is_null() {
        return Ok(None);
    }
    let Some(code) = request.data["inviteCode"].as_str().and_then(InviteCode::read) else { return Ok(None) };
    Ok(Box::pin(app.store.scan(&queries::book_by_code(&code), 1)).await?.pop().map(|row| row.document.group_id))
}

async fn attempt(
    app: &Arc<App>,
    work: Work,
    request: &Arc<Request>,
    queue: Option<&str>,
    is_retry: bool,
) -> Result<Decided> {
    let outcome = match queue {
        Some(queue) => crowd::join(app, queue, request.clone(), is_retry).await,
        None => alone(app, work, request).await,
    };
    if let Err(Error::Unlinked) = outcome {
        let keys = request.call(app, &mut app.work()).ledger_keys()?;
        let link = |work| scenes::identity::link(work, &request.caller.uid, &keys);
        jobs::run_inline(app, Box::pin(retry::urgently(app, link)).await?).await;
        // Linking changed the account. Reporting a conflict makes the call start again.
        return Err(StoreError::Conflict.into());
    }
    outcome
}

async fn alone(app: &Arc<App>, mut work: Work, request: &Arc<Request>) -> Result<Decided> {
    let decided = batch::decide(app, &mut work, std::slice::from_ref(request)).await?.swap_remove(0)?;
    scenes::map::commit(app, &request.caller.uid, work).await?;
    Ok(decided)
}
