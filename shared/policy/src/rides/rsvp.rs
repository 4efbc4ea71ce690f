//! RSVPs. An RSVP never costs a slot, whatever the user type.

use super::{Ride, RideScene, Rsvp, Seat};
use crate::groups::Membership;
use crate::{Account, Decision, Effects, Refuse, Time};

impl RideScene {
    pub fn may_rsvp(&self, answer: Rsvp) -> Decision {
        // A rider can leave even a ride that is frozen or taken down.
        let is_leaving = answer == Rsvp::No && self.seat.holds_place() && !self.is_owner();
        if !is_leaving {
            self.check_available()?;
        }
        self.check_not_completed()?;
        // A rider who started, was removed and has come back may have any answer. Only `yes` is ever locked.
        let locked = self.seat.started && self.seat.rsvp == Some(Rsvp::Yes) && answer != Rsvp::Yes;
        Refuse::RsvpLocked.unless(!locked)?;
        if answer == Rsvp::No {
            return Refuse::RideOwnerCannotLeave.unless(!self.is_owner());
        }
        let has_room = self.seat.holds_place() || self.ride.rider_count < self.ride.max_riders;
        Refuse::RideFull.unless(has_room)
    }

    pub fn rsvp(&mut self, answer: Rsvp) -> Decision<Effects> {
        self.may_rsvp(answer)?;
        if answer == Rsvp::No {
            let mut effects = self.ride.revoke_voided_grant(&self.caller, &mut self.seat);
            effects.merge(self.ride.unseat_rider(&mut self.seat));
            return Ok(effects);
        }
        if self.ride.require_approval && !self.seat.is_going() {
            return Ok(self.request_approval(answer));
        }
        self.ride.seat_rider(&mut self.seat, answer, self.now);
        Ok(Effects::none())
    }
}

impl Ride {
    pub(crate) fn seat_rider(&mut self, seat: &mut Seat, answer: Rsvp, now: Time) {
        self.reserve_place(seat, now);
        seat.rsvp = Some(answer);
    }

    /// Counts the rider towards the ride's limit, and numbers their seat if it has no number yet.
    pub(super) fn reserve_place(&mut self, seat: &mut Seat, now: Time) {
        if !seat.holds_place() && !self.is_owned_by(&seat.uid) {
            self.rider_count += 1;
        }
        seat.start_at = Some(self.start_at);
        if seat.number.is_none() {
            seat.number = Some(self.seats_issued);
            seat.joined_at = Some(now);
            self.seats_issued += 1;
        }
    }

    /// Sets the RSVP to `no`, which also ends the rider's admin role and any offer of the ride to them.
    pub fn unseat_rider(&mut self, seat: &mut Seat) -> Effects {
        if seat.holds_place() && !self.is_owned_by(&seat.uid) {
            self.rider_count = self.rider_count.saturating_sub(1);
        }
        seat.rsvp = Some(Rsvp::No);
        seat.waiting = None;
        seat.admin_spell = None;
        Effects::settle_offer(seat.offer_id.take())
    }

    /// Runs [`Ride::withdraw_former_member`] only if the ride had completed when the rider left the group. A seat on a
    /// later ride was either cancelled when they left, or taken after they rejoined.
    pub fn withdraw_if_completed_by(&mut self, left_at: Time, rider: &Account, seat: &mut Seat) -> Effects {
        if self.is_completed(left_at) && !self.detached {
            self.withdraw_former_member(rider, seat)
        } else {
            Effects::none()
        }
    }

    /// Ends the admin role and cancels the RSVP of a rider who has left the ride's group. They keep their RSVP if they
    /// own the ride or have started it.
    pub fn withdraw_former_member(&mut self, rider: &Account, seat: &mut Seat) -> Effects {
        let mut effects = self.revoke_voided_grant(rider, seat);
        seat.admin_spell = None;
        let can_be_cancelled = seat.waiting.is_some() || (seat.is_going() && !seat.started);
        if can_be_cancelled && !self.is_owned_by(&seat.uid) {
            effects.merge(self.unseat_rider(seat));
        }
        effects
    }

    /// Disables a seat that a removed member has kept. The mark goes on the seat because the ride can outlast the group
    /// and its memberships. A ride that was detached before the removal is not affected. On a detached ride of their
    /// own, the mark takes effect if they hand the ride over.
    pub fn expel(&self, seat: &mut Seat, membership: &Membership) {
        let is_excluded = match self.is_owned_by(&seat.uid) {
            true => self.detached && membership.removed,
            false => membership.is_excluded_from(self),
        };
        seat.expelled |= is_excluded && seat.is_going();
    }
}

impl Membership {
    /// Undoes [`Ride::expel`], if the person is a member again.
    pub fn restore(&self, seat: &mut Seat) {
        if self.is_member() {
            seat.expelled = false;
        }
    }
}
