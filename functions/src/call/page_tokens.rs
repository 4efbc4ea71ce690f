//! Encrypted page tokens, which a caller can neither read nor forge.
//!
//! A plain token names the last row shown. An encrypted one is needed when a page ends at a row that is hidden.

use aws_lc_rs::aead::{AES_256_GCM, Aad, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};
use aws_lc_rs::hmac;
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use octane_store::documents::Secret;
use octane_store::{Work, keys, random};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::packing::{pack, unpack};
use crate::app::error::{Error, Result};
use crate::app::{App, retry};

/// Marks an encrypted token. No plain token begins with it.
const MARK: char = '~';
/// The content is padded to a multiple of this, so that a token's length says little about its row.
const PADDING: usize = 256;

pub fn is_encrypted(token: &str) -> bool {
    token.starts_with(MARK)
}

/// Makes a token that only the list named by `scope` accepts.
pub async fn encrypt(app: &App, scope: &str, position: &(impl Serialize + Sync)) -> Result<String> {
    let secret = secret(app).await?;
    let mut bytes = pack(position)?;
    bytes.resize(bytes.len().next_multiple_of(PADDING), 0);
    // The nonce is derived from the content, so two tokens share a nonce only if they are identical.
    let nonce = hmac::sign(secret, &[b"page token nonce\0", scope.as_bytes(), &bytes].concat());
    let nonce = &nonce.as_ref()[..NONCE_LEN];
    let sealed = cipher(secret).zip(Nonce::try_assume_unique_for_key(nonce).ok());
    let sealed = sealed.and_then(|(key, nonce)| key.seal_in_place_append_tag(nonce, Aad::from(scope), &mut bytes).ok());
    sealed.ok_or(Error::Internal("a page token could not be sealed"))?;
    Ok(format!("{MARK}{}", URL_SAFE_NO_PAD.encode([nonce, &bytes].concat())))
}

/// Returns `None` for a token that is forged, damaged or from another list.
pub async fn decrypt<T: DeserializeOwned>(app: &App, scope: &str, token: &str) -> Result<Option<T>> {
    let secret = secret(app).await?;
    let open = || {
        let mut bytes = URL_SAFE_NO_PAD.decode(token.strip_prefix(MARK)?).ok()?;
        let (nonce, sealed) = bytes.split_at_mut_checked(NONCE_LEN)?;
        let nonce = Nonce::try_assume_unique_for_key(nonce).ok()?;
        unpack(cipher(secret)?.open_in_place(nonce, Aad::from(scope), sealed).ok()?)
    };
    Ok(open())
}

fn cipher(secret: &hmac::Key) -> Option<LessSafeKey> {
    UnboundKey::new(&AES_256_GCM, hmac::sign(secret, b"page token key").as_ref()).ok().map(LessSafeKey::new)
}

/// The secret is the ledger key. A function that is deployed without that key uses a random secret instead, which the
/// first instance to need it stores in the database.
async fn secret(app: &App) -> Result<&hmac::Key> {
    if let Some(key) = &app.ledger_key {
        return Ok(key);
    }
    let read_or_make = |mut work: Work| async move {
        let stored = work.get(&keys::page_token_secret()).await?;
        let secret = stored.unwrap_or_else(|| Secret { value: format!("{}{}", random::entropy(), random::entropy()) });
        work.put(&keys::page_token_secret(), &secret)?;
        work.commit().await?;
        Ok(hmac::Key::new(hmac::HMAC_SHA256, secret.value.as_bytes()))
    };
    app.page_token_key.get_or_try_init(|| Box::pin(retry::urgently(app, read_or_make))).await
}
