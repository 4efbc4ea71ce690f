//! The command line: with no command the binary serves, and a command does one thing for an operator and ends.

use std::sync::Arc;

use super::serve;
use super::settings::Settings;
use crate::app::App;
use crate::jobs;

const USAGE: &str = "usage: octane-functions [backfill]";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    Serve,
    Backfill,
}

impl Command {
    /// `words` follow the program's name. The error is the usage.
    pub fn parse(words: &[String]) -> Result<Self, &'static str> {
        match words {
            [] => Ok(Self::Serve),
            [word] if word == "backfill" => Ok(Self::Backfill),
            _ => Err(USAGE),
        }
    }

    /// A backfill needs only the database, so it asks for no more settings than the plainest function.
    pub fn settings(self, settings: Settings) -> Settings {
        if self == Self::Backfill { settings.with("FUNCTION_TARGET", "get-account") } else { settings }
    }

    /// The error continues a sentence that begins "cannot".
    pub async fn run(self, app: Arc<App>) -> Result<(), String> {
        match self {
            Self::Serve => serve(app).await.map_err(|error| format!("serve: {error}")),
            Self::Backfill => {
                jobs::queue_backfills(&app).await.map_err(|error| format!("queue the backfill: {error}"))?;
                tracing::info!("the backfill is queued for the delivery sweep");
                Ok(())
            }
        }
    }
}
