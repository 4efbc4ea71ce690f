//! Live positions. Riders share a few documents, called boards, so seeing 50 riders costs 4 reads and not 50.
//!
//! Each rider writes only their own entry, by field mask and with no precondition on the rest, so riders never
//! conflict. Start writes the entry's name and a sync writes its position. A sync that races the end of its segment
//! can therefore leave a position with no name, which readers pass over and the end of the ride erases.

use std::collections::BTreeMap;

use octane_policy::limits::RIDE_LENGTH;
use octane_policy::place::Point;
use octane_policy::rides::{Ride, Session};
use octane_policy::{RideId, Time, Uid};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::codec::value;
use crate::patch::Patch;
use crate::{Document, Key, Work};

/// At one sync every 10 seconds this is 1.3 writes a second to a board.
const RIDERS_PER_BOARD: u32 = 13;
/// Enough for the largest ride. Seats numbered beyond them wrap round.
const MOST_BOARDS: u32 = 80;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Board {
    #[serde(default)]
    pub riders: BTreeMap<String, Entry>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Entry {
    pub uid: Option<Uid>,
    pub name: Option<String>,
    pub position: Option<Position>,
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

fn board(ride: &RideId, number: u32) -> Key<Board> {
    Key::new(format!("rides/{ride}/positions/{number}"))
}

/// A patch of the session's board, and the field path of its entry there.
fn patch_for(session: &Session) -> (Patch, String) {
    let board = board(&session.ride_id, session.seat_number / RIDERS_PER_BOARD % MOST_BOARDS);
    let random_part = session.id.as_str().rsplit('_').next().unwrap_or_default();
    (Patch::of(board.path), format!("riders.{random_part}"))
}

impl Work {
    pub fn report_position(&mut self, session: &Session, point: Point) {
        let (patch, entry) = patch_for(session);
        let position = Position { lat: point.lat, lng: point.lng, at: self.now() };
        self.patch(patch.set(&format!("{entry}.position"), value(position)).if_it_exists());
    }

    pub(crate) fn show_on_map(&mut self, uid: &Uid, name: &str, session: &Session) {
        let (patch, entry) = patch_for(session);
        let patch = patch.set(&format!("{entry}.uid"), value(uid)).set(&format!("{entry}.name"), value(name));
        self.patch(patch.set("expireAt", value(expiry(session))));
    }

    pub(crate) fn take_off_map(&mut self, session: &Session) {
        let (patch, entry) = patch_for(session);
        self.patch(patch.remove(&entry).set("expireAt", value(expiry(session))));
    }
}

/// Past the latest that the ride could be made to end. Only a backstop: closing the ride erases its boards.
fn expiry(session: &Session) -> Time {
    session.runs_until_at_least + RIDE_LENGTH
}
