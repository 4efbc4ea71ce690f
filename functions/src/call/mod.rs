//! What every callable shares: the status gate, `requestId`, retries, the commit and the jobs that follow it.

pub mod args;
pub mod function;
pub mod paging;

use aws_lc_rs::hmac;
use futures::future::BoxFuture;
use octane_policy::accounts::Gate;
use octane_policy::groups::GroupScene;
use octane_policy::ids::LedgerKey;
use octane_policy::limits::RECEIPT_LIFE;
use octane_policy::rides::RideScene;
use octane_policy::{Account, GroupId, Reason, Refusal, RideId, Time, Uid};
use octane_store::documents::Receipt;
use octane_store::{Key, Path, Work, keys, random};
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use self::function::CallableSpec;
pub use self::function::Need;
use crate::app::App;
use crate::app::configured;
use crate::app::error::{Error, Result};
use crate::app::retry;
use crate::call::args::Text;
use crate::jobs;
use crate::scenes;

pub type RequestId = Text<1, 128>;

/// A callable's arguments and its handler. The type's doc comment is its description in the OpenAPI file.
pub trait Callable: DeserializeOwned + JsonSchema + Send + 'static {
    const NAME: &'static str;
    const GATE: Gate = Gate::Active;
    /// False for a function that is harmless to repeat and whose first result should not be replayed.
    const REMEMBERED: bool = true;
    const NEEDS: &'static [Need] = &[];
    type Output: Serialize + JsonSchema;

    /// Documents to fetch in the same round trip as the caller's account.
    fn reads(&self, _call: &Call) -> Vec<Path> {
        Vec::new()
    }

    /// Loads, decides and stages writes. It runs again if the facts change before the commit.
    fn run(self, call: &mut Call) -> impl Future<Output = Result<Self::Output>> + Send;
}

/// A [`Callable`] with its types erased, so the code below is compiled once.
pub trait Parsed: Send {
    fn reads(&self, call: &Call) -> Vec<Path>;
    fn run<'a>(self: Box<Self>, call: &'a mut Call) -> BoxFuture<'a, Result<String>>;
}

impl<C: Callable> Parsed for C {
    fn reads(&self, call: &Call) -> Vec<Path> {
        Callable::reads(self, call)
    }

    fn run<'a>(self: Box<Self>, call: &'a mut Call) -> BoxFuture<'a, Result<String>> {
        Box::pin(async move {
            let output = Callable::run(*self, call).await?;
            serde_json::to_string(&output).map_err(|_| Error::Internal("a result could not be written as JSON"))
        })
    }
}

/// Who the ID token says is calling.
pub struct Caller {
    pub uid: Uid,
    pub operator: bool,
    pub providers: Vec<(String, String)>,
}

pub struct Call<'a> {
    pub app: &'a App,
    pub uid: &'a Uid,
    pub operator: bool,
    providers: &'a [(String, String)],
    /// Guarded from the start, so a ban or a lapse that lands first is never overtaken.
    pub account: Option<Account>,
    pub work: Work,
}

impl Call<'_> {
    pub fn now(&self) -> Time {
        self.work.now()
    }

    /// The caller's account, which the gate has found unless the function admits callers who have none.
    pub fn caller(&self) -> Result<Account> {
        Ok(self.account.clone().ok_or_else(|| Reason::NoAccount.because("You have no account yet."))?)
    }

    pub async fn open_ride(&mut self, id: &RideId) -> Result<RideScene> {
        let caller = self.caller()?;
        scenes::ride::open(&mut self.work, caller, id).await
    }

    pub async fn open_group(&mut self, id: &GroupId, invite_code: Option<&str>) -> Result<GroupScene> {
        let caller = self.caller()?;
        scenes::group::open(&mut self.work, caller, id, invite_code).await
    }

    /// The ledger's keys for the caller's UID and for each identity in their token.
    pub fn ledger_keys(&self) -> Result<Vec<LedgerKey>> {
        let secret = configured(&self.app.ledger_key, "LEDGER_KEY is not set")?;
        let providers = self.providers.iter().map(|(provider, id)| format!("provider\0{provider}\0{id}"));
        let identities = [format!("uid\0{}", self.uid)].into_iter().chain(providers);
        Ok(identities
            .map(|identity| LedgerKey::new(random::truncate(hmac::sign(secret, identity.as_bytes()).as_ref())))
            .collect())
    }
}

