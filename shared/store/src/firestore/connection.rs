//! One HTTP/2 connection to Firestore, and gRPC's framing on it.
//!
//! The usual gRPC client hides its connection, so we could not drop one that goes silent. That client also makes three
//! system calls for each request, where this module makes one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use bytes::{Buf, BufMut, Bytes, BytesMut};
use gcloud_sdk::prost::Message;
use gcloud_sdk::tonic::{Code, Status};
use h2::client::SendRequest;
use http::{Request, StatusCode, Uri};
use rustls::pki_types::ServerName;
use rustls::{ClientConfig, RootCertStore};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::sync::OnceCell;
use tokio_rustls::TlsConnector;

/// The length of a gRPC message's prefix: one byte that says whether it is compressed, and four for its length.
const PREFIX_LENGTH: usize = 5;
/// HTTP/2's flow-control window. It fits a page of documents, so a reply never has to wait for a window update.
const WINDOW_SIZE: u32 = 4 << 20;

#[derive(Default)]
pub(crate) struct Connection {
    sender: OnceCell<SendRequest<Bytes>>,
    /// How many replies have begun to arrive.
    reply_count: AtomicU64,
    /// A retired connection takes no new calls, and closes when its last call ends.
    retired: AtomicBool,
}

pub(crate) enum Failure {
    /// Nothing left this process, so even a commit can be tried again.
    Unsent(Status),
    Sent(Status),
}

impl Connection {
    pub fn reply_count(&self) -> u64 {
        self.reply_count.load(Ordering::Relaxed)
    }

    pub fn retire(&self) {
        self.retired.store(true, Ordering::Relaxed);
    }

    pub fn is_retired(&self) -> bool {
        self.retired.load(Ordering::Relaxed)
    }

    /// Makes one call and returns every message of the reply. The first call opens the connection.
    pub async fn call<Reply: Message + Default>(
        &self,
        roots: Option<&RootCertStore>,
        request: Request<()>,
        body: Bytes,
    ) -> Result<Vec<Reply>, Failure> {
        let unsent = |error: &dyn std::error::Error| {
            self.retire();
            Failure::Unsent(Status::unavailable(error.to_string()))
        };
        let sender = self.sender.get_or_try_init(|| Box::pin(connect(request.uri().clone(), roots))).await;
        let mut sender =
            sender.map_err(|error| unsent(&*error))?.clone().ready().await.map_err(|error| unsent(&error))?;
        let (response, mut stream) = sender.send_request(request, false).map_err(|error| unsent(&error))?;
        let broken = |error: h2::Error| {
            if !error.is_reset() {
                self.retire();
            }
            Failure::Sent(Status::unavailable(error.to_string()))
        };
        stream.send_data(body, true).map_err(broken)?;

        let (head, mut stream) = response.await.map_err(broken)?.into_parts();
        self.reply_count.fetch_add(1, Ordering::Relaxed);
        let mut received = BytesMut::new();
        while let Some(chunk) = stream.data().await.transpose().map_err(broken)? {
            let _ = stream.flow_control().release_capacity(chunk.len());
            received.put(chunk);
        }
        // A call that fails at once has its status in the headers.
        let trailers = stream.trailers().await.map_err(broken)?.unwrap_or(head.headers);
        match Status::from_header_map(&trailers) {
            Some(status) if status.code() == Code::Ok => messages(received.freeze()),
            Some(status) => Err(status),
            None if head.status == StatusCode::OK => Err(Status::unavailable("the reply was cut short")),
            None => Err(Status::unavailable(format!("HTTP {}", head.status))),
        }
        .map_err(Failure::Sent)
    }
}

pub(crate) fn framed(message: &impl Message) -> Bytes {
    let length = message.encoded_len();
    let mut frame = Vec::with_capacity(PREFIX_LENGTH + length);
    frame.put_u8(0);
    frame.put_u32(length as u32);
    // Encoding fails only when the buffer is full, and a vector grows.
    let _ = message.encode(&mut frame);
    frame.into()
}

fn messages<Reply: Message + Default>(mut received: Bytes) -> Result<Vec<Reply>, Status> {
    let garbled = || Status::internal("the reply is not whole gRPC messages");
    let mut replies = Vec::new();
    while received.has_remaining() {
        let prefix = received.try_get_u8().ok().zip(received.try_get_u32().ok());
        let plain = prefix.filter(|(compressed, length)| *compressed == 0 && *length as usize <= received.len());
        let (_, length) = plain.ok_or_else(garbled)?;
        replies.push(Reply::decode(received.split_to(length as usize)).map_err(|_| garbled())?);
    }
    Ok(replies)
}

type Error = Box<dyn std::error::Error + Send + Sync>;

/// With no `roots`, TLS trusts the public authorities, which are compiled in.
async fn connect(uri: Uri, roots: Option<&RootCertStore>) -> Result<SendRequest<Bytes>, Error> {
    let host = uri.host().ok_or("the address has no host")?.trim_matches(['[', ']']);
    let secure = uri.scheme_str() == Some("https");
    let socket = TcpStream::connect((host, uri.port_u16().unwrap_or(if secure { 443 } else { 80 }))).await?;
    socket.set_nodelay(true)?;
    if !secure {
        return handshake(Box::new(socket)).await;
    }
    let roots = roots.cloned().unwrap_or_else(|| RootCertStore { roots: webpki_roots::TLS_SERVER_ROOTS.to_vec() });
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let tls = ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
    let mut tls = tls.with_root_certificates(roots).with_no_client_auth();
    tls.alpn_protocols = vec![b"h2".to_vec()];
    let name = ServerName::try_from(host.to_owned())?;
    handshake(Box::new(TlsConnector::from(Arc::new(tls)).connect(name, socket).await?)).await
}

trait Socket: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Socket for T {}

async fn handshake(socket: Box<dyn Socket>) -> Result<SendRequest<Bytes>, Error> {
    let mut settings = h2::client::Builder::new();
    settings.initial_window_size(WINDOW_SIZE).initial_connection_window_size(WINDOW_SIZE).enable_push(false);
    let (sender, driver) = settings.handshake(socket).await?;
    // The driver's error can be dropped, because each call that it affects fails too.
    tokio::spawn(async move { drop(driver.await) });
    Ok(sender)
}
