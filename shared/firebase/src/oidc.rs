//! The OIDC tokens with which Cloud Scheduler and Pub/Sub prove who they are.

use jsonwebtoken::Validation;
use serde::Deserialize;

use crate::TokenError;
use crate::http::{Http, Outage};
use crate::keys::{KeySet, rules};

pub const KEYS_URL: &str = "https://www.googleapis.com/oauth2/v3/certs";

/// Verifies that a request comes from one particular service account.
pub struct ServiceCaller {
    keys: KeySet,
    rules: Validation,
    email: String,
}

#[derive(Deserialize)]
struct Claims {
    email: Option<String>,
    email_verified: Option<bool>,
}

impl ServiceCaller {
    pub fn new(http: &Http, keys_url: &str, email: &str, audience: &str) -> Self {
        let rules = rules(&["https://accounts.google.com", "accounts.google.com"], audience);
        Self { keys: KeySet::new(http, keys_url), rules, email: email.to_owned() }
    }

    /// Checks that Google's public keys can be fetched.
    pub async fn check(&self) -> Result<(), Outage> {
        self.keys.check().await
    }

    /// Verifies the token and its email address. The audience alone proves nothing, because any service account can get
    /// a token for any audience.
    pub async fn verify(&self, token: &str) -> Result<(), TokenError> {
        let claims: Claims = self.keys.verify(token, &self.rules).await?;
        let expected = claims.email_verified == Some(true) && claims.email.as_ref() == Some(&self.email);
        if expected { Ok(()) } else { Err(TokenError::Rejected("belongs to another account")) }
    }
}
