//! Calls that lost a fight over a document, left for whoever wins it next.

use octane_policy::{Time, Uid};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Document;

/// Some of one instance's calls of one function on one ride or group. It lives for a few round trips.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Wish {
    /// Names the function and the asset, until the calls have been answered.
    pub queue: Option<String>,
    /// Compressed JSON in base64: the calls while it waits, and then their answers.
    pub content: String,
    pub people: Vec<Uid>,
    /// By real time. After this nobody waits for it, and it is not carried out.
    pub expire_at: Time,
}

impl Document for Wish {}
