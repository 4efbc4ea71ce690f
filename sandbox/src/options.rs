//! The command line.

use std::path::PathBuf;

use clap::Parser;

/// Octane Access on 127.0.0.1, over an embedded Firestore emulator and local stand-ins for every outside service.
#[derive(Clone, Debug, Parser)]
#[command(name = "octane-sandbox", version)]
pub struct Options {
    /// The port to serve on. With 0 one is picked, and Firestore picks one too
    #[arg(long, default_value_t = 5001)]
    pub port: u16,
    /// Start with no demo data
    #[arg(long)]
    pub empty: bool,
    /// Run sweeps only when /sandbox/sweep or /cron is called
    #[arg(long)]
    pub manual_sweeps: bool,
    /// Keep the database, the stores' records and the clock in this folder, across restarts
    #[arg(long, value_name = "FOLDER", conflicts_with = "firestore_host")]
    pub data: Option<PathBuf>,
    /// Print the functions' log lines
    #[arg(long)]
    pub log: bool,
    /// The security rules to load [default: ./firestore.rules if there is one, else the built-in copy]
    #[arg(long, value_name = "FILE")]
    pub rules: Option<PathBuf>,
    /// Give the functions a setting, as an environment variable would in production. May be repeated
    #[arg(long = "setting", value_name = "NAME=VALUE", value_parser = parse_setting)]
    pub settings: Vec<(String, String)>,
    /// The project id
    #[arg(long, default_value = "demo-octane", value_parser = parse_project)]
    pub project: String,
    /// Use a Firestore emulator that is already running, in place of the embedded one
    #[arg(long, value_name = "HOST:PORT")]
    pub firestore_host: Option<String>,
    /// Send the functions' Firestore calls through a proxy at this address
    #[arg(long, value_name = "HOST:PORT")]
    pub firestore_via: Option<String>,
    /// Serve the console from this folder, in place of the built-in copy
    #[arg(long, value_name = "FOLDER")]
    pub console: Option<PathBuf>,
}

impl Options {
    /// Free ports, no demo data and no timer.
    pub fn for_tests() -> Self {
        Self::parse_from(["octane-sandbox", "--port", "0", "--empty", "--manual-sweeps"])
    }
}

fn parse_setting(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned())).ok_or("write it as NAME=VALUE")
}

fn parse_project(text: &str) -> Result<String, &'static str> {
    let sound = text.starts_with("demo-") && octane_policy::values::is_plain(text);
    sound.then(|| text.to_owned()).ok_or("it must begin with demo- and hold only letters, digits and dashes")
}
