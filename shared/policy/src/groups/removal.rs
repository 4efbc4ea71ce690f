//! Removing someone from a group, barring them, and readmitting them.

use super::{GroupRole, GroupScene, Membership, Standing};
use crate::effects::{AuditEntry, AuditKind};
use crate::messages::NoticeText;
use crate::rides::{EndReason, Ride, Seat};
use crate::{Account, Decision, Effects, Refuse};

impl GroupScene {
    /// Removes a member. With `bar` it also bars them, and then works on anyone with an account. `seats` are the
    /// person's on the rides in the group's book.
    pub fn remove_or_bar(
        &mut self,
        member: Option<(&mut Account, &mut Membership)>,
        seats: &mut [(Ride, Seat)],
        bar: bool,
    ) -> Decision<Effects> {
        self.may_administer()?;

        let (person, membership) = member.ok_or(Refuse::PersonIsNotMember)?;
        let was_member = membership.is_member();
        let was_in_group = was_member || self.is_on_pending_ride(person, seats);
        Refuse::PersonIsNotMember.unless(was_in_group || (bar && !person.is_being_purged(self.now)))?;
        let role = self.group.role_of(person, membership, self.now);
        let caller_outranks = self.is_owner() || matches!(role, None | Some(GroupRole::Member));
        Refuse::AdminCannotRemoveAdmin.unless(caller_outranks)?;
        Refuse::GroupOwnerCannotLeave.unless(role != Some(GroupRole::Owner))?;

        membership.knew_group |= was_in_group || membership.standing == Standing::Requested;
        let mut effects = membership.depart(person, &mut self.group, &mut self.book, seats, self.now);
        // If the first release has already removed this person, `seats_marked` stays false. That removal may have left
        // unmarked seats on rides that have been detached since.
        membership.seats_marked |= !membership.removed;
        membership.removed = true;
        for (ride, seat) in seats {
            ride.expel(seat, membership);
            if ride.is_completed(self.now) {
                continue;
            }
            if ride.is_owned_by(&person.uid) {
                effects.merge(self.detach_and_notify(ride, true));
            } else {
                effects.merge(person.eject_from_ride(seat, EndReason::RemovedFromGroup, self.now));
            }
        }
        if was_in_group {
            // Someone who had already left may never have seen the group's present name.
            let label = self.group.label().named_if(was_member);
            let notice = NoticeText::MemberRemoved { asset: &label }.notice();
            effects.notify(&person.uid, notice.clone());
            let entry = AuditKind::MemberRemoved.because(notice.message).about(&label);
            effects.audit(&person.uid, entry.done_by(&self.caller.uid));
        }
        if bar {
            effects.merge(self.bar(membership, was_member));
        }
        Ok(effects)
    }

    /// Rejects a request and bars its sender, who cannot avoid that by cancelling it first.
    pub fn reject_and_bar(
        &mut self,
        requester: Option<(&mut Account, &mut Membership)>,
        seats: &mut [(Ride, Seat)],
    ) -> Decision<Effects> {
        self.may_administer()?;
        let (person, request) = requester
            .filter(|(person, request)| !request.is_member() && !person.is_being_purged(self.now))
            .ok_or(Refuse::NoSuchJoinRequest)?;
        if self.is_on_pending_ride(person, seats) {
            return self.remove_or_bar(Some((person, request)), seats, true);
        }
        request.knew_group |= request.standing == Standing::Requested;
        request.move_to(Standing::Outside, &mut self.group, &mut self.book);
        Ok(self.bar(request, false))
    }

    /// Lifts a bar. Someone who was removed still needs approval to join. It also succeeds if they are not barred.
    pub fn readmit(&self, membership: &mut Membership) -> Decision<Effects> {
        self.may_administer()?;
        let label = self.group.label();
        let mut effects = Effects::none();
        if membership.barred {
            membership.barred = false;
            let entry = AuditKind::Readmitted.because(format!("Readmitted to the {label}."));
            effects.audit(&membership.uid, entry.about(&label).done_by(&self.caller.uid));
        }
        Ok(effects)
    }

    /// Whether the person is still on one of the group's pending rides. A member who leaves keeps the rides that they
    /// own or have started, so they can still be removed after leaving.
    fn is_on_pending_ride(&self, person: &Account, seats: &[(Ride, Seat)]) -> bool {
        let mut pending = seats.iter().filter(|(ride, _)| !ride.is_completed(self.now));
        pending.any(|(ride, seat)| seat.hears_news() || person.session_on(&ride.id).is_some())
    }

    fn bar(&self, membership: &mut Membership, was_member: bool) -> Effects {
        let label = self.group.label();
        let mut effects = Effects::none();
        if !membership.barred {
            membership.barred = true;
            let entry = AuditKind::Barred.because(format!("Barred from the {label}.")).about(&label);
            effects
                .audit(&membership.uid, AuditEntry { user_saw_asset: was_member, ..entry.done_by(&self.caller.uid) });
        }
        effects
    }
}
