//! The four Firestore calls that this project makes, and which of them are tried again.

use std::any::Any;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use gcloud_sdk::google::firestore::v1::batch_get_documents_response::Result as Found;
use gcloud_sdk::google::firestore::v1::{
    self as wire, BatchGetDocumentsRequest, BatchGetDocumentsResponse, CommitRequest, CommitResponse, RunQueryRequest,
    RunQueryResponse, Write, WriteResult,
};
use gcloud_sdk::google_cloud_auth::credentials::Credentials;
use gcloud_sdk::prost::Message;
use gcloud_sdk::prost_types::Timestamp;
use gcloud_sdk::tonic::{Code, Status};
use rustls::RootCertStore;
use serde::Serialize;

use crate::firestore::channel::{Channel, Rpc};
use crate::firestore::codec::Fields;
use crate::firestore::connection::{Failure, framed};
use crate::{Path, StoreError, StoreResult};

/// A read is safe to repeat, so its first attempt gives up on a silent connection sooner.
const FIRST_SILENCE_TIMEOUT: Duration = Duration::from_secs(2);
const SILENCE_TIMEOUT: Duration = Duration::from_secs(5);
/// The pause before each retry of a read.
const RETRY_PAUSES: [Duration; 3] = [Duration::ZERO, Duration::from_millis(10), Duration::from_millis(40)];
/// The pauses are this many times longer when Firestore says that it is overloaded.
const OVERLOAD_FACTOR: u32 = 20;

/// The calls made to Firestore since the process began, and the document reads and writes that it bills for them.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Usage {
    pub rpcs: u64,
    pub reads: u64,
    pub writes: u64,
}

/// A document as Firestore returned it.
pub(crate) struct Stored {
    pub fields: Fields,
    pub update_time: Timestamp,
    /// A copy of the decoded document, from `Document::copy_to_compare`.
    pub decoded: OnceLock<Box<dyn Any + Send + Sync>>,
}

/// The Firestore client. Its clones share their connections.
#[derive(Clone)]
pub struct Store(Arc<Inner>);

struct Inner {
    channel: Channel,
    database: String,
    root: String,
    rpcs: AtomicU64,
    reads: AtomicU64,
    writes: AtomicU64,
}

impl Store {
    /// Connects at first use, so an outage at start-up is answered like any other.
    pub fn new(project_id: &str, url: &str, credentials: Credentials) -> Self {
        Self::trusting(None, project_id, url, credentials)
    }

    /// Like [`Store::new`], but if `roots` is given, TLS trusts those certificates instead of the public authorities.
    pub fn trusting(roots: Option<RootCertStore>, project_id: &str, url: &str, credentials: Credentials) -> Self {
        let database = format!("projects/{project_id}/databases/(default)");
        Self(Arc::new(Inner {
            channel: Channel::new(url, &database, credentials, roots),
            root: format!("{database}/documents"),
            database,
            rpcs: AtomicU64::new(0),
            reads: AtomicU64::new(0),
            writes: AtomicU64::new(0),
        }))
    }

    pub fn usage(&self) -> Usage {
        let total = |counter: &AtomicU64| counter.load(Ordering::Relaxed);
        Usage { rpcs: total(&self.0.rpcs), reads: total(&self.0.reads), writes: total(&self.0.writes) }
    }

    pub(crate) fn name_of(&self, path: &Path) -> String {
        if path.0.is_empty() { self.0.root.clone() } else { [&self.0.root, "/", &path.0].concat() }
    }

    pub(crate) async fn batch_get(&self, paths: &[Path]) -> StoreResult<Vec<(Path, Option<Stored>)>> {
        let documents = paths.iter().map(|path| self.name_of(path)).collect();
        let request = BatchGetDocumentsRequest { database: self.0.database.clone(), documents, ..Default::default() };
        let replies: Vec<BatchGetDocumentsResponse> = self.read(Rpc::BatchGet, &request).await?;
        let found = replies.into_iter().filter_map(|reply| reply.result).map(|result| match result {
            Found::Found(document) => {
                let (path, stored) = unpack(document);
                (path, Some(stored))
            }
            Found::Missing(name) => (path_of(&name), None),
        });
        let found: Vec<_> = found.collect();
        // A document that the reply leaves out must not be mistaken for one that does not exist.
        if found.len() != paths.len() {
            return Err(StoreError::Unavailable("the reply was cut short".to_owned()));
        }
        self.0.reads.fetch_add(paths.len() as u64, Ordering::Relaxed);
        Ok(found)
    }

