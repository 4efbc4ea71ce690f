//! What the stored marks on a ride, a seat and a membership add up to for one person.

use super::{Ride, Seat};
use crate::groups::{Group, Membership};

/// A user's relation to the group in which a ride was created.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GroupRelation {
    /// The ride is standalone, or its group has been deleted.
    NoGroup,
    Member,
    Outsider,
    /// The user is a member, and an operator has taken the group down.
    MemberWhileTakenDown,
}

impl GroupRelation {
    pub fn of(group_exists: bool, membership: Option<&Membership>) -> Self {
        match (group_exists, membership.is_some_and(Membership::is_member)) {
            (false, _) => Self::NoGroup,
            (true, true) => Self::Member,
            (true, false) => Self::Outsider,
        }
    }

    /// Like [`GroupRelation::of`], but also allows for a detached ride, a group that is taken down, and a member who
    /// was removed. Such a member is no outsider to their own ride once its group has been deleted.
    pub fn around(ride: &Ride, group: Option<&Group>, membership: Option<&Membership>) -> Self {
        let group = if ride.detached { None } else { group };
        match Self::of(group.is_some(), membership) {
            Self::NoGroup if !ride.detached && membership.is_some_and(|it| ride.is_owned_by(&it.uid)) => Self::NoGroup,
            Self::NoGroup if membership.is_some_and(|membership| membership.is_excluded_from(ride)) => Self::Outsider,
            Self::Member if group.is_some_and(|group| group.taken_down) => Self::MemberWhileTakenDown,
            relation => relation,
        }
    }

    /// The relation of an owner who hands the ride over. One who was removed from its group is an outsider even though
    /// the ride has been detached, since only owning it kept them on it.
    pub fn of_sender(ride: &Ride, group: Option<&Group>, membership: Option<&Membership>) -> Self {
        let was_removed = membership.is_some_and(|membership| membership.removed);
        if was_removed { Self::Outsider } else { Self::around(ride, group, membership) }
    }
}

/// A person's part in a ride, before blocks and takedowns are counted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Access {
    Owner,
    /// They are going, and their seat works.
    Rider,
    /// They wait for approval.
    Asker,
    /// They have no place, but the ride is open to them.
    Visitor,
    None,
}

impl Ride {
    pub(crate) fn access(&self, seat: &Seat, relation: GroupRelation) -> Access {
        let (seat_works, takes_visitors) = match relation {
            GroupRelation::NoGroup => (!seat.expelled, !self.participants_only && self.group_id.is_none()),
            GroupRelation::Member => (true, true),
            GroupRelation::MemberWhileTakenDown => (true, false),
            GroupRelation::Outsider => (false, false),
        };
        if self.is_owned_by(&seat.uid) {
            Access::Owner
        } else if seat.barred || !seat_works {
            Access::None
        } else if seat.is_going() {
            Access::Rider
        } else if seat.waiting.is_some() {
            Access::Asker
        } else if takes_visitors {
            Access::Visitor
        } else {
            Access::None
        }
    }

    pub(crate) fn seat_works(&self, seat: &Seat, relation: GroupRelation) -> bool {
        matches!(self.access(seat, relation), Access::Owner | Access::Rider)
    }

    /// Whether the person is one of the ride's riders. A removed member is not. A member who left in mid-ride still
    /// is, since they may be on the map.
    pub(crate) fn has_rider(&self, seat: &Seat, membership: Option<&Membership>) -> bool {
        let was_removed = match membership {
            Some(membership) if membership.is_member() => false,
            _ => seat.expelled || membership.is_some_and(|membership| membership.is_excluded_from(self)),
        };
        seat.is_going() && (!was_removed || self.is_owned_by(&seat.uid))
    }
}
