//! The Firestore emulator, with the security rules loaded.

use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

use crate::data::Folder;
use crate::{Options, Result};

const BUILT_IN_RULES: &str = include_str!("../../firestore.rules");
const USUAL_PORT: u16 = 8080;

/// Returns the emulator's address. Fails if the rules do not compile, because the emulator would then allow everything.
pub async fn start(options: &Options, http: &reqwest::Client, folder: Option<&Folder>) -> Result<String> {
    let rules = match options.rules.as_deref().or(Some(Path::new("firestore.rules")).filter(|path| path.exists())) {
        Some(path) => {
            std::fs::read_to_string(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?
        }
        None => BUILT_IN_RULES.to_owned(),
    };
    let host = match &options.firestore_host {
        Some(host) => host.clone(),
        None => embed(if options.port == 0 { 0 } else { USUAL_PORT }, folder).await?,
    };
    let url = format!("http://{host}/emulator/v1/projects/{}:securityRules", options.project);
    let response =
        http.put(url).json(&json!({"rules": {"files": [{"name": "firestore.rules", "content": rules}]}})).send().await;
    let response = response.map_err(|_| format!("no Firestore emulator answers at {host}"))?;
    if !response.status().is_success() {
        let answer: Value = response.json().await.unwrap_or_default();
        return Err(format!(
            "the security rules do not compile: {}",
            answer["error"]["message"].as_str().unwrap_or_default()
        )
        .into());
    }
    Ok(host)
}

async fn embed(port: u16, folder: Option<&Folder>) -> Result<String> {
    let listeners = match hidane::bind("127.0.0.1", port).await {
        Ok(listeners) => listeners,
        Err(_) => hidane::bind("127.0.0.1", 0).await?,
    };
    let host = listeners.first().ok_or("the emulator bound no port")?.local_addr()?.to_string();
    let admin = match folder {
        Some(folder) => hidane::Admin::new(Arc::new(folder.database()?)),
        None => hidane::Admin::default(),
    };
    tokio::spawn(hidane::serve(
        listeners,
        hidane::grpc_routes(&admin),
        hidane::http_routes(admin),
        std::future::pending(),
    ));
    Ok(host)
}
