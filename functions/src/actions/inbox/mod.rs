//! Notices, and the devices to which they are pushed.

pub mod list_notifications;
pub mod mark_notifications_read;
pub mod register_device;
pub mod unregister_device;
