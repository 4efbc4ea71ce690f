//! The four Firestore calls that this project makes, through the generated gRPC client.

use std::any::Any;
use std::pin::pin;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use futures::TryStreamExt;
use gcloud_sdk::google::firestore::v1::batch_get_documents_response::Result as Found;
use gcloud_sdk::google::firestore::v1::{
    self as wire, BatchGetDocumentsRequest, CommitRequest, RunQueryRequest, Write, WriteResult,
};
use gcloud_sdk::google_cloud_auth::credentials::{CacheableResource, Credentials};
use gcloud_sdk::prost_types::Timestamp;
use http::{Extensions, HeaderValue};
use rustls::RootCertStore;
use serde::Serialize;
use tokio::time::{Instant, timeout};
use tonic::metadata::MetadataMap;
use tonic::{Request, Response, Status, Streaming};

use crate::firestore::codec::Fields;
use crate::firestore::pool::{Client, Connection, Pool, SILENCE};
use crate::firestore::{deadline, retry};
use crate::{Path, ReadTime, StoreError, StoreResult};

/// The id of the database that a project has unless it names another.
pub const DEFAULT_DATABASE: &str = "(default)";
const TOKEN_TIMEOUT: Duration = Duration::from_secs(8);

/// The calls made to Firestore since the process began, and the document reads and writes that it bills for them.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Usage {
    pub rpcs: u64,
    pub reads: u64,
    pub writes: u64,
    /// How many of `rpcs` were copies of a read that had no answer yet.
    pub copies: u64,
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
    pool: Pool,
    credentials: Credentials,
    database: String,
    root: String,
    rpcs: AtomicU64,
    reads: AtomicU64,
    writes: AtomicU64,
    copies: AtomicU64,
}

impl Store {
    /// A client of the project's default database. It connects at first use, so an outage at start-up is answered like
    /// any other.
    pub fn new(project_id: &str, url: &str, credentials: Credentials) -> Self {
        Self::named(project_id, DEFAULT_DATABASE, url, credentials)
    }

    /// Like [`Store::new`], for the database with this id.
    pub fn named(project_id: &str, database_id: &str, url: &str, credentials: Credentials) -> Self {
        Self::over(Pool::new(url, None), project_id, database_id, credentials)
    }

    /// Like [`Store::new`], but if `roots` is given, TLS trusts those certificates instead of the public authorities.
    pub fn trusting(roots: Option<RootCertStore>, project_id: &str, url: &str, credentials: Credentials) -> Self {
        Self::over(Pool::new(url, roots), project_id, DEFAULT_DATABASE, credentials)
    }

    fn over(pool: Pool, project_id: &str, database_id: &str, credentials: Credentials) -> Self {
        let database = format!("projects/{project_id}/databases/{database_id}");
        let root = format!("{database}/documents");
        let (rpcs, reads, writes, copies) = Default::default();
        Self(Arc::new(Inner { pool, credentials, database, root, rpcs, reads, writes, copies }))
    }

    pub fn usage(&self) -> Usage {
        let total = |counter: &AtomicU64| counter.load(Ordering::Relaxed);
        let Inner { rpcs, reads, writes, copies, .. } = &*self.0;
        Usage { rpcs: total(rpcs), reads: total(reads), writes: total(writes), copies: total(copies) }
    }

    pub(crate) fn name_of(&self, path: &Path) -> String {
        if path.0.is_empty() { self.0.root.clone() } else { [&self.0.root, "/", &path.0].concat() }
    }

    pub(crate) async fn batch_get(&self, paths: &[Path]) -> StoreResult<(Vec<(Path, Option<Stored>)>, ReadTime)> {
        let sent = Instant::now();
        let request = || BatchGetDocumentsRequest {
            database: self.0.database.clone(),
            documents: paths.iter().map(|path| self.name_of(path)).collect(),
            ..Default::default()
        };
        let send = |mut client: Client, request| async move { client.batch_get_documents(request).await };
        let replies = self.read(("database", &self.0.database), &request, &send, SILENCE).await?;
        let read_time = ReadTime::new(replies.last().and_then(|reply| reply.read_time), sent);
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
        Ok((found, read_time))
    }

    pub(crate) async fn run_query(&self, request: &RunQueryRequest) -> StoreResult<(Vec<(Path, Stored)>, ReadTime)> {
        let sent = Instant::now();
        let send = |mut client: Client, request| async move { client.run_query(request).await };
        let replies = self.read(("parent", &request.parent), &|| request.clone(), &send, SILENCE).await?;
        let read_time = ReadTime::new(replies.iter().rev().find_map(|reply| reply.read_time), sent);
        let rows: Vec<_> = replies.into_iter().filter_map(|reply| reply.document).map(unpack).collect();
        self.0.reads.fetch_add(rows.len().max(1) as u64, Ordering::Relaxed);
        Ok((rows, read_time))
    }

