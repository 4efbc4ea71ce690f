//! A position in a query's results. It stays valid if the document at that position is deleted.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use gcloud_sdk::google::firestore::v1::Value;
use gcloud_sdk::google::firestore::v1::value::ValueType;
use octane_policy::Time;
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::firestore::codec::{time_of, value};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Cursor {
    pub(crate) path: String,
    pub(crate) sorted_by: Option<SortValue>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) enum SortValue {
    Text(String),
    Number(i64),
    Time(Time),
}

impl SortValue {
    pub fn of(field: &Value) -> Option<Self> {
        match field.value_type.as_ref()? {
            ValueType::StringValue(text) => Some(Self::Text(text.clone())),
            ValueType::IntegerValue(number) => Some(Self::Number(*number)),
            ValueType::TimestampValue(time) => Some(Self::Time(time_of(*time))),
            _ => None,
        }
    }

    pub fn to_wire(&self) -> Value {
        match self {
            Self::Text(text) => value(text),
            Self::Number(number) => value(number),
            Self::Time(time) => value(time),
        }
    }
}

impl Cursor {
    /// Encodes a position as a page token for the list that `scope` names. The token is only base64, so a caller can
    /// read and forge it.
    pub fn encode(scope: &str, position: &impl Serialize) -> String {
        URL_SAFE_NO_PAD.encode(serde_json::to_vec(&(scope, position)).unwrap_or_default())
    }

    /// Decodes a token from [`Cursor::encode`]. Returns `None` if it is malformed or was made for another scope.
    pub fn decode<T: DeserializeOwned>(scope: &str, token: &str) -> Option<T> {
        let (made_for, position): (String, T) = serde_json::from_slice(&URL_SAFE_NO_PAD.decode(token).ok()?).ok()?;
        (made_for == scope).then_some(position)
    }
}
