//! Page tokens that a caller can neither read nor forge, for a place in a list that lies beyond the rows shown.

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

/// No plain token begins with it.
const MARK: char = '~';
/// So that a token's length says little of the row that it names.
const BLOCK: usize = 256;

pub fn is_sealed(token: &str) -> bool {
    token.starts_with(MARK)
}

/// Only the list named by `scope` accepts it.
pub async fn seal(app: &App, scope: &str, place: &(impl Serialize + Sync)) -> Result<String> {
    let (secret, mut bytes) = (secret(app).await?, pack(place)?);
    bytes.resize(bytes.len().next_multiple_of(BLOCK), 0);
    // Taken from the content, so it repeats only where the whole token does.
    let nonce = hmac::sign(secret, &[b"page token nonce\0", scope.as_bytes(), &bytes].concat());
    let nonce = &nonce.as_ref()[..NONCE_LEN];
    let sealed = cipher(secret).zip(Nonce::try_assume_unique_for_key(nonce).ok());
    let sealed = sealed.and_then(|(key, nonce)| key.seal_in_place_append_tag(nonce, Aad::from(scope), &mut bytes).ok());
    sealed.ok_or(Error::Internal("a page token could not be sealed"))?;
    Ok(format!("{MARK}{}", URL_SAFE_NO_PAD.encode([nonce, &bytes].concat())))
}

pub async fn unseal<T: DeserializeOwned>(app: &App, scope: &str, token: &str) -> Result<Option<T>> {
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

/// The ledger's key, or for a list that is deployed alone without it, one that the first instance to need it stores.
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