/// Runs a call whose shape and token have been checked, and gives its result as JSON text.
pub async fn invoke(app: &App, name: &str, spec: &CallableSpec, caller: &Caller, mut data: Value) -> Result<String> {
    let request_id = data.as_object_mut().and_then(|fields| fields.remove("requestId"));
    let request_id = request_id.map(|id| args::parse_field::<RequestId>("requestId", &id)).transpose();
    let (request_id, request_id_fault) = match request_id {
        Ok(id) => (id.filter(|_| spec.remembered), None),
        Err(fault) => (None, Some(fault)),
    };
    let memory = request_id.map(|id| {
        data.sort_all_objects();
        Memory {
            key: keys::receipt(&caller.uid, &id),
            fingerprint: random::digest(&[name, &data.to_string()]).to_string(),
        }
    });
    let request = Request { app, spec, caller, data, request_id_fault, memory };
    retry::on_conflict(|| request.attempt()).await
}

struct Memory {
    key: Key<Receipt>,
    fingerprint: String,
}

struct Request<'a> {
    app: &'a App,
    spec: &'a CallableSpec,
    caller: &'a Caller,
    data: Value,
    request_id_fault: Option<Refusal>,
    memory: Option<Memory>,
}

impl Request<'_> {
    async fn attempt(&self) -> Result<String> {
        let Caller { uid, operator, providers } = self.caller;
        let mut call =
            Call { app: self.app, uid, operator: *operator, providers, account: None, work: self.app.work() };
        // Parsed first to learn what to read, but a fault in the arguments is reported only after the gate.
        let parsed = self.request_id_fault.clone().map_or_else(|| (self.spec.parse)(&self.data), Err);
        let mut reads = parsed.as_ref().map(|parsed| parsed.reads(&call)).unwrap_or_default();
        reads.push(keys::account(uid).path);
        reads.extend(self.memory.as_ref().map(|memory| memory.key.path.clone()));
        call.work.load(reads).await?;
        call.account = call.work.get(&keys::account(uid)).await?;

        let repeat = self.recall(&call.work)?;
        let gate = self.spec.gate;
        if !(repeat.is_some() && call.account.as_ref().is_some_and(|account| gate.admits_repeat(account))) {
            gate.admit(call.account.as_ref(), *operator)?;
        }
        let parsed = parsed?;
        if let Some(outcome) = repeat {
            return Ok(outcome?);
        }

        let result = parsed.run(&mut call).await?;
        if let Some(Memory { key, fingerprint }) = &self.memory {
            let (people, expire_at) = (people_in(&result, uid), call.now() + RECEIPT_LIFE);
            call.work
                .put(key, &Receipt { fingerprint: fingerprint.clone(), result: result.clone(), people, expire_at })?;
        }
        jobs::work_off(self.app, call.work.commit().await?).await;
        Ok(result)
    }

    /// The answer to give if this `requestId` has been used.
    fn recall(&self, work: &Work) -> Result<Option<Result<String, Refusal>>> {
        let Some(memory) = &self.memory else { return Ok(None) };
        let receipt = work.loaded(&memory.key)?.filter(|receipt| work.now() < receipt.expire_at);
        Ok(receipt.map(|receipt| match receipt.fingerprint == memory.fingerprint {
            true => Ok(receipt.result),
            false => Err(Refusal::invalid("requestId", "was already used for a different call")),
        }))
    }
}

/// The caller, and each user whom a result names.
fn people_in(result: &str, caller: &Uid) -> Vec<Uid> {
    fn collect(value: &Value, people: &mut Vec<Uid>) {
        for (name, field) in value.as_object().into_iter().flatten() {
            let uid = field.as_str().filter(|_| name == "uid" || name.ends_with("Uid"));
            people.extend(uid.and_then(|uid| Uid::try_from(uid.to_owned()).ok()));
            collect(field, people);
        }
        value.as_array().into_iter().flatten().for_each(|item| collect(item, people));
    }
    let mut people = vec![caller.clone()];
    collect(&serde_json::from_str(result).unwrap_or_default(), &mut people);
    people.sort();
    people.dedup();
    people
}
