//! Live positions. Riders share a few documents, called boards, so seeing 50 riders costs 4 reads and not 50.

use std::collections::BTreeMap;

use octane_policy::rides::{Ride, Session};
use octane_policy::{RideId, Time, Uid};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Document, Key};

/// With each rider syncing every 10 seconds, a full board gets 1.3 writes a second.
const RIDERS_PER_BOARD: u32 = 13;
/// Enough boards for the largest ride. Higher seat numbers start again from the first board.
const MOST_BOARDS: u32 = 80;

/// A document that holds the live positions of some of a ride's riders.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Board {
    #[serde(default)]
    pub riders: BTreeMap<String, Entry>,
    /// How many boards the ride uses. Only the first board has this field, and only if the number has grown since the
    /// ride started.
    pub boards: Option<u32>,
}

/// One rider's entry on a board.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Entry {
    pub uid: Option<Uid>,
    pub name: Option<String>,
    pub position: Option<Position>,
    /// 1 while the rider is on the map. It is a number because a commit can read a field back only through a numeric
    /// transform.
    pub shown: Option<u8>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Position {
    pub lat: f64,
    pub lng: f64,
    pub at: Time,
}

impl Document for Board {}

pub fn boards_in_use(ride: &Ride) -> u32 {
    ride.seats_issued.div_ceil(RIDERS_PER_BOARD).min(MOST_BOARDS)
}

pub fn boards(ride: &RideId, count: u32) -> Vec<Key<Board>> {
    (0..count).map(|number| board(ride, number)).collect()
}

pub(crate) fn board(ride: &RideId, number: u32) -> Key<Board> {
    Key::new(format!("rides/{ride}/positions/{number}"))
}

/// The board that holds this session's position.
pub fn board_of(session: &Session) -> Key<Board> {
    board(&session.ride_id, session.seat_number / RIDERS_PER_BOARD % MOST_BOARDS)
}
