//! Everything else here is plain HTTP, which would never show a TLS stack that fails at its first connection.

use std::sync::Arc;

use axum::http::{HeaderMap, Response};
use octane_firebase::credentials::GoogleCredentials;
use octane_firebase::http::{Http, install_crypto_provider};
use octane_store::{Store, StoreError, queries};
use reqwest::Method;
use rustls::pki_types::{CertificateDer, PrivatePkcs8KeyDer};
use rustls::{RootCertStore, ServerConfig};
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::server::TlsStream;

/// Gives its URL and its own certificate.
async fn serve<Answer: Future<Output = ()> + Send + 'static>(
    protocol: &str,
    answer: fn(TlsStream<TcpStream>) -> Answer,
) -> (String, CertificateDer<'static>) {
    install_crypto_provider();
    let identity = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let certificate = identity.cert.der().clone();
    let key = PrivatePkcs8KeyDer::from(identity.signing_key.serialize_der());
    let config = ServerConfig::builder_with_provider(rustls::crypto::CryptoProvider::get_default().unwrap().clone());
    let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    let mut config = config.with_single_cert(vec![certificate.clone()], key.into()).unwrap();
    config.alpn_protocols = vec![protocol.into()];
    let acceptor = TlsAcceptor::from(Arc::new(config));
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("https://{}", listener.local_addr().unwrap());
    tokio::spawn(async move {
        while let Ok((connection, _)) = listener.accept().await {
            if let Ok(stream) = acceptor.accept(connection).await {
                tokio::spawn(answer(stream));
            }
        }
    });
    (url, certificate)
}

#[tokio::test]
async fn the_http_client_completes_a_handshake_with_a_trusted_server_only() {
    let (url, certificate) = serve("http/1.1", |mut stream| async move {
        assert_ne!(stream.read(&mut [0; 1_024]).await.unwrap(), 0);
        stream.write_all(b"HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\n{}").await.unwrap();
        stream.shutdown().await.unwrap();
    })
    .await;
    let reply = Http::trusting(certificate).send("test", Method::GET, &url, |request| request).await.unwrap();
    assert_eq!(reply.json::<Value>().unwrap(), json!({}));
    assert!(Http::default().send("test", Method::GET, &url, |request| request).await.is_err());
}

#[tokio::test]
async fn the_store_speaks_grpc_to_a_trusted_server_only() {
    let (url, certificate) = serve("h2", |stream| async move {
        assert_eq!(stream.get_ref().1.alpn_protocol(), Some(&b"h2"[..]));
        let mut connection = h2::server::handshake(stream).await.unwrap();
        while let Some(Ok((request, mut respond))) = connection.accept().await {
            assert_eq!(request.uri().path(), "/google.firestore.v1.Firestore/RunQuery");
            assert_eq!(request.headers()["authorization"], "Bearer owner");
            let success = HeaderMap::from_iter([("grpc-status".parse().unwrap(), 0.into())]);
            respond.send_response(Response::new(()), false).unwrap().send_trailers(success).unwrap();
        }
    })
    .await;
    let credentials = || GoogleCredentials::emulator_owner().for_firestore();
    let mut roots = RootCertStore::empty();
    roots.add(certificate).unwrap();
    let query = queries::accounts_by_name("a");
    assert!(Store::trusting(Some(roots), "demo-tls", &url, credentials()).scan(&query, 1).await.unwrap().is_empty());
    let untrusted = Store::new("demo-tls", &url, credentials()).scan(&query, 1).await;
    assert!(matches!(untrusted, Err(StoreError::Unavailable(_))));
}
