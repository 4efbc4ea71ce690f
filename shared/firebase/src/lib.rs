//! Firebase and Google as the functions meet them: the callable protocol, signed tokens, and a few REST services.

pub mod app_check;
pub mod callable;
mod compat;
pub mod credentials;
pub mod fcm;
pub mod http;
pub mod id_token;
pub mod identity_toolkit;
mod keys;
pub mod oidc;
pub mod places;
mod redact;

pub use keys::TokenError;
