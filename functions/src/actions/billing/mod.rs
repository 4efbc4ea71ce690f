//! The two ways in which a store's news arrives: its webhook, and the app.

pub mod lapse_webhook;
pub mod register_purchase;
