//! RSVPs that need approval. A waiting RSVP reserves a place on the ride, but gives none of a rider's rights.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Ride, RideScene, Rsvp, Seat};
use crate::effects::{Audience, Task};
use crate::messages::NoticeText;
use crate::{Account, Decision, Effects, Refuse};

/// An RSVP that waits for approval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Waiting {
    pub answer: Rsvp,
    /// The ride's [`Ride::approval_round`] when the rider asked.
    pub round: u32,
}

impl RideScene {
    pub(super) fn request_approval(&mut self, answer: Rsvp) -> Effects {
        self.ride.reserve_place(&mut self.seat, self.now);
        let mut effects = Effects::none();
        let is_new_request = self.seat.waiting.is_none();
        self.seat.waiting = Some(Waiting { answer, round: self.ride.approval_round });
        if is_new_request {
            let label = self.ride.label();
            let notice = NoticeText::RsvpRequested { asset: &label }.notice();
            effects.announce(&label, Audience::Managers, None, notice.naming(&self.caller.uid));
        }
        effects
    }

    /// Whether the ride appears in the caller's own list. A completed ride does not if their request was never
    /// answered.
    pub fn is_in_own_list(&self) -> bool {
        self.seat.waiting.is_none() || !self.ride.is_completed(self.now)
    }

    /// Whether the caller may list the people who wait for approval, and those who are barred.
    pub fn may_list_outsiders(&self) -> Decision {
        self.may_list_people()?;
        self.check_owner_or_admin()
    }

    pub fn may_decide_rsvp(&self) -> Decision {
        self.check_available()?;
        self.check_owner_or_admin()?;
        self.check_not_completed()
    }

    /// Approves or rejects a request. Rejection also bars the person, even if they have just withdrawn the request.
    pub fn decide_rsvp(&mut self, requester: Option<(&Account, &mut Seat)>, approve: bool) -> Decision<Effects> {
        self.may_decide_rsvp()?;
        let was_withdrawn = |seat: &Seat| !approve && seat.number.is_some() && !seat.is_going() && !seat.barred;
        let is_open = |seat: &Seat| (seat.waiting.is_some() || was_withdrawn(seat)) && !self.ride.has_let_in(seat);
        let (_, seat) =
            requester.filter(|(person, seat)| is_open(seat) && person.is_listed()).ok_or(Refuse::NoSuchRsvpRequest)?;
        Ok(if approve {
            self.ride.approve(seat)
        } else {
            self.ride.bar(seat, &self.caller.uid, seat.waiting.is_some())
        })
    }
}

impl Ride {
    pub fn set_require_approval(&mut self, required: bool) -> Effects {
        let mut effects = Effects::none();
        let switched_off = self.require_approval && !required;
        self.require_approval = required;
        if switched_off {
            self.approval_round += 1;
            effects.run(Task::ApproveWaiting { ride_id: self.id.clone() });
        }
        effects
    }

    /// Whether the rider was waiting when approval was switched off, even if it has been switched on again since.
    fn has_let_in(&self, seat: &Seat) -> bool {
        seat.waiting.is_some_and(|waiting| !self.require_approval || waiting.round != self.approval_round)
    }

    /// Seats a rider whom switching approval off has let in, and tells them.
    pub fn approve_if_let_in(&self, seat: &mut Seat) -> Effects {
        if self.has_let_in(seat) { self.approve(seat) } else { Effects::none() }
    }

    /// Withdraws the request of someone who was banned or asked for deletion. They could not give up the place
    /// themselves. Call [`Ride::approve_and_warn_if_let_in`] first.
    pub fn withdraw_request_of_inactive(&mut self, person: &Account, seat: &mut Seat) {
        if !person.is_active() {
            self.withdraw_request(seat);
        }
    }

    /// Withdraws a waiting request and frees its place. It does not record an answer of `no`.
    pub(crate) fn withdraw_request(&mut self, seat: &mut Seat) {
        if seat.waiting.take().is_some() {
            self.rider_count = self.rider_count.saturating_sub(1);
        }
    }

    /// Queues a review of the waiting requests, because a new owner may have blocked some of the people who made them.
    pub(crate) fn queue_request_review(&self) -> Effects {
        let mut effects = Effects::none();
        if self.require_approval {
            effects.run(Task::ApproveWaiting { ride_id: self.id.clone() });
        }
        effects
    }

    fn approve(&self, seat: &mut Seat) -> Effects {
        seat.rsvp = seat.waiting.take().map(|waiting| waiting.answer);
        let mut effects = Effects::none();
        effects.notify(&seat.uid, NoticeText::RsvpApproved { asset: &self.label() }.notice());
        effects
    }
}
