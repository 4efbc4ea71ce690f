//! Who may do what in 95octane. Facts and the time go in; a decision or a transition comes out.
//!
//! Each action has a `may_*` check, which changes nothing, and a transition that runs that check first. A
//! transition changes the facts that it is given and returns the [`Effects`] to commit with them. After a
//! [`Refusal`] the facts are as they were.

pub mod accounts;
pub mod billing;
mod compat;
pub mod effects;
pub mod groups;
pub mod limits;
pub mod messages;
pub mod permissions;
pub mod rides;
pub mod safety;
pub mod social;
pub mod transfers;
pub mod values;

pub use accounts::Account;
pub use compat::*;
pub use effects::{Effect, Effects};
pub use messages::{Decision, Reason, Refusal, Refuse};
pub use values::{Asset, GroupId, OfferId, RideId, SessionId, Time, Uid};
