//! The run of one call: its reads and their budget, the gate, the rates, the handler, the commit and its jobs.

use std::sync::Arc;

use octane_policy::groups::InviteCode;
use octane_policy::{Decision, GroupId, Refusal, Refuse, Time};
use octane_store::{DueJobs, Path, StoreError, Work, keys, queries};
use serde_json::Value;

use super::function::CallableSpec;
use super::receipts::{Idempotency, Repeat};
use super::{Call, Caller, Parsed, RequestId, args, crowd};
use crate::app::error::{Error, Result};
use crate::app::request::current_id;
use crate::app::{App, retry};
use crate::scenes::favorites::PlaceChecks;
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
    request.invited_to = request.find_invitation(app).await?;
    let request = Arc::new(request);
    let outcome = match crowd::join(app, &request).await {
        Some(outcome) => outcome,
        None => {
            let lock_key = Some(request.caller.uid.as_str());
            retry::on_conflict(app, spec.priority, lock_key, |work| request.attempt(app, work)).await
        }
    };
    request.count_outcome(app, &outcome);
    let Decided { result, due, .. } = outcome?;
    jobs::run_inline(app, due).await;
    Ok(result)
}

/// The parts of a call that stay the same from one attempt to the next.
pub struct Request {
    pub name: &'static str,
    pub spec: &'static CallableSpec,
    pub caller: Caller,
    pub data: Value,
    pub idempotency: Option<Idempotency>,
    pub log_id: Option<String>,
    pub invited_to: Option<GroupId>,
    /// This refusal and the next are known on arrival. They are kept until [`Request::decide`] has checked the gate.
    pub over_rate: Option<Refusal>,
    pub request_id_fault: Option<Refusal>,
    places: PlaceChecks,
}

/// The outcome of a call that was allowed.
pub struct Decided {
    pub result: String,
    pub changed: bool,
    /// The jobs to run now. The code that commits fills this in.
    pub due: DueJobs,
}

impl Request {
    pub fn new(name: &'static str, spec: &'static CallableSpec, caller: Caller, mut data: Value) -> Self {
        let mut idempotency = None;
        let mut request_id_fault = None;
        let request_id = data.as_object_mut().and_then(|fields| fields.remove("requestId"));
        match request_id.map(|id| args::parse_field::<RequestId>("requestId", &id)) {
            Some(Ok(id)) if spec.remembered => {
                data.sort_all_objects();
                idempotency = Some(Idempotency::new(name, &caller.uid, id.0, &data));
            }
            Some(Err(fault)) => request_id_fault = Some(fault),
            Some(Ok(_)) | None => {}
        }
        let places = PlaceChecks::default();
        Self {
            name,
            spec,
            caller,
            data,
            idempotency,
            log_id: None,
            invited_to: None,
            over_rate: None,
            request_id_fault,
            places,
        }
    }

