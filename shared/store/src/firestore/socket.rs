//! A socket that sends a whole call in one system call.
//!
//! The gRPC client flushes three times for each call: after its headers, its message and its end. Those system calls
//! would cost more than all of our own work on it.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use http::Uri;
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncWrite, BufWriter, Join, join};
use tokio::net::tcp::{OwnedReadHalf, OwnedWriteHalf};
use tower::{BoxError, ServiceExt};

/// The time allowed for TCP, and again for TLS. A call that could not connect is sent again, even a commit.
pub(crate) const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);

pub(crate) async fn connect(address: Uri) -> Result<TokioIo<Join<OwnedReadHalf, LateFlush>>, BoxError> {
    let mut tcp = HttpConnector::new();
    // The gRPC client adds TLS itself.
    tcp.enforce_http(false);
    tcp.set_nodelay(true);
    tcp.set_connect_timeout(Some(CONNECT_TIMEOUT));
    let (reader, writer) = tcp.oneshot(address).await?.into_inner().into_split();
    Ok(TokioIo::new(join(reader, LateFlush { writer: BufWriter::new(writer), has_new_bytes: false })))
}

/// Before it flushes, it lets the other ready tasks run, until they have nothing more to write.
pub(crate) struct LateFlush {
    writer: BufWriter<OwnedWriteHalf>,
    has_new_bytes: bool,
}

impl AsyncWrite for LateFlush {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.has_new_bytes = true;
        Pin::new(&mut self.writer).poll_write(context, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        if std::mem::take(&mut self.has_new_bytes) {
            context.waker().wake_by_ref();
            return Poll::Pending;
        }
        Pin::new(&mut self.writer).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.writer).poll_shutdown(context)
    }
}
