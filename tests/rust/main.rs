//! Tests that need the crates as libraries. One binary, since each extra one links the whole stack again.
//! Tests of behaviour alone are in `tests/js`, where they can share no code with the product.
#![expect(clippy::unwrap_used, reason = "a test fails by panicking")]

mod apple_vectors;
mod gate;
mod holds;
mod indexes;
mod layers;
mod messages;
mod openapi;
mod registry;
mod store_answers;
mod stored;
mod support;
mod tls;
mod unit_of_work;
