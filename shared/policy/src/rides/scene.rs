//! A caller before a ride that they may see.

use super::{Ride, Seat};
use crate::groups::Membership;
use crate::{Account, Decision, Reason, Time};

/// How a user stands with the group in which a ride was created.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Circle {
    /// The ride is standalone, or its group has been deleted.
    NoGroup,
    Member,
    Outsider,
}

impl Circle {
    pub fn of(group_exists: bool, membership: Option<&Membership>) -> Self {
        match (group_exists, membership.is_some_and(Membership::is_member)) {
            (false, _) => Self::NoGroup,
            (true, true) => Self::Member,
            (true, false) => Self::Outsider,
        }
    }
}

#[derive(Clone, Debug)]
pub struct RideScene {
    pub caller: Account,
    pub ride: Ride,
    pub seat: Seat,
    pub now: Time,
}

impl RideScene {
    /// The one place that decides whether a ride exists for a caller.
    pub fn open(caller: Account, ride: Option<Ride>, seat: Option<Seat>, circle: Circle, now: Time) -> Decision<Self> {
        let missing = || Reason::NotFound.because("There is no such ride.");
        let mut ride = ride.ok_or_else(missing)?;
        let seat = seat.unwrap_or_else(|| Seat::vacant(ride.id.clone(), caller.uid.clone()));
        if circle == Circle::NoGroup && ride.group_id.is_some() {
            ride.detach();
        }
        let visible = match circle {
            Circle::NoGroup => !ride.participants_only || seat.is_going(),
            Circle::Member => true,
            Circle::Outsider => ride.is_owned_by(&caller.uid),
        };
        if visible { Ok(Self { caller, ride, seat, now }) } else { Err(missing()) }
    }

    /// Reading the ride and listing its riders.
    pub fn may_read(&self) -> Decision {
        if self.is_owner() { Ok(()) } else { self.not_frozen() }
    }

    pub(crate) fn is_owner(&self) -> bool {
        self.ride.is_owned_by(&self.caller.uid)
    }

    pub(crate) fn not_frozen(&self) -> Decision {
        let message = "This ride is frozen until its owner subscribes again or transfers it.";
        Reason::Frozen.unless(!self.ride.is_frozen(self.now), message)
    }

    /// What only the owner may do, subscribed or not, frozen or not.
    pub(crate) fn owner_only(&self) -> Decision {
        self.may_read()?;
        Reason::NotOwner.unless(self.is_owner(), "Only the ride's owner can do this.")
    }

    pub(crate) fn not_started(&self) -> Decision {
        Reason::RideStarted.unless(!self.ride.started, "This ride has already started.")
    }

    pub(crate) fn not_completed(&self) -> Decision {
        Reason::RideCompleted.unless(!self.ride.closed && !self.ride.is_completed(self.now), "This ride is over.")
    }

    pub(crate) fn is_participant(&self) -> Decision {
        Reason::NotParticipant.unless(self.seat.is_going(), "RSVP yes or maybe to this ride first.")
    }
}
