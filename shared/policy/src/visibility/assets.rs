//! Who can see a ride, a group or an offer. `firestore.rules` decides the same for rides and groups.

use super::{Seen, Visibility};
use crate::groups::{Group, GroupBook, GroupScene, GroupType, Membership, Standing};
use crate::rides::{Access, GroupRelation, Ride, RideScene, Seat};
use crate::transfers::{Offer, OfferScene};
use crate::values::Place;
use crate::{Account, Decision, RideId, Time, Uid};

/// How much of an asset a reader gets.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sight {
    /// The asset does not exist for them.
    Hidden,
    /// It was taken down, and they are on it. They can use its id to leave, report or remove a rider.
    IdOnly,
    Full,
}

/// What people have entered for a ride.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RideWords {
    pub title: String,
    pub description: String,
    pub origin: Place,
    pub destination: Place,
    pub stops: Vec<Place>,
}

/// What people have entered for a group.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GroupWords {
    pub name: String,
    pub description: String,
    pub base_location: Place,
}

impl Visibility<'_> {
    /// Opens a ride for `caller`, unless it does not exist for them. After a takedown it still opens for those who have
    /// a place on it, but without its words, and the scene's checks let them only leave, report or remove a rider.
    pub fn ride(
        self,
        caller: Account,
        ride: Option<Ride>,
        seat: Option<Seat>,
        relation: GroupRelation,
        now: Time,
    ) -> Decision<Seen<RideScene>> {
        let mut ride = ride.ok_or_else(Ride::missing)?;
        let mut seat = seat.unwrap_or_else(|| Seat::vacant(ride.id.clone(), caller.uid.clone()));
        if self.sight_of_ride(&ride, &seat, relation) == Sight::Hidden {
            return Err(Ride::missing());
        }
        if relation == GroupRelation::NoGroup && ride.group_id.is_some() {
            ride.detach();
        }
        // The notices are left to whoever stores the seat: see `Ride::approve_and_warn_if_let_in`.
        let _ = ride.approve_if_let_in(&mut seat);
        Ok(Seen(RideScene { caller, ride, seat, now }))
    }

    /// Opens a group for `caller`, unless it does not exist for them. After a takedown it still opens for its members,
    /// but without its words, and the scene's checks let them only leave or report.
    pub fn group(
        self,
        caller: Account,
        group: Option<(Group, GroupBook)>,
        membership: Option<Membership>,
        invite_code: Option<&str>,
        now: Time,
    ) -> Decision<Seen<GroupScene>> {
        let is_invited =
            |scene: &GroupScene| invite_code.is_some_and(|code| scene.group.is_opened_by(&scene.book, code));
        self.open_group(caller, group, membership, is_invited, now).map(Seen)
    }

    /// Like [`Visibility::group`], but someone who has asked to join needs no code. It gives none of the group's words.
    pub fn group_to_cancel_request(
        self,
        caller: Account,
        group: Option<(Group, GroupBook)>,
        membership: Option<Membership>,
        now: Time,
    ) -> Decision<GroupScene> {
        self.open_group(caller, group, membership, |scene| scene.membership.standing == Standing::Requested, now)
    }

    /// The rides that take up the group's places, but that the caller cannot see. Only the owner and admins get them,
    /// so that they can detach those rides. `rides` are those in the group's book, each with the caller's seat.
    pub fn hidden_rides(self, scene: &Seen<GroupScene>, rides: &[(Ride, Seat)]) -> Option<Vec<RideId>> {
        let is_hidden = |(ride, seat): &&(Ride, Seat)| {
            let relation = GroupRelation::around(ride, Some(&scene.group), Some(&scene.membership));
            !ride.is_completed(scene.now) && self.sight_of_ride(ride, seat, relation) != Sight::Full
        };
        scene.is_run_by_caller().then(|| rides.iter().filter(is_hidden).map(|(ride, _)| ride.id.clone()).collect())
    }

    /// An offer is for its two parties. A block need not be looked up, since it ends the pair's offers.
    pub fn offer(self, reader: &Uid, scene: &OfferScene) -> Option<Seen<Offer>> {
        let is_party = [&scene.offer.from_uid, &scene.offer.to_uid].contains(&reader);
        (is_party && !scene.is_hidden_from(reader)).then(|| Seen(scene.offer.clone()))
    }

    pub(super) fn sight_of_ride(self, ride: &Ride, seat: &Seat, relation: GroupRelation) -> Sight {
        let is_blocked = || ride.owner_uid.as_ref().is_some_and(|owner| self.has_blocked(owner, &seat.uid));
        match ride.access(seat, relation) {
            Access::Owner => Sight::Full,
            Access::None => Sight::Hidden,
            Access::Visitor if ride.taken_down => Sight::Hidden,
            Access::Visitor | Access::Asker if is_blocked() => Sight::Hidden,
            Access::Rider | Access::Asker if ride.taken_down => Sight::IdOnly,
            Access::Rider | Access::Asker | Access::Visitor => Sight::Full,
        }
    }

    pub(super) fn sight_of_group(self, group: &Group, membership: &Membership, is_invited: bool) -> Sight {
        if membership.is_member() {
            return if group.is_withheld_from(&membership.uid) { Sight::IdOnly } else { Sight::Full };
        }
        let is_open = (group.kind == GroupType::Public || is_invited) && !group.taken_down && !membership.barred;
        if is_open && !self.has_blocked(&group.owner_uid, &membership.uid) { Sight::Full } else { Sight::Hidden }
    }

    fn open_group(
        self,
        caller: Account,
        group: Option<(Group, GroupBook)>,
        membership: Option<Membership>,
        is_invited: impl FnOnce(&GroupScene) -> bool,
        now: Time,
    ) -> Decision<GroupScene> {
        let (group, book) = group.ok_or_else(Group::missing)?;
        let membership = membership.unwrap_or_else(|| Membership::outside(group.id.clone(), caller.uid.clone()));
        let scene = GroupScene { caller, group, book, membership, now };
        match self.sight_of_group(&scene.group, &scene.membership, is_invited(&scene)) {
            Sight::Hidden => Err(Group::missing()),
            Sight::IdOnly | Sight::Full => Ok(scene),
        }
    }
}

