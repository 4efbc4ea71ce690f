//! Firebase and Google as the functions meet them.
//!
//! - [`callable`] is the wire protocol of the Firebase SDKs.
//! - [`id_token`], [`app_check`] and [`oidc`] verify the tokens of riders, apps and Google's own services.
//! - [`fcm`], [`identity_toolkit`] and [`places`] are clients, on top of [`credentials`] and [`mod@http`].
//!
//! Call [`http::install_crypto_provider`] before the first connection.
//!
//! # What may grow
//!
//! Public names, paths and signatures stay from one release to the next. Enums may gain variants, and results such as
//! [`id_token::Identity`] and [`http::Outage`] may gain fields. The clients and [`fcm::Message`], which a caller builds,
//! keep theirs.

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
