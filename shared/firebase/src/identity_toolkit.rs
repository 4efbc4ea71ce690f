//! Deleting a Firebase Auth user.

use serde_json::json;

use crate::credentials::GoogleApi;
use crate::http::Outage;

pub const URL: &str = "https://identitytoolkit.googleapis.com";

pub struct IdentityToolkit {
    pub api: GoogleApi,
    pub project_id: String,
}

impl IdentityToolkit {
    /// A user who is gone already counts as deleted.
    pub async fn delete_user(&self, uid: &str) -> Result<(), Outage> {
        let path = format!("/v1/projects/{}/accounts:delete", self.project_id);
        let reply = self.api.call("Identity Toolkit", &path, Some(&json!({"localId": uid}))).await?;
        let error = reply.error_body();
        let gone = error["error"]["message"].as_str().is_some_and(|message| message.starts_with("USER_NOT_FOUND"));
        if reply.status.is_success() || gone { Ok(()) } else { Err(reply.outage()) }
    }

    /// Checks the credentials, by looking up a user who does not exist.
    pub async fn check(&self) -> Result<(), Outage> {
        let path = format!("/v1/projects/{}/accounts:lookup", self.project_id);
        let reply = self.api.call("Identity Toolkit", &path, Some(&json!({"localId": ["octane-check"]}))).await?;
        reply.json::<serde_json::Value>().map(drop)
    }
}
