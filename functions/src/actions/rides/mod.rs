//! Rides, from creation to Start.

pub mod create_ride;
pub mod delete_ride;
pub mod get_ride;
pub mod list_participants;
pub mod list_rides;
pub mod rsvp;
pub mod set_ride_admin;
pub mod start_ride;
pub mod update_ride;
pub mod view;