    pub(crate) async fn run_query(&self, request: RunQueryRequest) -> StoreResult<Vec<(Path, Stored)>> {
        let replies: Vec<RunQueryResponse> = self.read(Rpc::Query, &request).await?;
        let rows: Vec<_> = replies.into_iter().filter_map(|reply| reply.document).map(unpack).collect();
        self.0.reads.fetch_add(rows.len().max(1) as u64, Ordering::Relaxed);
        Ok(rows)
    }

    pub(crate) async fn run_count(&self, request: wire::RunAggregationQueryRequest) -> StoreResult<usize> {
        let replies: Vec<wire::RunAggregationQueryResponse> = self.read(Rpc::Count, &request).await?;
        self.0.reads.fetch_add(1, Ordering::Relaxed);
        let mut results =
            replies.into_iter().filter_map(|reply| reply.result?.aggregate_fields.into_values().next()?.value_type);
        match results.next() {
            Some(wire::value::ValueType::IntegerValue(count)) => Ok(usize::try_from(count).unwrap_or(0)),
            _ => Err(StoreError::Unavailable("the reply has no count".to_owned())),
        }
    }

    /// A commit is retried only if it never left this process. If its reply is lost, only the caller's `requestId` can
    /// tell whether it was applied.
    pub(crate) async fn commit(&self, writes: Vec<Write>) -> Result<Vec<WriteResult>, Status> {
        let count = writes.len() as u64;
        let body = framed(&CommitRequest { database: self.0.database.clone(), writes, ..Default::default() });
        self.0.rpcs.fetch_add(1, Ordering::Relaxed);
        let send = || Box::pin(self.0.channel.call::<CommitResponse>(Rpc::Commit, body.clone(), SILENCE_TIMEOUT));
        let outcome = match send().await {
            Err(Failure::Unsent(status)) if status.code() == Code::Unavailable => send().await,
            outcome => outcome,
        };
        let reply = outcome.map_err(|(Failure::Unsent(status) | Failure::Sent(status))| status)?.pop();
        self.0.writes.fetch_add(count, Ordering::Relaxed);
        Ok(reply.unwrap_or_default().write_results)
    }

    async fn read<Reply: Message + Default>(&self, rpc: Rpc, request: &impl Message) -> StoreResult<Vec<Reply>> {
        let (body, mut pauses, mut silence_timeout) =
            (framed(request), RETRY_PAUSES.into_iter(), FIRST_SILENCE_TIMEOUT);
        loop {
            self.0.rpcs.fetch_add(1, Ordering::Relaxed);
            // Boxed, since these futures are large and every handler would otherwise hold several.
            let status = match Box::pin(self.0.channel.call(rpc, body.clone(), silence_timeout)).await {
                Ok(replies) => return Ok(replies),
                Err(Failure::Unsent(status) | Failure::Sent(status)) => status,
            };
            if !is_transient(&status) {
                return Err(unavailable(&status));
            }
            let Some(pause) = pauses.next() else { return Err(unavailable(&status)) };
            let factor = if status.code() == Code::ResourceExhausted { OVERLOAD_FACTOR } else { 1 };
            tokio::time::sleep((pause * factor).mul_f64(0.5 + fastrand::f64())).await;
            silence_timeout = SILENCE_TIMEOUT;
        }
    }
}

fn is_transient(status: &Status) -> bool {
    use Code::*;
    matches!(
        status.code(),
        Unavailable | Unknown | Cancelled | Internal | DeadlineExceeded | ResourceExhausted | Aborted
    )
}

fn unpack(document: wire::Document) -> (Path, Stored) {
    let update_time = document.update_time.unwrap_or_default();
    (path_of(&document.name), Stored { fields: document.fields, update_time, decoded: OnceLock::new() })
}

fn path_of(name: &str) -> Path {
    Path(name.split_once("/documents/").map_or(name, |(_, path)| path).to_owned())
}

pub(crate) fn describe_status(status: &Status) -> String {
    format!("{:?}: {}", status.code(), status.message())
}

pub(crate) fn unavailable(status: &Status) -> StoreError {
    StoreError::Unavailable(describe_status(status))
}