impl Seen<RideScene> {
    /// False if the ride has been taken down and the caller is not its owner. No list may show it then.
    pub fn shows_words(&self) -> bool {
        self.check_not_withheld().is_ok()
    }

    /// They are empty for a rider who leaves a ride that has been taken down.
    pub fn words(&self) -> RideWords {
        let Ride { title, description, origin, destination, stops, .. } = &self.ride;
        RideWords {
            title: shown_if(self.shows_words(), title),
            description: shown_if(self.shows_words(), description),
            origin: shown_if(self.shows_words(), origin),
            destination: shown_if(self.shows_words(), destination),
            stops: shown_if(self.shows_words(), stops),
        }
    }
}

impl Seen<GroupScene> {
    /// False if the group has been taken down and the caller is not its owner. No list may show it then.
    pub fn shows_words(&self) -> bool {
        self.check_not_withheld().is_ok()
    }

    /// They are empty for a member of a group that has been taken down.
    pub fn words(&self) -> GroupWords {
        GroupWords {
            name: shown_if(self.shows_words(), &self.group.name),
            description: shown_if(self.shows_words(), &self.group.description),
            base_location: shown_if(self.shows_words(), &self.group.base_location),
        }
    }
}

impl Seen<Offer> {
    /// The asset's name when it was offered, which both parties could see then.
    pub fn title(&self) -> &str {
        &self.label.name
    }
}

fn shown_if<T: Clone + Default>(is_shown: bool, words: &T) -> T {
    if is_shown { words.clone() } else { T::default() }
}
