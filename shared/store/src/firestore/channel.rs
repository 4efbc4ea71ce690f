//! The connections to Firestore: enough of them for a crowd, and none that has gone silent.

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

/// Firestore queues any more than this on one connection.
const CALLS_PER_CONNECTION: usize = 100;
const MOST_CONNECTIONS: usize = 16;
const TOKEN_PATIENCE: Duration = Duration::from_secs(8);
/// For a call on a connection that is answering others.
const LONGEST_CALL: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub(crate) enum Rpc {
    BatchGet,
    Query,
    Commit,
    Count,
}

pub(crate) struct Channel {
    /// In the order of [`Rpc`].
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

    /// A connection on which nothing at all is heard for `patience` is given up, along with this call. Keepalives
    /// would not do, since they stop while an instance is frozen.
    pub async fn call<Reply: Message + Default>(
        &self,
        rpc: Rpc,
        body: Bytes,
        patience: Duration,
    ) -> Result<Vec<Reply>, Failure> {
        let request = self.request(rpc).await.map_err(Failure::Unsent)?;
        let (connection, began) = (self.connection(), Instant::now());
        let mut reply = pin!(connection.call(self.roots.as_ref(), request, body));
        while began.elapsed() < LONGEST_CALL {
            let heard = connection.heard();
            match timeout(patience, &mut reply).await {
                Ok(outcome) => return outcome,
                Err(_) if connection.heard() != heard => {}
                Err(_) => {
                    // Whatever silenced it has most likely silenced the idle ones too.
                    self.open().retain(|other| Arc::strong_count(other) > 1);
                    connection.retire();
                    return Err(Failure::Sent(Status::deadline_exceeded("the connection went silent")));
                }
            }
        }
        Err(Failure::Sent(Status::deadline_exceeded("no reply")))
    }

    async fn request(&self, rpc: Rpc) -> Result<Request<()>, Status> {
        let place = self.addresses[rpc as usize].clone().zip(self.database.clone());
        let (address, database) =
            place.ok_or_else(|| Status::invalid_argument("the address or project is malformed"))?;
        let mut headers = match timeout(TOKEN_PATIENCE, self.credentials.headers(Extensions::new())).await {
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

    fn open(&self) -> MutexGuard<'_, Vec<Arc<Connection>>> {
        self.connections.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The first with room. Each call holds a reference, so those count its load.
    fn connection(&self) -> Arc<Connection> {
        let mut open = self.open();
        open.retain(|connection| !connection.is_retired());
        let with_room = open.iter().find(|connection| Arc::strong_count(connection) <= CALLS_PER_CONNECTION);
        let least_busy = || open.iter().min_by_key(|open| Arc::strong_count(open));
        match with_room.or_else(|| least_busy().filter(|_| open.len() >= MOST_CONNECTIONS)) {
            Some(connection) => connection.clone(),
            None => {
                let connection = Arc::new(Connection::default());
                open.push(connection.clone());
                connection
            }
        }
    }
}
