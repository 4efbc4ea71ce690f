//! Our own credentials for Google's APIs.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use gcloud_sdk::google_cloud_auth::credentials::{
    AccessTokenCredentials, CacheableResource, Credentials, CredentialsProvider, EntityTag, external_account, mds,
};
use gcloud_sdk::google_cloud_auth::errors::CredentialsError;
use gcp_auth::{CustomServiceAccount, TokenProvider};
use http::header::AUTHORIZATION;
use http::{Extensions, HeaderMap, HeaderValue};
use serde_json::Value;
use tokio::sync::{Mutex, OnceCell};

use crate::http::{Http, Outage, Reply, TIMEOUT};
use crate::redact;

const SCOPES: [&str; 2] =
    ["https://www.googleapis.com/auth/cloud-platform", "https://www.googleapis.com/auth/androidpublisher"];
const REBUILD_PAUSE: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub struct GoogleCredentials(Arc<Source>);

enum Source {
    /// The token that Firebase's emulators take as an administrator's.
    EmulatorOwner,
    Key(Box<CustomServiceAccount>),
    /// Google's own library, for the two things that gcp_auth lacks: federation from AWS, and a token with Play's scope
    /// from the metadata server.
    Library(RecoveringCredentials),
    Discovered(OnceCell<Arc<dyn TokenProvider>>),
}

/// Credentials that recover from a failure. Google's library stops refreshing for good after one refusal, as happens
/// while a new IAM grant is still taking effect. So after any failure the credentials are built again, at most once in
/// each [`REBUILD_PAUSE`].
struct RecoveringCredentials {
    build: Box<dyn Fn() -> Option<AccessTokenCredentials> + Send + Sync>,
    /// The credentials in use, and when they were built.
    current: Mutex<(AccessTokenCredentials, Instant)>,
}

impl RecoveringCredentials {
    fn new(build: impl Fn() -> Option<AccessTokenCredentials> + Send + Sync + 'static) -> Option<Self> {
        Some(Self { current: Mutex::new((build()?, Instant::now())), build: Box::new(build) })
    }

    async fn access_token(&self) -> Result<String, CredentialsError> {
        let credentials = self.current.lock().await.0.clone();
        let token = credentials.access_token().await;
        let mut current = self.current.lock().await;
        if token.is_err()
            && current.1.elapsed() >= REBUILD_PAUSE
            && let Some(fresh) = (self.build)()
        {
            *current = (fresh, Instant::now());
        }
        token.map(|token| token.token)
    }
}

impl GoogleCredentials {
    pub fn emulator_owner() -> Self {
        Self(Arc::new(Source::EmulatorOwner))
    }

    /// From a service account's key or a workload identity federation file. The error says what is wrong.
    pub fn from_json(json: &str) -> Result<Self, &'static str> {
        let file: Value = serde_json::from_str(json).map_err(|_| "is not JSON")?;
        let source = match file["type"].as_str() {
            Some("service_account") => {
                Source::Key(Box::new(CustomServiceAccount::from_json(json).map_err(|_| "is not a usable key")?))
            }
            Some("external_account") => {
                let build = move || {
                    external_account::Builder::new(file.clone())
                        .with_scopes(SCOPES)
                        .build_access_token_credentials()
                        .ok()
                };
                Source::Library(RecoveringCredentials::new(build).ok_or("is not a usable federation file")?)
            }
            _ => return Err("must be of type service_account or external_account"),
        };
        Ok(Self(Arc::new(source)))
    }

    /// The service account that Cloud Run gives the instance.
    pub fn cloud_run() -> Result<Self, &'static str> {
        let build = || mds::Builder::default().with_scopes(SCOPES).build_access_token_credentials().ok();
        Ok(Self(Arc::new(Source::Library(
            RecoveringCredentials::new(build).ok_or("could not be taken from Cloud Run")?,
        ))))
    }

    /// Uses whichever credentials the machine has. They are looked for at first use, which probes the cloud metadata
    /// address.
    pub fn discovered() -> Self {
        Self(Arc::new(Source::Discovered(OnceCell::new())))
    }

    pub async fn access_token(&self) -> Result<String, Outage> {
        fn failed(error: impl std::error::Error) -> Outage {
            Outage::new("Google's token service", format!("gave no access token: {}", redact::error(&error)))
        }
        let provider: &dyn TokenProvider = match &*self.0 {
            Source::EmulatorOwner => return Ok("owner".to_owned()),
            Source::Library(library) => {
                return library.access_token().await.map_err(failed);
            }
            Source::Key(key) => key.as_ref(),
            Source::Discovered(cell) => cell.get_or_try_init(gcp_auth::provider).await.map_err(failed)?.as_ref(),
        };
        provider.token(&SCOPES).await.map(|token| token.as_str().to_owned()).map_err(failed)
    }

    /// Like [`GoogleCredentials::access_token`], but with a timeout.
    pub async fn access_token_in_time(&self) -> Result<String, Outage> {
        let token = tokio::time::timeout(TIMEOUT, self.access_token()).await;
        token.map_err(|_| Outage::new("Google's token service", "timed out"))?
    }

    /// The form that the Firestore client takes.
    pub fn for_firestore(&self) -> Credentials {
        Credentials::from(self.clone())
    }
}

impl fmt::Debug for GoogleCredentials {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("GoogleCredentials")
    }
}

impl CredentialsProvider for GoogleCredentials {
    async fn headers(&self, _: Extensions) -> Result<CacheableResource<HeaderMap>, CredentialsError> {
        let token = self.access_token().await.map_err(|outage| CredentialsError::from_source(true, outage))?;
        let mut bearer = HeaderValue::try_from(format!("Bearer {token}"))
            .map_err(|error| CredentialsError::from_source(false, error))?;
        bearer.set_sensitive(true);
        Ok(CacheableResource::New {
            entity_tag: EntityTag::new(),
            data: HeaderMap::from_iter([(AUTHORIZATION, bearer)]),
        })
    }

    async fn universe_domain(&self) -> Option<String> {
        None
    }
}

/// One of Google's REST services.
#[derive(Clone)]
pub struct GoogleApi {
    pub http: Http,
    pub credentials: GoogleCredentials,
    pub base_url: String,
}

impl GoogleApi {
    /// Sends a POST with `body`, or a GET if there is no body.
    pub async fn call(&self, service: &'static str, path: &str, body: Option<&Value>) -> Result<Reply, Outage> {
        self.call_with_timeout(TIMEOUT, service, path, body).await
    }

    pub(crate) async fn call_with_timeout(
        &self,
        timeout: Duration,
        service: &'static str,
        path: &str,
        body: Option<&Value>,
    ) -> Result<Reply, Outage> {
        let token = self.credentials.access_token_in_time().await?;
        let url = format!("{}{path}", self.base_url);
        let method = if body.is_some() { http::Method::POST } else { http::Method::GET };
        let prepare = |request: reqwest::RequestBuilder| match body {
            Some(body) => request.json(body),
            None => request,
        };
        self.http.send(service, method, &url, |request| prepare(request).bearer_auth(token).timeout(timeout)).await
    }
}
