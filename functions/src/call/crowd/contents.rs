//! What a wish holds: its calls at first, and later their answers.

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use octane_policy::effects::Task;
use octane_policy::{GroupId, Refusal, Uid};
use octane_store::documents::Wish;
use octane_store::{Key, keys};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::app::error::{Error, Result};
use crate::call::packing::{pack, unpack};
use crate::call::request::{Decided, Request, Wished};
use crate::call::{Caller, batch};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct WishedCall {
    pub uid: Uid,
    operator: bool,
    data: Value,
    log_id: Option<String>,
    invited_to: Option<GroupId>,
    asset_calls: i64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Answer {
    Allowed {
        result: String,
        changed: bool,
        jobs: Vec<(String, Task)>,
    },
    Refused(Refusal),
    /// The call wrote nothing, so its own instance can run it again.
    Undecided,
}

impl WishedCall {
    pub fn new(request: &Request, asset_calls: i64) -> Self {
        let mut data = request.data.clone();
        if let Some(idempotency) = &request.idempotency {
            data["requestId"] = json!(idempotency.request_id);
        }
        let Request { caller, log_id, invited_to, .. } = request;
        let (log_id, invited_to) = (log_id.clone(), invited_to.clone());
        Self { uid: caller.uid.clone(), operator: caller.operator, data, log_id, invited_to, asset_calls }
    }

    /// `sample` is any call of the same function.
    pub fn into_request(self, key: &Key<Wish>, sample: &Request) -> Arc<Request> {
        let caller = Caller { uid: self.uid, operator: self.operator, providers: Vec::new(), sign_in_provider: None };
        let mut request = Request::new(sample.name, sample.spec, caller, self.data);
        (request.log_id, request.invited_to) = (self.log_id, self.invited_to);
        request.wished = Some(Wished { key: key.clone(), asset_calls: self.asset_calls });
        Arc::new(request)
    }
}

impl Answer {
    pub fn new(outcome: Result<Decided>) -> Self {
        match outcome {
            Ok(Decided { result, changed, due }) => {
                let jobs = due.into_iter().map(|(key, task)| (key.path.id().to_owned(), task)).collect();
                Self::Allowed { result, changed, jobs }
            }
            Err(Error::Refused(refusal)) => Self::Refused(refusal),
            Err(_) => Self::Undecided,
        }
    }

    pub fn into_outcome(self) -> Result<Decided> {
        match self {
            Self::Allowed { result, changed, jobs } => {
                let due = jobs.into_iter().filter_map(|(id, task)| Some((keys::job(&id)?, task))).collect();
                Ok(Decided { result, changed, due })
            }
            Self::Refused(refusal) => Err(refusal.into()),
            Self::Undecided => batch::undecided(),
        }
    }
}

pub fn encode(content: &impl Serialize) -> Result<String> {
    Ok(STANDARD.encode(pack(content)?))
}

pub fn decode<T: DeserializeOwned>(content: &str) -> Result<T> {
    STANDARD.decode(content).ok().and_then(|bytes| unpack(&bytes)).ok_or(Error::Internal("a wish could not be read"))
}
