use std::process::ExitCode;
use std::sync::Arc;

use octane_functions::hosts::Command;
use octane_functions::log::Log;
use octane_functions::settings::Settings;
use octane_functions::{App, system_time};
use serde_json::json;

// An instance has one CPU on either host, and one thread spares each request its cross-thread wake-ups.
#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    octane_firebase::http::install_crypto_provider();
    let (command, app) = match prepare() {
        Ok(prepared) => prepared,
        Err(problem) => {
            eprintln!("{}", json!({"severity": "CRITICAL", "message": problem}));
            return ExitCode::from(2);
        }
    };
    match command.run(Arc::new(app)).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(problem) => {
            tracing::error!("cannot {problem}");
            ExitCode::FAILURE
        }
    }
}

fn prepare() -> Result<(Command, App), String> {
    let words: Vec<_> = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    let command = Command::parse(&words)?;
    let settings = command.settings(Settings::from_environment());
    Ok((command, App::new(settings, Box::new(system_time), Log::stdout()).map_err(|problems| problems.to_string())?))
}
