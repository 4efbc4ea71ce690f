//! Who can see a ride, and the checks that the actions on a ride share.

use super::{Ride, Seat};
use crate::groups::{Group, Membership};
use crate::{Account, Decision, Refusal, Refuse, Time, Uid};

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
    /// was removed.
    pub fn around(ride: &Ride, group: Option<&Group>, membership: Option<&Membership>) -> Self {
        let group = if ride.detached { None } else { group };
        match Self::of(group.is_some(), membership) {
            Self::NoGroup if membership.is_some_and(|membership| membership.is_excluded_from(ride)) => Self::Outsider,
            Self::Member if group.is_some_and(|group| group.taken_down) => Self::MemberWhileTakenDown,
            relation => relation,
        }
    }
}

/// The facts for a decision about a ride: the caller, a ride that they may see, and their seat on it.
#[derive(Clone, Debug)]
pub struct RideScene {
    pub caller: Account,
    pub ride: Ride,
    pub seat: Seat,
    pub now: Time,
}

impl Seat {
    /// Whether the rider gets notices about the ride, given their relation to its group. A rider who has started keeps
    /// their seat when they leave the group. The ride is then hidden from them, so they get no notices.
    pub fn hears_news_in(&self, ride: &Ride, relation: GroupRelation) -> bool {
        self.hears_news() && (relation != GroupRelation::Outsider || ride.is_owned_by(&self.uid))
    }
}

impl Ride {
    /// The refusal for a ride that does not exist. A hidden ride gets the same one.
    pub fn missing() -> Refusal {
        Refuse::NoSuchRide.into()
    }
}

impl RideScene {
    /// With [`RideScene::unless_blocked`], the one place that decides whether a ride exists for a caller.
    pub fn open(
        caller: Account,
        ride: Option<Ride>,
        seat: Option<Seat>,
        relation: GroupRelation,
        now: Time,
    ) -> Decision<Self> {
        let scene = Self::open_for_safety(caller, ride, seat, relation, now)?;
        if scene.ride.taken_down && !scene.is_owner() { Err(Ride::missing()) } else { Ok(scene) }
    }

    /// As [`RideScene::open`], but a rider can still answer `no`, report, or remove someone after a takedown.
    pub fn open_for_safety(
        caller: Account,
        ride: Option<Ride>,
        seat: Option<Seat>,
        relation: GroupRelation,
        now: Time,
    ) -> Decision<Self> {
        let mut ride = ride.ok_or_else(Ride::missing)?;
        let mut seat = seat.unwrap_or_else(|| Seat::vacant(ride.id.clone(), caller.uid.clone()));
        if relation == GroupRelation::NoGroup && ride.group_id.is_some() {
            ride.detach();
        }
        // The notices are left to whoever stores the seat: see `Ride::approve_and_warn_if_let_in`.
        let _ = ride.approve_if_let_in(&mut seat);
        let visible = match relation {
            GroupRelation::NoGroup if seat.expelled => false,
            GroupRelation::NoGroup => seat.holds_place() || !(ride.participants_only || ride.taken_down),
            GroupRelation::Member => seat.holds_place() || !ride.taken_down,
            GroupRelation::MemberWhileTakenDown => seat.holds_place(),
            GroupRelation::Outsider => false,
        };
        let visible = (visible && !seat.barred) || ride.is_owned_by(&caller.uid);
        if visible { Ok(Self { caller, ride, seat, now }) } else { Err(Ride::missing()) }
    }

    /// The user whose block would hide the ride from the caller. That is the owner, unless the caller is already going.
    pub fn gatekeeper(&self) -> Option<&Uid> {
        if self.seat.is_going() { None } else { self.ride.owner_uid.as_ref() }
    }

    /// `blocked` says whether the [`RideScene::gatekeeper`] has blocked the caller.
    pub fn unless_blocked(self, blocked: bool) -> Decision<Self> {
        if blocked { Err(Ride::missing()) } else { Ok(self) }
    }

    /// Blanks the text of a ride that has been taken down. A rider who leaves such a ride still gets it in the result.
    pub fn without_hidden_words(mut self) -> Self {
        if self.ride.taken_down {
            let Ride { title, description, origin, destination, stops, .. } = &mut self.ride;
            title.clear();
            description.clear();
            origin.name.clear();
            destination.name.clear();
            stops.clear();
        }
        self
    }

    pub fn may_read(&self) -> Decision {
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

    pub(crate) fn check_not_taken_down(&self) -> Decision {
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
