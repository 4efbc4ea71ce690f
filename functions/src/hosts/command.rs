//! The command line. With no command, the binary serves requests. A command does one task for an operator and exits.

use std::io::Write;
use std::process::ExitCode;
use std::sync::Arc;

use serde_json::{Value, json};

use super::check::{self, Line};
use super::serve;
use super::settings::{Problems, Settings};
use crate::app::App;
use crate::jobs;

const BACKFILL_QUEUED: &str = "the backfill is queued for the delivery sweep";
const USAGE: &str = "usage: octane-functions [backfill | check]";

/// What the binary has been asked to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    Serve,
    Backfill,
    Check,
}

impl Command {
    /// Reads the arguments that follow the program's name. The error is the usage text.
    pub fn parse(args: &[String]) -> Result<Self, &'static str> {
        match args {
            [] => Ok(Self::Serve),
            [name] if name == "backfill" => Ok(Self::Backfill),
            [name] if name == "check" => Ok(Self::Check),
            _ => Err(USAGE),
        }
    }

    /// Adjusts the settings for this command. A backfill needs only the database, so it takes the settings of
    /// `get-account`, which needs nothing else either.
    pub fn settings(self, settings: Settings) -> Settings {
        if self == Self::Backfill { settings.with("FUNCTION_TARGET", "get-account") } else { settings }
    }

    /// Prints what is wrong with the settings, and returns the exit code.
    pub fn refuse(self, problems: &Problems) -> ExitCode {
        if self != Self::Check {
            return refuse_to_start(&problems.to_string());
        }
        let lines: Vec<_> =
            problems.0.iter().map(|problem| Line::failure("settings", problem, "Mend it and deploy again.")).collect();
        report(&lines)
    }

    /// Runs the command. The error is worded to follow "cannot", as in "cannot serve: ...".
    pub async fn run(self, app: Arc<App>) -> Result<ExitCode, String> {
        match self {
            Self::Serve => serve(app).await.map_err(|error| format!("serve: {error}"))?,
            Self::Backfill => {
                jobs::upgrade::queue(&app).await.map_err(|error| format!("queue the backfill: {error}"))?;
                tracing::info!("{BACKFILL_QUEUED}");
            }
            Self::Check => return Ok(report(&check::run(&app).await)),
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// Logs a problem that prevents the start, and returns the exit code.
pub fn refuse_to_start(problem: &str) -> ExitCode {
    eprintln!("{}", json!({"severity": "CRITICAL", "message": problem}));
    ExitCode::from(2)
}

fn report(lines: &[Line]) -> ExitCode {
    let mut output = std::io::stdout().lock();
    // If the output is closed, the exit code still gives the result.
    let _ = lines.iter().try_for_each(|line| writeln!(output, "{}", line.text));
    if lines.iter().all(|line| line.passed) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Runs a command on Lambda, which has no command line, and returns the report as JSON.
pub(super) async fn answer(app: &App, name: String) -> Result<Value, String> {
    let lines = match Command::parse(&[name])? {
        Command::Check => check::run(app).await,
        _ => vec![match jobs::upgrade::queue(app).await {
            Ok(()) => Line { passed: true, text: format!("ok    {BACKFILL_QUEUED}") },
            Err(error) => Line::failure("backfill", &error.to_string(), "Run it again."),
        }],
    };
    let texts: Vec<_> = lines.iter().map(|line| &line.text).collect();
    Ok(json!({"ok": lines.iter().all(|line| line.passed), "lines": texts}))
}
