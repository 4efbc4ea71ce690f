//! Verifies what Apple signed. Apple's library checks the certificate chain. The payloads are read here as plain JSON,
//! so that new event types and fields are accepted, and so that the signature is checked in every environment.

use app_store_server_library::chain_verifier::ChainVerifier;
use aws_lc_rs::digest::{SHA256, digest};
use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use jsonwebtoken::{Algorithm, DecodingKey, Validation, get_current_timestamp};
use serde_json::Value;

/// The SHA-256 of Apple Root CA - G3. Each payload carries its root certificate, so we need only the fingerprint.
const ROOT_SHA256: &str = "63343abfb89a6a03ebb57e9b3f5fa7be7c4f5c756f3017b3a8c488c3653e9179";
/// The length of an uncompressed P-256 point. The leaf certificate's public key ends with one.
const POINT_LENGTH: usize = 65;

/// Why a signed payload was refused. Each text continues a sentence that begins with the payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    #[error("is not signed by Apple")]
    VerificationFailure,
    #[error("does not carry exactly 3 certificates")]
    InvalidChainLength,
    #[error("is for another app")]
    InvalidAppIdentifier,
    #[error("is for another environment")]
    InvalidEnvironment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Environment {
    Production,
    Sandbox,
}

impl Environment {
    fn check(self, claimed: &Value) -> Result<(), Rejection> {
        let name = if self == Self::Production { "Production" } else { "Sandbox" };
        if claimed == name { Ok(()) } else { Err(Rejection::InvalidEnvironment) }
    }
}

pub struct Verifier {
    /// A root certificate in DER to trust in place of Apple's.
    pub other_root: Option<Vec<u8>>,
    pub bundle_id: String,
    pub app_apple_id: i64,
}

impl Verifier {
    pub fn notification(&self, jws: &str, environment: Environment) -> Result<Value, Rejection> {
        let payload = self.verified_payload(jws)?;
        let parts = ["data", "summary", "externalPurchaseToken", "appData"];
        // A new kind of event may name its app in a part that we do not know. Such an event names no subscription that
        // we would read, so accepting it is harmless.
        let Some(about) = parts.iter().map(|part| &payload[part]).find(|about| about.is_object()) else {
            return Ok(payload);
        };
        self.check_bundle(about)?;
        if about["environment"].is_null() && payload["data"].is_null() {
            return Ok(payload);
        }
        if environment == Environment::Production && about["appAppleId"] != self.app_apple_id {
            // Apple leaves the app's id out in the sandbox.
            let from_sandbox =
                about["appAppleId"].is_null() && Environment::Sandbox.check(&about["environment"]).is_ok();
            return Err(if from_sandbox { Rejection::InvalidEnvironment } else { Rejection::InvalidAppIdentifier });
        }
        environment.check(&about["environment"])?;
        Ok(payload)
    }

    pub fn transaction(&self, jws: &str, environment: Environment) -> Result<Value, Rejection> {
        let payload = self.verified_payload(jws)?;
        self.check_bundle(&payload)?;
        environment.check(&payload["environment"])?;
        Ok(payload)
    }

    pub fn renewal(&self, jws: &str, environment: Environment) -> Result<Value, Rejection> {
        let payload = self.verified_payload(jws)?;
        environment.check(&payload["environment"])?;
        Ok(payload)
    }

    /// Returns the leaf's public key if the chain was valid at `unix_time` and leads to the trusted root. Revocation is
    /// not checked.
    pub fn chain(&self, certificates: &[Vec<u8>], unix_time: u64) -> Result<Vec<u8>, Rejection> {
        let [leaf, intermediate, root] = certificates else { return Err(Rejection::InvalidChainLength) };
        let root = match &self.other_root {
            Some(other_root) => other_root,
            None if hex::encode(digest(&SHA256, root)) == ROOT_SHA256 => root,
            None => return Err(Rejection::VerificationFailure),
        };
        let verifier = ChainVerifier::new(vec![root.clone()]);
        verifier.verify(leaf, intermediate, Some(unix_time), false).map_err(|_| Rejection::VerificationFailure)
    }

    fn verified_payload(&self, jws: &str) -> Result<Value, Rejection> {
        let (certificates, signed_at) = unverified_parts(jws).ok_or(Rejection::VerificationFailure)?;
        let public_key = self.chain(&certificates, signed_at)?;
        let point = public_key.last_chunk::<POINT_LENGTH>().ok_or(Rejection::VerificationFailure)?;
        let mut rules = Validation::new(Algorithm::ES256);
        rules.required_spec_claims.clear();
        rules.validate_aud = false;
        let verified = jsonwebtoken::decode(jws, &DecodingKey::from_ec_der(point), &rules);
        verified.map(|token| token.claims).map_err(|_| Rejection::VerificationFailure)
    }

    fn check_bundle(&self, about: &Value) -> Result<(), Rejection> {
        if about["bundleId"] == *self.bundle_id { Ok(()) } else { Err(Rejection::InvalidAppIdentifier) }
    }
}

/// Reads the certificates and the time at which they must have been valid. That time is the payload's own date, as in
/// Apple's libraries.
fn unverified_parts(jws: &str) -> Option<(Vec<Vec<u8>>, u64)> {
    let mut parts =
        jws.split('.').map(|part| serde_json::from_slice::<Value>(&URL_SAFE_NO_PAD.decode(part).ok()?).ok());
    let (header, payload) = (parts.next()??, parts.next()??);
    let certificates = header["x5c"].as_array()?.iter().map(|certificate| STANDARD.decode(certificate.as_str()?).ok());
    let signed_at =
        payload["signedDate"].as_f64().map_or_else(get_current_timestamp, |millis| (millis / 1_000.0) as u64);
    Some((certificates.collect::<Option<_>>()?, signed_at))
}
