use std::path::{Path, PathBuf};

use octane_sandbox::{Options, Sandbox};
use serde_json::{Value, json};

pub fn project_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name)
}

pub fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

pub fn entries(folder: &Path) -> Vec<PathBuf> {
    std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// Every file at or below `path`.
pub fn sources(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() { entries(path).iter().flat_map(|entry| sources(entry)).collect() } else { vec![path.to_owned()] }
}

/// Compares a committed file with what it is generated from. `UPDATE=1` rewrites it first.
pub fn assert_current_text(name: &str, generated: &str) {
    let path = project_file(name);
    if std::env::var_os("UPDATE").is_some() {
        std::fs::write(&path, generated).unwrap();
    }
    let current = std::fs::read_to_string(&path).unwrap() == generated;
    assert!(current, "{name} is out of date. Run `UPDATE=1 cargo test --workspace committed`, and read the diff.");
}

pub fn assert_current(name: &str, generated: &Value) {
    assert_current_text(name, &(serde_json::to_string_pretty(generated).unwrap() + "\n"));
}

pub struct TestApp {
    pub sandbox: Sandbox,
    pub project_id: String,
    http: reqwest::Client,
}

impl TestApp {
    pub async fn start() -> Self {
        let project_id = format!("demo-{:016x}", fastrand::u64(..));
        let firestore_host = std::env::var("FIRESTORE_EMULATOR_HOST").ok();
        let options = Options { project: project_id.clone(), firestore_host, ..Options::for_tests() };
        let sandbox = Sandbox::start(options).await.unwrap();
        Self { sandbox, project_id, http: reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap() }
    }

    pub async fn post(&self, path: &str, token: Option<&str>, body: Value) -> (u16, Value) {
        let request = self.http.post(format!("{}/{path}", self.sandbox.url)).json(&body);
        let response = token.into_iter().fold(request, reqwest::RequestBuilder::bearer_auth).send().await.unwrap();
        (response.status().as_u16(), response.json().await.unwrap())
    }

    pub async fn control(&self, name: &str, body: Value) -> Value {
        let (status, answer) = self.post(&format!("sandbox/{name}"), None, body).await;
        assert_eq!(status, 200, "{answer}");
        answer
    }

    pub async fn token(&self, uid: &str, operator: bool) -> String {
        let answer = self.control("token", json!({"uid": uid, "claims": {"operator": operator}})).await;
        answer["idToken"].as_str().unwrap().to_owned()
    }

    /// The reason for which a call is refused, or "OK".
    pub async fn outcome(&self, token: Option<&str>, name: &str, data: Value) -> String {
        let (status, answer) = self.post(name, token, json!({"data": data})).await;
        if status == 200 { "OK".to_owned() } else { answer["error"]["details"]["reason"].as_str().unwrap().to_owned() }
    }

    pub async fn call(&self, token: &str, name: &str, data: Value) {
        assert_eq!(self.outcome(Some(token), name, data).await, "OK", "{name}");
    }
}
