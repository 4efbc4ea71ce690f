//! Offers of a ride or a group.

pub mod accept_transfer;
pub mod cancel_transfer;
pub mod decline_transfer;
pub mod list_transfers;
pub mod offer_transfer;
