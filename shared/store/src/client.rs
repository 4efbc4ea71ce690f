//! The three Firestore calls that this project makes. The raw client is outside the `firestore` crate's semver
//! promise, so it is used in this file alone.

use std::any::Any;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use firestore::{FirestoreDb, FirestoreDbOptions};
use gcloud_sdk::google::firestore::v1::batch_get_documents_response::Result as Found;
use gcloud_sdk::google::firestore::v1::{
    self as wire, BatchGetDocumentsRequest, CommitRequest, RunQueryRequest, Write,
};
use gcloud_sdk::google_cloud_auth::credentials::Credentials;
use gcloud_sdk::prost_types::Timestamp;
use gcloud_sdk::tonic::{Code, Status};
use serde::Serialize;
use tokio::sync::OnceCell;

use crate::codec::Fields;
use crate::{Path, StoreError, StoreResult};

const CALL_TIMEOUT: Duration = Duration::from_secs(5);

/// Firestore calls, and documents as Firestore bills them, since the process began.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Usage {
    pub rpcs: u64,
    pub reads: u64,
    pub writes: u64,
}

pub(crate) struct Stored {
    pub fields: Fields,
    pub update_time: Timestamp,
    /// What the fields were first decoded to.
    pub decoded: OnceLock<Box<dyn Any + Send + Sync>>,
}

#[derive(Clone)]
pub struct Store(Arc<Inner>);

struct Inner {
    options: FirestoreDbOptions,
    credentials: Credentials,
    database: String,
    root: String,
    connection: OnceCell<FirestoreDb>,
    rpcs: AtomicU64,
    reads: AtomicU64,
    writes: AtomicU64,
}

impl Store {
    /// Connects at first use, so an outage at start-up is answered like any other.
    pub fn new(project_id: &str, url: &str, credentials: Credentials) -> Self {
        let database = format!("projects/{project_id}/databases/(default)");
        Self(Arc::new(Inner {
            options: FirestoreDbOptions::new(project_id.to_owned()).with_firebase_api_url(url.to_owned()),
            credentials,
            root: format!("{database}/documents"),
            database,
            connection: OnceCell::new(),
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
        if path.0.is_empty() { self.0.root.clone() } else { format!("{}/{}", self.0.root, path.0) }
    }

    pub(crate) async fn batch_get(&self, paths: &[Path]) -> StoreResult<Vec<(Path, Option<Stored>)>> {
        let found = retry_read(|| self.call(self.try_batch_get(paths))).await?;
        self.0.reads.fetch_add(paths.len() as u64, Ordering::Relaxed);
        Ok(found)
    }

    pub(crate) async fn run_query(&self, request: RunQueryRequest) -> StoreResult<Vec<(Path, Stored)>> {
        let rows = retry_read(|| self.call(self.try_query(request.clone()))).await?;
        self.0.reads.fetch_add(rows.len().max(1) as u64, Ordering::Relaxed);
        Ok(rows)
    }

    /// Never retried here: after a lost reply, only the caller's `requestId` can tell whether it landed.
    pub(crate) async fn commit(&self, writes: Vec<Write>) -> StoreResult<()> {
        let count = writes.len() as u64;
        let request = CommitRequest { database: self.0.database.clone(), writes, ..Default::default() };
        let outcome = self.call(async { self.db().await?.client().get().commit(request).await }).await;
        outcome.map_err(|status| match status.code() {
            Code::FailedPrecondition | Code::AlreadyExists | Code::NotFound | Code::Aborted => StoreError::Conflict,
            _ => unavailable(&status),
        })?;
        self.0.writes.fetch_add(count, Ordering::Relaxed);
        Ok(())
    }

    async fn try_batch_get(&self, paths: &[Path]) -> Result<Vec<(Path, Option<Stored>)>, Status> {
        let documents = paths.iter().map(|path| self.name_of(path)).collect();
        let request = BatchGetDocumentsRequest { database: self.0.database.clone(), documents, ..Default::default() };
        let mut replies = self.db().await?.client().get().batch_get_documents(request).await?.into_inner();
        let mut found = Vec::with_capacity(paths.len());
        while let Some(reply) = replies.message().await? {
            found.extend(reply.result.map(|result| match result {
                Found::Found(document) => {
                    let (path, stored) = self.unpack(document);
                    (path, Some(stored))
                }
                Found::Missing(name) => (self.path_of(&name), None),
            }));
        }
        // A document left out must never be taken for an absent one.
        if found.len() == paths.len() { Ok(found) } else { Err(Status::unavailable("the reply was cut short")) }
    }

    async fn try_query(&self, request: RunQueryRequest) -> Result<Vec<(Path, Stored)>, Status> {
        let mut replies = self.db().await?.client().get().run_query(request).await?.into_inner();
        let mut rows = Vec::new();
        while let Some(reply) = replies.message().await? {
            rows.extend(reply.document.map(|document| self.unpack(document)));
        }
        Ok(rows)
    }

    async fn call<T>(&self, call: impl Future<Output = Result<T, Status>>) -> Result<T, Status> {
        self.0.rpcs.fetch_add(1, Ordering::Relaxed);
        // Boxed, since these futures are large and every handler would otherwise hold several.
        tokio::time::timeout(CALL_TIMEOUT, Box::pin(call)).await.map_err(|_| Status::deadline_exceeded("no reply"))?
    }

    async fn db(&self) -> Result<&FirestoreDb, Status> {
        let connect = || Box::pin(FirestoreDb::with_options_auth(self.0.options.clone(), self.0.credentials.clone()));
        self.0.connection.get_or_try_init(connect).await.map_err(|error| Status::unavailable(error.to_string()))
    }

    fn unpack(&self, document: wire::Document) -> (Path, Stored) {
        let stored = Stored {
            fields: document.fields,
            update_time: document.update_time.unwrap_or_default(),
            decoded: OnceLock::new(),
        };
        (self.path_of(&document.name), stored)
    }

    fn path_of(&self, name: &str) -> Path {
        Path(name.split_once("/documents/").map_or(name, |(_, path)| path).to_owned())
    }
}

/// One more try covers a connection that went stale while the instance was idle or frozen.
async fn retry_read<T, F: Future<Output = Result<T, Status>>>(read: impl Fn() -> F) -> StoreResult<T> {
    match read().await {
        Err(status)
            if matches!(status.code(), Code::Unavailable | Code::Unknown | Code::Cancelled | Code::Internal) =>
        {
            read().await
        }
        outcome => outcome,
    }
    .map_err(|status| unavailable(&status))
}

fn unavailable(status: &Status) -> StoreError {
    StoreError::Unavailable(format!("{:?}: {}", status.code(), status.message()))
}
