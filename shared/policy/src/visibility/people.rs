//! Who may learn a person's name, and who can reach them.

use schemars::JsonSchema;
use serde::Serialize;

use super::assets::Sight;
use super::{Seen, Visibility};
use crate::groups::{Group, GroupScene, Membership, Standing};
use crate::messages::UNKNOWN_NAME;
use crate::rides::{GroupRelation, Ride, RideScene, Seat};
use crate::safety::{Block, BlockScene};
use crate::{Account, Uid};

/// A user, with the name that the reader may learn.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Person {
    pub uid: Uid,
    pub name: String,
}

impl Visibility<'_> {
    /// A person whom the reader looks up by UID, or has as a buddy.
    pub fn person(self, reader: &Uid, person: &Account) -> Option<Person> {
        if person.is_named() && !self.has_blocked(&person.uid, reader) { by_own_name(person) } else { None }
    }

    /// A person in the reader's search results or notices. A block in either direction hides them there.
    pub fn person_if_unblocked(self, reader: &Uid, person: &Account) -> Option<Person> {
        if self.can_reach(reader, &person.uid) { self.person(reader, person) } else { None }
    }

    /// A row of a ride's list of riders. `membership` is the rider's, and is needed only if they have started the ride.
    /// A reader who is not going does not get those who have blocked them, so nobody can be followed from outside.
    pub fn rider(
        self,
        scene: &Seen<RideScene>,
        rider: &Account,
        seat: &Seat,
        membership: Option<&Membership>,
    ) -> Option<Person> {
        let is_shown = scene.ride.has_rider(seat, membership)
            && (scene.seat.is_going() || !self.has_blocked(&rider.uid, &scene.caller.uid));
        if is_shown { by_own_name(rider) } else { None }
    }

    /// A row of a group's list of members. Members see each other whatever their blocks.
    pub fn member(self, scene: &Seen<GroupScene>, member: &Account, membership: &Membership) -> Option<Person> {
        if scene.membership.is_member() && membership.is_member() { by_own_name(member) } else { None }
    }

    /// A row of a ride's list of pending RSVPs.
    pub fn rsvp_asker(self, scene: &Seen<RideScene>, asker: &Account, seat: &Seat) -> Option<Person> {
        if seat.waiting.is_some() && !self.voids_rsvp(&scene.ride, seat) { by_own_name(asker) } else { None }
    }

    /// A row of a group's list of requests to join.
    pub fn join_asker(self, scene: &Seen<GroupScene>, asker: &Account, request: &Membership) -> Option<Person> {
        let is_open = request.standing == Standing::Requested && !self.voids_join_request(&scene.group, request);
        if is_open { by_own_name(asker) } else { None }
    }

    /// Whether the seat has a request that is void, because the ride has passed to someone who has blocked the asker. A
    /// job ends such a request, and nobody can grant it meanwhile.
    pub fn voids_rsvp(self, ride: &Ride, seat: &Seat) -> bool {
        seat.waiting.is_some() && ride.owner_uid.as_ref().is_some_and(|owner| self.has_blocked(owner, &seat.uid))
    }

    /// Does for a request to join a group what [`Visibility::voids_rsvp`] does for a ride.
    pub fn voids_join_request(self, group: &Group, request: &Membership) -> bool {
        self.has_blocked(&group.owner_uid, &request.uid)
    }

    /// A row of a list of bars. It stays even if the name may not be given, so that the bar can be lifted.
    pub fn barred(self, reader: &Uid, person: &Account) -> Option<Person> {
        named(person, self.name_or_placeholder(reader, person))
    }

    /// A row of a list of blocks. It keeps the name from the time of the block, so a later name can carry no message.
    pub fn blocked(self, block: &Block, person: &Account) -> Option<Person> {
        named(person, block.name.clone().unwrap_or_else(|| self.name_or_placeholder(&block.by, person)))
    }

    /// The name for a new [`Block`] to keep, which is the one that its maker can see.
    pub fn name_to_keep(self, scene: &BlockScene) -> Option<String> {
        Some(self.name_or_placeholder(&scene.caller.uid, scene.person.as_ref()?))
    }

    /// Whether the caller can send the person a request, an offer or an admin role. If not, the person counts as
    /// unknown.
    pub fn can_reach(self, caller: &Uid, person: &Uid) -> bool {
        !self.has_blocked(caller, person) && !self.has_blocked(person, caller)
    }

    /// Whether the seat's rider can be made an admin of the ride or be offered it. They must be able to see it.
    pub fn can_appoint(self, caller: &Uid, ride: &Ride, seat: &Seat, relation: GroupRelation) -> bool {
        self.can_reach(caller, &seat.uid) && self.sight_of_ride(ride, seat, relation) == Sight::Full
    }

    fn name_or_placeholder(self, reader: &Uid, person: &Account) -> String {
        self.person(reader, person).map_or(UNKNOWN_NAME.to_owned(), |person| person.name)
    }
}

/// Someone who has not finished onboarding has an empty name.
fn by_own_name(person: &Account) -> Option<Person> {
    named(person, person.name.clone().unwrap_or_default())
}

fn named(person: &Account, name: String) -> Option<Person> {
    person.is_listed().then(|| Person { uid: person.uid.clone(), name })
}