    pub fn call<'a>(&'a self, app: &'a Arc<App>, work: &'a mut Work) -> Call<'a> {
        let Caller { uid, operator, providers, sign_in_provider } = &self.caller;
        Call {
            app,
            uid,
            operator: *operator,
            providers,
            sign_in_provider: sign_in_provider.as_deref(),
            account: None,
            work,
            invited_to: self.invited_to.as_ref(),
            places: &self.places,
        }
    }

    /// Looks up the group of an invite code. It runs first, so that calls with a code are batched by group too.
    async fn find_invitation(&self, app: &App) -> Result<Option<GroupId>> {
        if !self.spec.finds_group_by_code || self.over_rate.is_some() || !self.data["groupId"].is_null() {
            return Ok(None);
        }
        let Some(code) = self.data["inviteCode"].as_str().and_then(InviteCode::read) else { return Ok(None) };
        Ok(Box::pin(app.store.scan(&queries::book_by_code(&code), 1)).await?.pop().map(|row| row.document.group_id))
    }

    pub fn account(&self) -> Path {
        keys::account(&self.caller.uid).path
    }

    /// Parses the arguments and lists the documents to load. An error in the arguments is returned and not raised,
    /// because the gate's refusal comes first.
    pub fn prepare(&self, app: &Arc<App>, work: &mut Work) -> (Decision<Box<dyn Parsed>>, Vec<Path>) {
        let parsed = match &self.request_id_fault {
            Some(fault) => Err(fault.clone()),
            None => (self.spec.parse)(&self.data),
        };
        let mut reads = match &parsed {
            Ok(parsed) if self.over_rate.is_none() => parsed.reads(&self.call(app, work)),
            // The call will be refused, so the handler needs nothing.
            _ => Vec::new(),
        };
        reads.push(self.account());
        reads.extend(self.idempotency.as_ref().map(|idempotency| idempotency.key.path.clone()));
        (parsed, reads)
    }

    pub fn read_budget(&self) -> usize {
        self.spec.read_budget.for_arguments(&self.data)
    }

    /// Runs the checks and then the handler, which stages all that the call changes. `work` must have loaded what
    /// [`Request::prepare`] named.
    ///
    /// The first refusal wins, so the order matters: the account's status, the rates, the arguments, the handler.
    pub async fn decide(&self, app: &Arc<App>, work: &mut Work, parsed: Decision<Box<dyn Parsed>>) -> Result<Decided> {
        let account = work.get(&keys::account(&self.caller.uid)).await?;
        let mut call = Call { account, ..self.call(app, work) };
        if call.has_new_identity()? {
            return Err(Error::Unlinked);
        }

        let repeat = self.find_repeat(&call, parsed.as_deref().ok())?;
        self.pass_gate(&call, repeat.is_some())?;
        if let Some(refusal) = &self.over_rate {
            return Err(refusal.clone().into());
        }
        // A repeat changes nothing, so it is not held to the rate of changes.
        let changes_full_at = if repeat.is_none() { self.may_change(app, call.work)? } else { None };
        let handler = parsed?;

        match repeat {
            Some(Repeat::SameCall { first_result }) => {
                Ok(Decided { result: first_result, changed: false, due: Vec::new() })
            }
            Some(Repeat::DifferentCall) => Err(Refuse::RequestIdReused.into()),
            None => self.run_handler(handler, &mut call, changes_full_at).await,
        }
    }

    /// The earlier call with this `requestId`, unless the function wants a repeat to be run afresh.
    fn find_repeat(&self, call: &Call, handler: Option<&dyn Parsed>) -> Result<Option<Repeat>> {
        let Some(idempotency) = &self.idempotency else { return Ok(None) };
        Ok(match (idempotency.find_repeat(call.work)?, handler) {
            (Some(Repeat::SameCall { .. }), Some(handler)) if !handler.may_replay(call) => None,
            (repeat, _) => repeat,
        })
    }

    fn pass_gate(&self, call: &Call, is_repeat: bool) -> Decision {
        match &call.account {
            Some(account) if is_repeat && self.spec.gate.admits_repeat(account) => Ok(()),
            account => self.spec.gate.admit(account.as_ref(), self.caller.operator),
        }
    }

    /// Stages the handler's changes, the receipt, and the caller's new count of changes.
    async fn run_handler(
        &self,
        handler: Box<dyn Parsed>,
        call: &mut Call<'_>,
        changes_full_at: Option<Time>,
    ) -> Result<Decided> {
        // A purge that is under way may already have looked for receipts, and would miss a new one.
        let is_being_purged = call.account.as_ref().is_some_and(|account| account.is_being_purged(call.now()));
        let result = handler.run(call).await?;
        if !is_being_purged && let Some(idempotency) = &self.idempotency {
            idempotency.write_receipt(call.work, call.uid, &result)?;
        }
        let changed = call.work.has_changes();
        if changed && let Some(time) = changes_full_at {
            call.work.set_changes_full_at(call.uid, time);
        }
        Ok(Decided { result, changed, due: Vec::new() })
    }

    /// One attempt at a call that is not batched.
    async fn attempt(&self, app: &Arc<App>, mut work: Work) -> Result<Decided> {
        work.limit_reads(self.read_budget());
        let (parsed, reads) = self.prepare(app, &mut work);
        work.load(reads).await?;
        work.catch_up(app.now());
        match self.decide(app, &mut work, parsed).await {
            Err(Error::Refused(_)) if Box::pin(self.refusal_is_stale(&mut work)).await? => {
                Err(StoreError::Conflict.into())
            }
            Err(Error::Unlinked) => {
                let uid = &self.caller.uid;
                let keys = self.call(app, &mut work).ledger_keys()?;
                let due = Box::pin(retry::urgently(app, |work| scenes::identity::link(work, uid, &keys))).await?;
                jobs::run_inline(app, due).await;
                // Linking changed the account. Reporting a conflict makes the call start again.
                Err(StoreError::Conflict.into())
            }
            Err(error) => Err(error),
            Ok(decided) => Ok(Decided { due: scenes::map::commit(app, &self.caller.uid, work).await?, ..decided }),
        }
    }

    /// A refusal has no commit to check its reads, so they are checked here. The receipt counts among them: a copy of
    /// this call may have landed between two reads, and taken away what the second one looked for.
    async fn refusal_is_stale(&self, work: &mut Work) -> Result<bool> {
        work.load_guarded(self.idempotency.iter().map(|idempotency| idempotency.key.path.clone()).collect()).await?;
        Ok(work.was_torn().await?)
    }
}
