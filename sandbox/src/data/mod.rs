//! `--data FOLDER`: the database, the stores' records, the clock and the keys, saved as they change.

mod journal;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

pub use self::journal::Journalled;
use crate::Result;
use crate::signing::GoogleKey;
use crate::world::{World, lock};

const DATABASE: &str = "firestore.journal";
const WORLD: &str = "world.json";
/// This file exists while the demo data is being made. A folder that still has it is set up again.
const UNFINISHED: &str = "unfinished";

pub struct Folder {
    path: PathBuf,
    /// Whether the folder held no data when it was opened.
    pub is_new: bool,
    last_saved: Mutex<String>,
    /// Keeps a second sandbox out of the folder. The system releases the lock however the process ends.
    _lock: File,
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display();
        let lock = std::fs::create_dir_all(path).and_then(|()| File::create(path.join("lock")));
        let lock = lock.map_err(|error| format!("cannot keep data in {name}: {error}"))?;
        lock.try_lock().map_err(|_| format!("another sandbox is using {name}"))?;
        if path.join(UNFINISHED).exists() {
            [DATABASE, WORLD].iter().for_each(|file| drop(std::fs::remove_file(path.join(file))));
        }
        let is_new = !path.join(WORLD).exists() && !path.join(DATABASE).exists();
        if is_new {
            File::create(path.join(UNFINISHED))?;
        }
        Ok(Self { path: path.to_owned(), is_new, last_saved: Mutex::default(), _lock: lock })
    }

    pub fn database(&self) -> Result<Journalled> {
        Journalled::open(&self.path.join(DATABASE))
    }

    /// Restores the clock, the purchases and the keys. The secret must survive a restart because it is also the
    /// ledger's key. The signing key must survive so that an app's tokens keep working.
    pub fn restore(&self, world: &mut World) -> Result<()> {
        if self.is_new {
            return Ok(());
        }
        let path = self.path.join(WORLD);
        let mut restore = || -> Result<()> {
            let mut saved: Value = serde_json::from_slice(&std::fs::read(&path)?)?;
            let text =
                |field: &str| saved[field].as_str().map(str::to_owned).ok_or_else(|| format!("it has no {field}"));
            if text("project")? != world.project_id {
                return Err(format!("it is for the project {}", text("project")?).into());
            }
            (world.secret, world.google_key) = (text("secret")?, GoogleKey::from_pem(text("key")?, text("keyId")?)?);
            world.clock.restore(serde_json::from_value(saved["clock"].take())?);
            world.state().purchases = serde_json::from_value(saved["purchases"].take())?;
            Ok(())
        };
        Ok(restore().map_err(|problem| format!("cannot use {}: {problem}", path.display()))?)
    }

    /// Marks the folder as complete, so that the next start keeps its data.
    pub fn finish_setting_up(&self, world: &World) -> Result<()> {
        self.save(world)?;
        if self.is_new {
            std::fs::remove_file(self.path.join(UNFINISHED))?;
        }
        Ok(())
    }

    fn save(&self, world: &World) -> Result<()> {
        let mut last_saved = lock(&self.last_saved);
        let saved = json!({
            "project": world.project_id,
            "secret": world.secret,
            "key": world.google_key.private_pem,
            "keyId": world.google_key.jwk["kid"],
            "clock": world.clock.setting(),
            "purchases": world.state().purchases,
        })
        .to_string();
        if saved != *last_saved {
            replace(&self.path.join(WORLD), saved.as_bytes())?;
            *last_saved = saved;
        }
        Ok(())
    }
}

/// Saves before a control or a stand-in answers. Otherwise, after a crash, the database could hold a purchase that the
/// stores' stand-ins do not know.
pub async fn save_first(
    State((folder, world)): State<(Arc<Folder>, Arc<World>)>,
    request: Request,
    next: Next,
) -> Response {
    let response = next.run(request).await;
    match folder.save(&world) {
        Ok(()) => response,
        Err(error) => {
            (StatusCode::INTERNAL_SERVER_ERROR, format!("cannot save the sandbox's data: {error}")).into_response()
        }
    }
}

/// Replaces a file atomically, so killing the process leaves either the old file or the new one.
fn replace(path: &Path, content: &[u8]) -> Result<()> {
    let draft = path.with_extension("draft");
    std::fs::write(&draft, content)?;
    Ok(std::fs::rename(draft, path)?)
}
