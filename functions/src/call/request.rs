//! The run of one call: its reads and their budget, the gate, the rates, the handler, the commit and its jobs.

use std::sync::Arc;

use octane_policy::groups::InviteCode;
use octane_policy::limits::{DEFAULT_PAGE_SIZE, LARGEST_PAGE, READS_PER_ATTEMPT, READS_PER_ITEM};
use octane_policy::{Decision, GroupId, Refusal};
use octane_store::{DueJobs, Path, StoreError, Work, keys, queries};
use serde_json::Value;

use super::function::CallableSpec;
use super::receipts::Memory;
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
            let own_calls = Some(request.caller.uid.as_str());
            retry::on_conflict(app, spec.priority, own_calls, |work| request.attempt(app, work)).await
        }
    };
    request.count_outcome(app, &outcome);
    let Decided { result, due, .. } = outcome?;
    jobs::work_off(app, due).await;
    Ok(result)
}

pub struct Request {
    pub name: &'static str,
    pub spec: &'static CallableSpec,
    pub caller: Caller,
    pub data: Value,
    pub memory: Option<Memory>,
    pub log_id: Option<String>,
    pub invited_to: Option<GroupId>,
    /// These are known on arrival, but reported only in their turn.
    pub over_rate: Option<Refusal>,
    pub request_id_fault: Option<Refusal>,
    places: PlaceChecks,
}

pub struct Decided {
    pub result: String,
    pub changed: bool,
    /// Filled in by whoever commits.
    pub due: DueJobs,
}

impl Request {
    pub fn new(name: &'static str, spec: &'static CallableSpec, caller: Caller, mut data: Value) -> Self {
        let request_id = data.as_object_mut().and_then(|fields| fields.remove("requestId"));
        let request_id = request_id.map(|id| args::parse_field::<RequestId>("requestId", &id)).transpose();
        let (request_id, request_id_fault) = match request_id {
            Ok(id) => (id.filter(|_| spec.remembered), None),
            Err(fault) => (None, Some(fault)),
        };
        let memory = request_id.map(|id| {
            data.sort_all_objects();
            Memory::new(name, &caller.uid, id.0, &data)
        });
        let places = PlaceChecks::default();
        Self {
            name,
            spec,
            caller,
            data,
            memory,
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

    /// Found before anything else, so that a crowd who share a code gather like one that has the id.
    async fn find_invitation(&self, app: &App) -> Result<Option<GroupId>> {
        let wanted = self.spec.takes_code_alone && self.over_rate.is_none() && self.data["groupId"].is_null();
        let Some(code) = self.data["inviteCode"].as_str().filter(|_| wanted).and_then(InviteCode::read) else {
            return Ok(None);
        };
        Ok(Box::pin(app.store.scan(&queries::book_by_code(&code), 1)).await?.pop().map(|row| row.document.group_id))
    }

    pub fn account(&self) -> Path {
        keys::account(&self.caller.uid).path
    }

    /// Parsed first to learn what to read, but a fault in the arguments is reported only after the gate.
    pub fn prepare(&self, app: &Arc<App>, work: &mut Work) -> (Decision<Box<dyn Parsed>>, Vec<Path>) {
        let parsed = self.request_id_fault.clone().map_or_else(|| (self.spec.parse)(&self.data), Err);
        let wanted = parsed.as_ref().ok().filter(|_| self.over_rate.is_none());
        let mut reads = wanted.map(|parsed| parsed.reads(&self.call(app, work))).unwrap_or_default();
        reads.push(self.account());
        reads.extend(self.memory.as_ref().map(|memory| memory.key.path.clone()));
        (parsed, reads)
    }

    pub fn read_budget(&self) -> usize {
        let is_paged = ["list-", "discover-", "search-", "export-"].iter().any(|verb| self.name.starts_with(verb));
        let page_size = self.data["pageSize"].as_u64().map_or(DEFAULT_PAGE_SIZE, |size| size as usize);
        let named = ["ids", "uids"].iter().filter_map(|field| self.data[field].as_array()).map(Vec::len).sum();
        READS_PER_ATTEMPT + READS_PER_ITEM * if is_paged { page_size } else { named }.min(LARGEST_PAGE as usize)
    }

    /// Stages all that the call changes, in a unit of work that has loaded what [`Request::prepare`] named.
    pub async fn decide(&self, app: &Arc<App>, work: &mut Work, parsed: Decision<Box<dyn Parsed>>) -> Result<Decided> {
        let (uid, gate) = (&self.caller.uid, self.spec.gate);
        let account = work.get(&keys::account(uid)).await?;
        if let Some(account) =
            account.as_ref().filter(|_| !self.caller.providers.is_empty() && app.ledger_key.is_some())
            && account.has_identities_to_link(&self.call(app, work).ledger_keys()?, work.now())
        {
            return Err(Error::Unlinked);
        }
        let repeat = self.memory.as_ref().map(|memory| memory.recall(work)).transpose()?.flatten();
        let repeat = repeat.filter(|first| {
            let call = Call { account: account.clone(), ..self.call(app, work) };
            first.is_err() || parsed.as_ref().map_or(true, |parsed| parsed.may_replay(&call))
        });
        if !(repeat.is_some() && account.as_ref().is_some_and(|account| gate.admits_repeat(account))) {
            gate.admit(account.as_ref(), self.caller.operator)?;
        }
        self.over_rate.clone().map_or(Ok(()), Err)?;
        if let Some(first) = repeat {
            return Ok(Decided { result: parsed.and(first)?, changed: false, due: Vec::new() });
        }
        let changes_full_at = self.may_change(app, work)?;
        // A purge that is under way may already have looked for receipts.
        let memory =
            self.memory.as_ref().filter(|_| !account.as_ref().is_some_and(|own| own.is_being_purged(work.now())));

        let result = parsed?.run(&mut Call { account, ..self.call(app, work) }).await?;
        memory.iter().try_for_each(|memory| memory.keep(work, uid, &result))?;
        let changed = work.has_changes();
        if let Some(time) = changes_full_at.filter(|_| changed) {
            work.set_changes_full_at(uid, time);
        }
        Ok(Decided { result, changed, due: Vec::new() })
    }

    async fn attempt(&self, app: &Arc<App>, mut work: Work) -> Result<Decided> {
        work.limit_reads(self.read_budget());
        let (parsed, reads) = self.prepare(app, &mut work);
        work.load(reads).await?;
        work.catch_up(app.now());
        match self.decide(app, &mut work, parsed).await {
            Err(Error::Refused(_)) if Box::pin(work.was_torn()).await? => Err(StoreError::Conflict.into()),
            Err(Error::Unlinked) => {
                let (uid, keys) = (&self.caller.uid, self.call(app, &mut work).ledger_keys()?);
                let due = Box::pin(retry::urgently(app, |work| scenes::identity::link(work, uid, &keys))).await?;
                jobs::work_off(app, due).await;
                Err(StoreError::Conflict.into())
            }
            Err(error) => Err(error),
            Ok(decided) => Ok(Decided { due: scenes::map::commit(app, &self.caller.uid, work).await?, ..decided }),
        }
    }
}
