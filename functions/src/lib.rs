//! The functions of Octane Access: one handler per file, one [`registry`] of them, and one [`router`] over that.

// Each of these uses only those below it, which `tests/rust/layers.rs` checks.
pub mod hosts;

pub mod registry;

mod actions;

mod call;

mod jobs;

mod scenes;

mod app;

// The public paths, which stay as they are wherever the code behind them moves.
pub use app::error::Error;
pub use app::{App, Clock, log, system_time};
pub use hosts::http::router;
pub use hosts::settings;
pub use jobs::sweeps;
pub use registry::openapi;
