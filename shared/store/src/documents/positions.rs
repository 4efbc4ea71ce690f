//! Live positions. Riders share a few documents, called boards, so seeing 50 riders costs 4 reads and not 50.

use std::collections::BTreeMap;

use octane_policy::rides::{Ride, Session};
use octane_policy::{RideId, Time, Uid};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Document, Key};

/// At one sync every 10 seconds this is 1.3 writes a second to a board.
const RIDERS_PER_BOARD: u32 = 13;
/// Enough for the largest ride. Seats numbered beyond them wrap round.
const MOST_BOARDS: u32 = 80;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Board {
    #[serde(default)]
    pub riders: BTreeMap<String, Entry>,
    /// On the first board: the count of boards, once that has grown since the ride started.
    pub boards: Option<u32>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Entry {
    pub uid: Option<Uid>,
    pub name: Option<String>,
    pub position: Option<Position>,
    /// 1 while the rider is on the map. A number, since a commit can give only numbers back.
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

pub fn board_of(session: &Session) -> Key<Board> {
    board(&session.ride_id, session.seat_number / RIDERS_PER_BOARD % MOST_BOARDS)
}
