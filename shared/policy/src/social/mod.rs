//! Buddies and favorite places, which are open to every user type.

mod buddies;
mod favorites;

pub use buddies::{Bond, BuddyState, Pair, SearchLog};
pub use favorites::{Favorite, PlaceCheck};
