//! A plain HTTP server, as Cloud Run wants.

use std::io;
use std::sync::Arc;

use axum::serve::ListenerExt;
use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};

use crate::app::App;
use crate::hosts::http::router;

/// On SIGTERM or SIGINT it stops accepting, and returns once the requests in hand are answered.
pub async fn serve(app: Arc<App>) -> io::Result<()> {
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    let listener = TcpListener::bind((app.host.as_str(), app.port)).await?;
    let address = listener.local_addr()?;
    tracing::info!(port = address.port(), "listening on http://{address}");
    let listener = listener.tap_io(|connection| {
        // Only latency is lost if this fails.
        let _ = connection.set_nodelay(true);
    });
    let stop = async move {
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
        tracing::info!("draining");
    };
    axum::serve(listener, router(app.clone())).with_graceful_shutdown(stop).await?;
    app.unattended.closed().await;
    Ok(())
}
