//! RSVPs that need approval. A waiting one holds a place and gives nothing else.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Ride, RideScene, Rsvp, Seat};
use crate::effects::{Audience, Task};
use crate::messages::NoticeText;
use crate::{Account, Decision, Effects, Refuse};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Waiting {
    pub answer: Rsvp,
    /// The ride's [`Ride::approval_round`] when it was asked for.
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

    /// A request that was never answered is not one of the caller's past rides. A block no longer withdraws it, so
    /// listing it would show a blocker's ride.
    pub fn is_in_own_list(&self) -> bool {
        self.seat.waiting.is_none() || !self.ride.is_completed(self.now)
    }

    /// The lists of those who wait and those who are barred.
    pub fn may_list_outsiders(&self) -> Decision {
        self.may_list_people()?;
        self.check_owner_or_admin()
    }

    pub fn may_decide_rsvp(&self) -> Decision {
        self.check_available()?;
        self.check_owner_or_admin()?;
        self.check_not_completed()
    }

    /// Rejection bars, even someone who has just taken their request back.
    pub fn decide_rsvp(&mut self, requester: Option<(&Account, &mut Seat)>, approve: bool) -> Decision<Effects> {
        self.may_decide_rsvp()?;
        let was_withdrawn = |seat: &Seat| !approve && seat.number.is_some() && !seat.is_going() && !seat.barred;
        let (_, seat) = requester
            .filter(|(person, seat)| (seat.waiting.is_some() || was_withdrawn(seat)) && person.is_listed())
            .ok_or(Refuse::NoSuchRsvpRequest)?;
        Ok(if approve { self.ride.approve(seat) } else { self.ride.bar(seat, &self.caller.uid) })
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

    /// Seats a rider who was waiting when approval was switched off, even if it has been switched on again since.
    pub fn approve_if_let_in(&self, seat: &mut Seat) -> Effects {
        let is_approved =
            seat.waiting.is_some_and(|waiting| !self.require_approval || waiting.round != self.approval_round);
        if is_approved { self.approve(seat) } else { Effects::none() }
    }

    /// A request from someone who is shut out would hold a place that they cannot give up.
    pub fn withdraw_request_of_inactive(&mut self, person: &Account, seat: &mut Seat) {
        if !person.is_active() {
            self.withdraw_request(seat);
        }
    }

    /// It leaves no trace, not even an answer of `no`.
    pub(crate) fn withdraw_request(&mut self, seat: &mut Seat) {
        if seat.waiting.take().is_some() {
            self.rider_count = self.rider_count.saturating_sub(1);
        }
    }

    /// A new owner may have blocked some of those who wait.
    pub(crate) fn review_requests(&self) -> Effects {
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
