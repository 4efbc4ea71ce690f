//! Converts documents to and from Firestore's fields, and checks their format number.

use std::any::Any;
use std::collections::HashMap;

use firestore::{FirestoreDb, FirestoreValue};
use gcloud_sdk::google::firestore::v1::value::ValueType;
use gcloud_sdk::google::firestore::v1::{ArrayValue, MapValue, Value};
use gcloud_sdk::prost_types::Timestamp;
use octane_policy::Time;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Key, Path, StoreError, StoreResult};

/// The newest format that this release reads or writes, of any kind of document.
pub const FORMAT: i64 = 3;
/// The format that every release reads.
pub(crate) const FIRST_FORMAT: i64 = 1;
pub(crate) const FORMAT_FIELD: &str = "format";

pub(crate) type Fields = HashMap<String, Value>;

/// A type that is stored as a Firestore document.
pub trait Document: Serialize + DeserializeOwned + Send {
    /// Whether this type is a read-only view that can be decoded from a document of any format.
    const ANY_FORMAT: bool = false;

    /// The fields that exist only for queries and rules. They are worked out at each write and never read back.
    const DERIVED: &[&str] = &[];

    /// Stored fields that the type does not have. Writing the document keeps their present values.
    const CARRIED: &[&str] = &[];

    /// The lowest format that can express this document. A document needs a higher format only if it holds something
    /// that an older release would drop or ignore, and that would harm someone.
    fn format(&self) -> i64 {
        FIRST_FORMAT
    }

    /// The values of this document's [`Document::DERIVED`] fields. A field that does not apply is left out.
    fn derived(&self) -> Vec<(&'static str, Value)> {
        Vec::new()
    }

    /// Whether the document means the same as no document at all. A blank document is deleted instead of written.
    fn is_blank(&self) -> bool {
        false
    }

    /// A copy by which [`Work::save`](crate::Work::save) can tell that nothing has changed. It is worth making for
    /// a large document that most calls only read.
    fn copy_to_compare(&self) -> Option<Box<dyn Any + Send + Sync>> {
        None
    }

    /// Whether the document equals a copy that [`Document::copy_to_compare`] made.
    fn equals_copy(&self, _copy: &dyn Any) -> bool {
        false
    }
}

/// A document that knows its own path.
pub trait Located: Document {
    fn key(&self) -> Key<Self>;
}

/// Format 2 if the document holds something that the first release would mishandle, and otherwise format 1.
pub(crate) fn format_if(needs_format_2: bool) -> i64 {
    if needs_format_2 { 2 } else { FIRST_FORMAT }
}

pub(crate) fn value(plain: impl Serialize) -> Value {
    Into::<FirestoreValue>::into(plain).value
}

pub(crate) fn time_of(timestamp: Timestamp) -> Time {
    Time::from_millis(timestamp.seconds * 1_000 + i64::from(timestamp.nanos) / 1_000_000)
}

pub(crate) fn array(values: Vec<Value>) -> Value {
    Value { value_type: Some(ValueType::ArrayValue(ArrayValue { values })) }
}

pub(crate) fn map(fields: Fields) -> Value {
    Value { value_type: Some(ValueType::MapValue(MapValue { fields })) }
}

pub(crate) fn encode<T: Document>(path: &Path, document: &T) -> StoreResult<Fields> {
    let mut fields = FirestoreDb::serialize_to_doc("", document).map_err(|_| malformed(path))?.fields;
    debug_assert!(document.derived().iter().all(|(name, _)| T::DERIVED.contains(name)));
    fields.extend(document.derived().into_iter().map(|(name, value)| (name.to_owned(), value)));
    fields.insert(FORMAT_FIELD.to_owned(), value(document.format()));
    Ok(fields)
}

pub(crate) fn format_of(path: &Path, fields: &Fields) -> StoreResult<i64> {
    match fields.get(FORMAT_FIELD).and_then(|format| format.value_type.as_ref()) {
        Some(&ValueType::IntegerValue(format)) => Ok(format),
        _ => Err(malformed(path)),
    }
}

/// Decodes a document, or refuses one that is too new.
///
/// Every document is written in the lowest format that can express it. So if the decoded document needs a lower format
/// than the stored one, decoding has dropped something that this release does not know.
pub(crate) fn decode<T: Document>(path: &Path, fields: &Fields) -> StoreResult<T> {
    let format = if T::ANY_FORMAT { FIRST_FORMAT } else { format_of(path, fields)? };
    // Serde's message is dropped, since it can quote a stored token or position.
    match T::deserialize(FirestoreValue::from(map(fields.clone()))) {
        Ok(document) if format <= document.format() => Ok(document),
        Err(_) if format <= FIRST_FORMAT => Err(malformed(path)),
        _ => Err(StoreError::NewerFormat { collection: path.collection(), format }),
    }
}

fn malformed(path: &Path) -> StoreError {
    StoreError::Malformed { collection: path.collection() }
}
