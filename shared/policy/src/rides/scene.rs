//! The checks that the actions on a ride share.

use super::{Ride, Seat};
use crate::{Account, Decision, Refusal, Refuse, Time, Uid};

/// The facts for a decision about a ride: the caller, a ride that they may see, and their seat on it.
#[derive(Clone, Debug)]
pub struct RideScene {
    pub caller: Account,
    pub ride: Ride,
    pub seat: Seat,
    pub now: Time,
}

impl Ride {
    /// The refusal for a ride that does not exist. A hidden ride gets the same one.
    pub fn missing() -> Refusal {
        Refuse::NoSuchRide.into()
    }

    /// A ride that has been taken down exists for its owner alone.
    pub(crate) fn is_withheld_from(&self, uid: &Uid) -> bool {
        self.taken_down && !self.is_owned_by(uid)
    }
}

impl RideScene {
    pub fn may_read(&self) -> Decision {
        self.check_not_withheld()?;
        if self.is_owner() { Ok(()) } else { self.check_not_frozen() }
    }

    pub fn may_list_riders(&self) -> Decision {
        self.may_list_people()?;
        if self.ride.require_approval { self.check_participant() } else { Ok(()) }
    }

    pub(crate) fn may_list_people(&self) -> Decision {
        self.check_not_taken_down()?;
        self.may_read()
    }

    /// Allows the owner, of any user type, and an admin who is subscribed.
    pub(crate) fn check_owner_or_admin(&self) -> Decision {
        if self.is_owner() {
            return Ok(());
        }
        let granted = self.caller.holds_grant(self.seat.admin_spell);
        Refuse::NotRideAdmin.unless(granted)?;
        Refuse::RideAdminNeedsSubscription.unless(self.caller.is_subscriber(self.now))
    }

    /// Refuses if the ride is taken down or frozen.
    pub(crate) fn check_available(&self) -> Decision {
        self.check_not_taken_down()?;
        self.check_not_frozen()
    }

    /// Leaving, reporting and removing a rider are the only actions that skip this check.
    pub(crate) fn check_not_withheld(&self) -> Decision {
        Refuse::NoSuchRide.unless(!self.ride.is_withheld_from(&self.caller.uid))
    }

    pub(crate) fn check_not_taken_down(&self) -> Decision {
        self.check_not_withheld()?;
        Refuse::RideTakenDown.unless(!self.ride.taken_down)
    }

    pub(crate) fn is_owner(&self) -> bool {
        self.ride.is_owned_by(&self.caller.uid)
    }

    fn check_not_frozen(&self) -> Decision {
        let frozen = if self.is_owner() { Refuse::OwnRideFrozen } else { Refuse::RideFrozen };
        frozen.unless(!self.ride.is_frozen(self.now))
    }

    /// Allows only the owner, even if they have no subscription or the ride is frozen.
    pub(crate) fn check_owner(&self) -> Decision {
        self.may_read()?;
        Refuse::NotRideOwner.unless(self.is_owner())
    }

    pub(crate) fn check_not_started(&self) -> Decision {
        Refuse::RideStarted.unless(!self.ride.started)
    }

    pub(crate) fn check_not_completed(&self) -> Decision {
        Refuse::RideCompleted.unless(!self.ride.closed && !self.ride.is_completed(self.now))
    }

    pub(crate) fn check_participant(&self) -> Decision {
        Refuse::RsvpNotApproved.unless(self.seat.waiting.is_none())?;
        Refuse::RsvpFirst.unless(self.seat.is_going())
    }
}
