//! Compressed JSON, for page tokens and wishes. Both are very repetitive.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::app::error::{Error, Result};

pub fn pack(value: &impl Serialize) -> Result<Vec<u8>> {
    let failed = Error::Internal("a value could not be packed");
    let mut packer = DeflateEncoder::new(Vec::new(), Compression::fast());
    let written = serde_json::to_vec(value).ok().and_then(|json| packer.write_all(&json).ok());
    written.and_then(|()| packer.finish().ok()).ok_or(failed)
}

/// Use this only on bytes that we packed, since the unpacked size is not limited. Trailing bytes are ignored.
pub fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    let mut json = Vec::new();
    DeflateDecoder::new(bytes).read_to_end(&mut json).ok()?;
    serde_json::from_slice(&json).ok()
}
