//! Refusals and notices.

mod notices;
mod refusal;
pub(crate) mod words;

pub use notices::{Cause, Notice, NoticeKind, Variant};
pub use refusal::{Decision, Reason, Refusal};
pub(crate) use refusal::{upsell_unless, valid, valid_with};
