//! The functions of Octane Access: one handler per file, one [`registry`] of them, and one [`router`] over that.

// The layers, from the top: hosts, registry, actions, call, jobs, scenes, app. Each uses only those below it, which
// `tests/rust/layers.rs` checks.
mod actions;
mod app;
mod call;
pub mod hosts;
mod jobs;
pub mod registry;
mod scenes;

// These public paths stay the same even if the code behind them moves.
pub use app::error::Error;
pub use app::{App, Clock, log, system_time};
pub use hosts::http::router;
pub use hosts::settings;
pub use jobs::sweeps;
pub use registry::openapi;
