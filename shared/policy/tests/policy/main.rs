//! The policy's rules, one decision at a time. `cargo mutants` measures these, so they need no emulator.
#![expect(clippy::unwrap_used, reason = "a test fails by panicking")]

mod accounts;
mod billing;
mod groups;
mod lapse;
mod messages;
mod permissions;
mod records;
mod rides;
mod sessions;
mod social;
mod support;
mod transfers;
mod values;