    pub(crate) async fn run_count(&self, request: &wire::RunAggregationQueryRequest) -> StoreResult<usize> {
        let send = |mut client: Client, request| async move { client.run_aggregation_query(request).await };
        let replies = self.read(("parent", &request.parent), &|| request.clone(), &send, SILENCE).await?;
        self.0.reads.fetch_add(1, Ordering::Relaxed);
        let mut results =
            replies.into_iter().filter_map(|reply| reply.result?.aggregate_fields.into_values().next()?.value_type);
        match results.next() {
            Some(wire::value::ValueType::IntegerValue(count)) => Ok(usize::try_from(count).unwrap_or(0)),
            _ => Err(StoreError::Unavailable("the reply has no count".to_owned())),
        }
    }

    /// A commit is sent again only if it provably never ran. If its reply is lost, only the caller's `requestId` can
    /// tell whether it was applied.
    pub(crate) async fn commit(&self, writes: Vec<Write>) -> Result<Vec<WriteResult>, Status> {
        let commit = CommitRequest { database: self.0.database.clone(), writes, ..Default::default() };
        let attempt = || async {
            let (request, connection) = self.prepare(("database", &commit.database), commit.clone()).await?;
            let mut client = connection.client.clone();
            let mut reply = pin!(client.commit(request));
            let outcome = tokio::select! {
                outcome = &mut reply => outcome,
                () = self.0.pool.watch(&connection, SILENCE) => reply.await,
            };
            outcome.inspect(|_| connection.record_reply())
        };
        let reply = retry::with_back_off(retry::never_ran, attempt).await?;
        self.0.writes.fetch_add(commit.writes.len() as u64, Ordering::Relaxed);
        Ok(reply.into_inner().write_results)
    }

    /// Gives every message of a read's reply. A dead connection looks just like a slow answer. So if the connection is
    /// still silent after `patience`, a copy of the read starts beside it. The copy counts only if it succeeds first.
    /// It has its own retries, and twice the patience, so that a slow Firestore gets only a few copies.
    async fn read<Message, Reply, F: Future<Output = Result<Response<Streaming<Reply>>, Status>>>(
        &self,
        route: (&str, &str),
        message: &impl Fn() -> Message,
        send: &impl Fn(Client, Request<Message>) -> F,
        patience: Duration,
    ) -> StoreResult<Vec<Reply>> {
        let attempt = || async {
            let (request, connection) = self.prepare(route, message()).await?;
            let reply = receive(&connection, send(connection.client.clone(), request));
            let copy = async {
                self.0.pool.watch(&connection, patience).await;
                self.0.copies.fetch_add(1, Ordering::Relaxed);
                Box::pin(self.read(route, message, send, patience * 2)).await
            };
            tokio::select! { biased; outcome = reply => outcome, Ok(replies) = copy => Ok(replies) }
        };
        retry::with_back_off(retry::may_pass, attempt).await.map_err(|status| unavailable(&status))
    }

    /// Gives a call its headers and its connection. `route` is the field that Google routes the call by, and its value.
    async fn prepare<Message>(
        &self,
        (field, resource): (&str, &str),
        message: Message,
    ) -> Result<(Request<Message>, Arc<Connection>), Status> {
        let mut headers = match timeout(TOKEN_TIMEOUT, self.0.credentials.headers(Extensions::new())).await {
            Ok(Ok(CacheableResource::New { data, .. })) => data,
            Ok(Err(error)) => {
                let cause = std::error::Error::source(&error).map_or_else(|| error.to_string(), ToString::to_string);
                return Err(Status::unauthenticated(cause));
            }
            _ => return Err(Status::unauthenticated("no access token came in time")),
        };
        // Our paths hold nothing else that needs escaping in a query string.
        let route = [field, "=", &resource.replace('/', "%2F")].concat();
        for (name, text) in [("x-goog-request-params", &route), ("google-cloud-resource-prefix", &self.0.database)] {
            let text = HeaderValue::try_from(text).map_err(|_| Status::invalid_argument("the project is malformed"))?;
            headers.insert(name, text);
        }
        let time_left = deadline::time_left();
        if time_left.is_zero() {
            return Err(retry::out_of_time());
        }
        let mut request = Request::from_parts(MetadataMap::from_headers(headers), Extensions::new(), message);
        request.set_timeout(time_left);
        self.0.rpcs.fetch_add(1, Ordering::Relaxed);
        Ok((request, self.0.pool.connection()?))
    }
}

async fn receive<Reply>(
    connection: &Connection,
    reply: impl Future<Output = Result<Response<Streaming<Reply>>, Status>>,
) -> Result<Vec<Reply>, Status> {
    let stream = reply.await?.into_inner();
    connection.record_reply();
    stream.try_collect().await
}

fn unpack(document: wire::Document) -> (Path, Stored) {
    let update_time = document.update_time.unwrap_or_default();
    (path_of(&document.name), Stored { fields: document.fields, update_time, decoded: OnceLock::new() })
}

/// A name is `projects/P/databases/D/documents/` and then the path.
fn path_of(name: &str) -> Path {
    Path(name.splitn(6, '/').last().unwrap_or_default().to_owned())
}

pub(crate) fn unavailable(status: &Status) -> StoreError {
    StoreError::Unavailable(retry::describe(status))
}
