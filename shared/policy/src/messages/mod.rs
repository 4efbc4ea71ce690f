//! Refusals and notices, and the catalogue of their texts. No other module words one.

mod notice;
mod notice_catalogue;
pub(crate) mod phrases;
mod refusal;
mod refusal_catalogue;

pub use notice::{Cause, Notice, NoticeKind, RideField, Variant};
pub(crate) use notice_catalogue::NoticeText;
pub use notice_catalogue::notice_catalogue;
pub use refusal::{Decision, Reason, Refusal};
pub use refusal_catalogue::{Reader, Refuse};
