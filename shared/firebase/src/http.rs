//! The HTTP client that every outside call shares.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use reqwest::{Method, RequestBuilder, StatusCode};
use rustls::pki_types::CertificateDer;
use rustls::{ClientConfig, RootCertStore};
use serde::de::DeserializeOwned;

use crate::redact;

pub(crate) const TIMEOUT: Duration = Duration::from_secs(8);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// The longest `Retry-After` that we obey. A longer one is probably a mistake.
pub const LONGEST_PAUSE: Duration = Duration::from_secs(24 * 3_600);
/// A `Retry-After` number of this size or more is a time in epoch milliseconds. A smaller one is a wait in seconds.
const EPOCH_MILLISECONDS_FROM: u64 = 1_000_000_000_000;
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

/// Call first in `main`: two rustls back ends are linked, and with neither chosen the first connection panics.
pub fn install_crypto_provider() {
    // An error only means that it is installed already.
    let _ = rustls::crypto::aws_lc_rs::default_provider().install_default();
}

/// An outside service gave no usable answer. The text quotes the service's error, with any token that we sent removed.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{service} {problem}")]
pub struct Outage {
    pub service: &'static str,
    pub problem: String,
    pub retry_after: Option<Duration>,
}

impl Outage {
    pub fn new(service: &'static str, problem: impl Into<String>) -> Self {
        Self { service, problem: problem.into(), retry_after: None }
    }
}

#[derive(Clone, Default)]
pub struct Http {
    /// Built at first use, to keep it out of a cold start that needs none.
    client: Arc<OnceLock<Option<reqwest::Client>>>,
    extra_root: Option<CertificateDer<'static>>,
}

impl Http {
    /// Trusts one authority besides the public ones.
    pub fn trusting(root: CertificateDer<'static>) -> Self {
        Self { extra_root: Some(root), ..Self::default() }
    }

    pub async fn send(
        &self,
        service: &'static str,
        method: Method,
        url: &str,
        prepare: impl FnOnce(RequestBuilder) -> RequestBuilder,
    ) -> Result<Reply, Outage> {
        let client = self.client.get_or_init(|| self.build()).as_ref();
        let client = client.ok_or_else(|| Outage::new(service, "has no HTTP client"))?;
        let failed = |error: reqwest::Error| {
            if error.is_timeout() {
                return Outage::new(service, "timed out");
            }
            Outage::new(service, format!("could not be reached: {}", redact::error(&error.without_url())))
        };
        let request = prepare(client.request(method, url)).build().map_err(failed)?;
        let sent = request.try_clone();
        let response = client.execute(request).await.map_err(failed)?;
        let (status, headers) = (response.status(), response.headers().clone());
        Ok(Reply { service, sent, status, headers, body: response.bytes().await.map_err(failed)?.into() })
    }

    fn build(&self) -> Option<reqwest::Client> {
        // Roots are compiled in, so the image needs no certificate files and a cold start reads none.
        let mut roots = RootCertStore { roots: webpki_roots::TLS_SERVER_ROOTS.to_vec() };
        roots.add_parsable_certificates(self.extra_root.clone());
        let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
        let tls = ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions().ok()?;
        let mut tls = tls.with_root_certificates(roots).with_no_client_auth();
        tls.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
        let builder =
            reqwest::Client::builder().tls_backend_preconfigured(tls).redirect(reqwest::redirect::Policy::none());
        builder.timeout(TIMEOUT).connect_timeout(CONNECT_TIMEOUT).build().ok()
    }
}

pub struct Reply {
    service: &'static str,
    /// A copy of the request, so that its secrets can be removed from error text.
    sent: Option<reqwest::Request>,
    pub status: StatusCode,
    headers: http::HeaderMap,
    body: Vec<u8>,
}

impl Reply {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// The body of a 200 answer.
    pub fn json<T: DeserializeOwned>(&self) -> Result<T, Outage> {
        if self.status != StatusCode::OK {
            return Err(self.outage());
        }
        serde_json::from_slice(&self.body).map_err(|_| Outage::new(self.service, "gave an answer of an unknown shape"))
    }

    /// The body as JSON, whatever the status. It is null if the body is not JSON.
    pub fn error_body(&self) -> serde_json::Value {
        serde_json::from_slice(&self.body).unwrap_or_default()
    }

    /// This reply as an error, with its status, its redacted text and any `Retry-After`.
    pub fn outage(&self) -> Outage {
        let retry_after = self.retry_after().map(|pause| pause.min(LONGEST_PAUSE));
        let detail = redact::reply(&self.body, self.sent.as_ref());
        let colon = if detail.is_empty() { "" } else { ": " };
        Outage { retry_after, ..Outage::new(self.service, format!("answered {}{colon}{detail}", self.status.as_u16())) }
    }

    /// Reads `Retry-After`, which may be seconds, an HTTP date, or (from Apple) a time in epoch milliseconds.
    fn retry_after(&self) -> Option<Duration> {
        let text = self.header("retry-after")?.trim();
        let until = match text.parse() {
            Ok(seconds) if seconds < EPOCH_MILLISECONDS_FROM => return Some(Duration::from_secs(seconds)),
            Ok(millis) => UNIX_EPOCH.checked_add(Duration::from_millis(millis))?,
            Err(_) => httpdate::parse_http_date(text).ok()?,
        };
        // Measure the wait by the sender's clock, in case ours differs.
        let now = self.header("date").and_then(|date| httpdate::parse_http_date(date).ok());
        until.duration_since(now.unwrap_or_else(SystemTime::now)).ok()
    }
}

/// Escapes text for use as one segment of a URL's path. Returns `None` for `.`, `..` and the empty string, which would
/// change the path.
pub fn path_segment(text: &str) -> Option<String> {
    (!matches!(text, "" | "." | "..")).then(|| utf8_percent_encode(text, ESCAPED).to_string())
}
