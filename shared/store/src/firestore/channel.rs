//! The pool of connections to Firestore. It grows with the load, and drops a connection that has gone silent.

use std::pin::pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use bytes::Bytes;
use gcloud_sdk::google_cloud_auth::credentials::{CacheableResource, Credentials};
use gcloud_sdk::prost::Message;
use gcloud_sdk::tonic::Status;
use http::header::{CONTENT_TYPE, TE, USER_AGENT};
use http::{Extensions, HeaderValue, Method, Request, Uri};
use rustls::RootCertStore;
use tokio::time::timeout;

use crate::firestore::connection::{Connection, Failure};

/// Firestore runs this many calls at once on a connection, and queues the rest.
const CALLS_PER_CONNECTION: usize = 100;
const MOST_CONNECTIONS: usize = 16;
const TOKEN_TIMEOUT: Duration = Duration::from_secs(8);
/// How long a call may wait while its connection is still answering other calls.
const CALL_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub(crate) enum Rpc {
    BatchGet,
    Query,
    Commit,
    Count,
}

pub(crate) struct Channel {
    /// The URL of each call, in the order of [`Rpc`].
    addresses: [Option<Uri>; 4],
    database: Option<HeaderValue>,
    credentials: Credentials,
    roots: Option<RootCertStore>,
    connections: Mutex<Vec<Arc<Connection>>>,
}

impl Channel {
    pub fn new(url: &str, database: &str, credentials: Credentials, roots: Option<RootCertStore>) -> Self {
        let address = |name| format!("{}/google.firestore.v1.Firestore/{name}", url.trim_end_matches('/')).parse().ok();
        Self {
            addresses: ["BatchGetDocuments", "RunQuery", "Commit", "RunAggregationQuery"].map(address),
            database: database.parse().ok(),
            credentials,
            roots,
            connections: Mutex::default(),
        }
    }

    /// Makes one call. If no reply to any call arrives on the connection for `silence_timeout`, the call fails and the
    /// connection is dropped. Keepalives cannot detect this, because they stop while an instance is frozen.
    pub async fn call<Reply: Message + Default>(
        &self,
        rpc: Rpc,
        body: Bytes,
        silence_timeout: Duration,
    ) -> Result<Vec<Reply>, Failure> {
        let request = self.request(rpc).await.map_err(Failure::Unsent)?;
        let (connection, began) = (self.connection(), Instant::now());
        let mut reply = pin!(connection.call(self.roots.as_ref(), request, body));
        while began.elapsed() < CALL_TIMEOUT {
            let replies_before = connection.reply_count();
            match timeout(silence_timeout, &mut reply).await {
                Ok(outcome) => return outcome,
                Err(_) if connection.reply_count() != replies_before => {}
                Err(_) => {
                    // Whatever broke this connection has probably broken the idle ones too, so drop them.
                    self.pool().retain(|other| Arc::strong_count(other) > 1);
                    connection.retire();
                    return Err(Failure::Sent(Status::deadline_exceeded("the connection went silent")));
                }
            }
        }
        Err(Failure::Sent(Status::deadline_exceeded("no reply")))
    }

    async fn request(&self, rpc: Rpc) -> Result<Request<()>, Status> {
        let target = self.addresses[rpc as usize].clone().zip(self.database.clone());
        let (address, database) =
            target.ok_or_else(|| Status::invalid_argument("the address or project is malformed"))?;
        let mut headers = match timeout(TOKEN_TIMEOUT, self.credentials.headers(Extensions::new())).await {
            Ok(Ok(CacheableResource::New { data, .. })) => data,
            Ok(Err(error)) => {
                let cause = std::error::Error::source(&error).map_or_else(|| error.to_string(), ToString::to_string);
                return Err(Status::unauthenticated(cause));
            }
            _ => return Err(Status::unauthenticated("no access token came in time")),
        };
        headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/grpc"));
        headers.insert(TE, HeaderValue::from_static("trailers"));
        headers.insert(USER_AGENT, HeaderValue::from_static("octane-access"));
        headers.insert("google-cloud-resource-prefix", database);
        let mut request = Request::new(());
        (*request.method_mut(), *request.uri_mut(), *request.headers_mut()) = (Method::POST, address, headers);
        Ok(request)
    }

    fn pool(&self) -> MutexGuard<'_, Vec<Arc<Connection>>> {
        self.connections.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Picks the first connection that has room. If none has, opens another, or picks the least busy when the pool is
    /// full. Each call holds an `Arc` of its connection, so the reference count measures the load.
    fn connection(&self) -> Arc<Connection> {
        let mut pool = self.pool();
        pool.retain(|connection| !connection.is_retired());
        let with_room = pool.iter().find(|connection| Arc::strong_count(connection) <= CALLS_PER_CONNECTION);
        let chosen = match with_room {
            None if pool.len() >= MOST_CONNECTIONS => {
                pool.iter().min_by_key(|connection| Arc::strong_count(connection))
            }
            with_room => with_room,
        };
        match chosen {
            Some(connection) => connection.clone(),
            None => {
                let connection = Arc::new(Connection::default());
                pool.push(connection.clone());
                connection
            }
        }
    }
}
