//! The connections to Firestore. The pool grows with the load, and lets go of connections that may be dead.
//!
//! Pings cannot find a dead connection. They stop while an instance is frozen, and a server may hang up on a client that
//! sends several during one slow call.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use gcloud_sdk::google::firestore::v1::firestore_client::FirestoreClient;
use rustls::RootCertStore;
use tokio::time::{Instant, sleep};
use tonic::Status;
use tonic::transport::{Channel, ClientTlsConfig, Endpoint};

use crate::firestore::socket;

pub(crate) type Client = FirestoreClient<Channel>;

/// Firestore runs this many calls at once on a connection, and queues the rest.
const CALLS_PER_CONNECTION: usize = 100;
const MOST_CONNECTIONS: usize = 16;
/// A connection is silent if a call has waited this long, and no other call has had a reply meanwhile.
pub(crate) const SILENCE: Duration = Duration::from_secs(2);
/// A connection that has been idle for longer is not used again, since the network may have forgotten it.
const LONGEST_IDLE: Duration = Duration::from_secs(60);

pub(crate) struct Pool {
    url: String,
    roots: Option<RootCertStore>,
    connections: Mutex<Vec<Arc<Connection>>>,
}

pub(crate) struct Connection {
    pub client: Client,
    last_reply: Mutex<Instant>,
}

impl Connection {
    pub fn record_reply(&self) {
        *lock(&self.last_reply) = Instant::now();
    }

    fn is_quiet_for(&self, time: Duration) -> bool {
        lock(&self.last_reply).elapsed() >= time
    }
}

impl Pool {
    /// With no `roots`, TLS trusts the public authorities, which are compiled in.
    pub fn new(url: &str, roots: Option<RootCertStore>) -> Self {
        Self { url: url.to_owned(), roots, connections: Mutex::default() }
    }

    /// The first connection that has room, else a new one, else the least busy. Each call holds an `Arc` of its
    /// connection, so the reference count measures the load.
    pub fn connection(&self) -> Result<Arc<Connection>, Status> {
        let mut all = lock(&self.connections);
        all.retain(|connection| !connection.is_quiet_for(LONGEST_IDLE));
        let with_room = all.iter().find(|connection| Arc::strong_count(connection) <= CALLS_PER_CONNECTION);
        let least_busy = || all.get(..MOST_CONNECTIONS)?.iter().min_by_key(|connection| Arc::strong_count(connection));
        if let Some(connection) = with_room.or_else(least_busy) {
            return Ok(connection.clone());
        }
        let endpoint = self.endpoint().map_err(|_| Status::invalid_argument("Firestore's address is malformed"))?;
        let client = FirestoreClient::new(endpoint.connect_with_connector_lazy(tower::service_fn(socket::connect)));
        let connection = Arc::new(Connection { client, last_reply: Mutex::new(Instant::now()) });
        all.push(connection.clone());
        Ok(connection)
    }

    /// Waits for `patience`, and then until the connection is silent. New calls then get new connections, since whatever
    /// broke this one has probably broken the others too. Calls under way keep theirs, as Firestore may only be slow.
    pub async fn watch(&self, connection: &Arc<Connection>, patience: Duration) {
        sleep(patience).await;
        while !connection.is_quiet_for(SILENCE) {
            sleep(SILENCE / 2).await;
        }
        let mut all = lock(&self.connections);
        if all.iter().any(|other| Arc::ptr_eq(other, connection)) {
            all.clear();
        }
    }

    fn endpoint(&self) -> Result<Endpoint, tonic::transport::Error> {
        let endpoint = Endpoint::from_shared(self.url.clone())?.user_agent("octane-access")?;
        if endpoint.uri().scheme_str() != Some("https") {
            return Ok(endpoint);
        }
        let tls = ClientTlsConfig::new().timeout(socket::CONNECT_TIMEOUT);
        endpoint.tls_config(match &self.roots {
            Some(store) => tls.trust_anchors(store.roots.clone()),
            None => tls.with_webpki_roots(),
        })
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
