//! Ids, times, places and names, which every rule uses.

mod ids;
pub mod names;
mod place;
mod time;

pub use ids::{
    Asset, Entropy, GroupId, Label, LedgerKey, NoticeId, OfferId, ReportId, RideId, SessionId, SubscriptionKey, Uid,
    is_plain,
};
pub use place::{Place, Point};
pub use time::{Span, Time};
