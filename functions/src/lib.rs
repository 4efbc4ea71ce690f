//! The deployed functions of Octane Access: one handler per file, one [`registry`] of them, and one [`router`] over that.
//!
//! To serve them, build an [`App`] from [`settings::Settings`] and pass it to [`hosts::serve`]. A handler loads facts,
//! asks `octane_policy`, and stages what that returns. It holds no rule of its own.
//!
//! # Layers
//!
//! Each row uses only the rows below it.
//!
//! | Module | What it holds |
//! |---|---|
//! | [`hosts`] | The server, Lambda, the HTTP router, the command line and the settings |
//! | [`registry`] | The list of functions, and the OpenAPI file |
//! | `actions` | One handler per file, by area, with the shapes of its results |
//! | `call` | The run of one call: the status gate, rates, arguments, paging, `requestId` and crowds |
//! | `jobs` | What runs each kind of job, and the sweeps |
//! | `scenes` | Loading and saving the facts that the policy decides on |
//! | `app` | The outside services, the clock, errors, retries and the log |
//!
//! # What may grow
//!
//! Public names, paths and signatures stay from one release to the next. Enums such as [`Error`] may gain variants, and
//! results such as [`sweeps::Report`] and [`registry::Function`] may gain fields.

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
