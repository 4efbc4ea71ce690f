//! What a person may learn. The reader is always "ann".

mod assets;
mod history;
mod notices;
mod people;
mod warnings;

use octane_policy::groups::{GroupScene, Membership, Standing};
use octane_policy::rides::{Ride, Rsvp, Seat, Waiting};
use octane_policy::values::Entropy;
use octane_policy::visibility::Visibility;
use octane_policy::{Account, Uid};

use crate::support::*;

/// Asks the gate in a world with these blocks, each written as "blocker>blocked".
fn with_blocks<T>(blocks: &str, question: impl FnOnce(Visibility) -> T) -> T {
    question(Visibility::new(&|by: &Uid, uid: &Uid| blocks.split(' ').any(|block| block == format!("{by}>{uid}"))))
}

fn seat(name: &str, ride: &Ride, state: &str) -> Seat {
    let vacant = Seat::vacant(ride.id.clone(), uid(name));
    let going = Seat { rsvp: Some(Rsvp::Yes), number: Some(u32::from(name.as_bytes()[0])), ..vacant.clone() };
    match state {
        "going" => going,
        "expelled" => Seat { expelled: true, ..going },
        "waiting" => Seat { rsvp: None, waiting: Some(Waiting { answer: Rsvp::Yes, round: 0 }), ..going },
        "barred" => Seat { barred: true, ..vacant },
        _ => vacant,
    }
}

fn membership(club: &GroupScene, name: &str, state: &str) -> Membership {
    let outside = Membership::outside(club.group.id.clone(), uid(name));
    match state {
        "member" => Membership { standing: Standing::Member, ..outside },
        "asking" => Membership { standing: Standing::Requested, ..outside },
        "removed" => Membership { removed: true, ..outside },
        "barred" => Membership { barred: true, ..outside },
        _ => outside,
    }
}

/// The group "Club" and its ride "Run", both of "owner".
fn club_with_ride() -> (GroupScene, Ride) {
    let mut club = group();
    let ride = club.create_ride(draft(0, HOUR), Entropy(2)).unwrap().ride;
    (club, ride)
}

fn leaving(name: &str) -> Account {
    Account { purge_at: Some(at(DAY)), ..free(name) }
}
