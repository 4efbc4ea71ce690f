//! Removing and barring a rider, and readmitting them.

use super::{Access, EndReason, GroupRelation, Ride, RideRole, RideScene, Seat};
use crate::effects::{AuditEntry, AuditKind};
use crate::messages::NoticeText;
use crate::{Account, Decision, Effects, Refuse, Uid};

impl RideScene {
    /// A rider can be removed even from a ride that is frozen or taken down.
    pub fn may_remove_rider(&self) -> Decision {
        self.check_owner_or_admin().map_err(|refusal| if self.ride.taken_down { Ride::missing() } else { refusal })?;
        self.check_not_completed()
    }

    /// Removes and bars a rider. This works on anyone with an account, so a rider cannot avoid the bar by leaving
    /// first. A spent slot is not returned. `relation` is the rider's.
    pub fn remove_and_bar(
        &mut self,
        rider: Option<(&mut Account, &mut Seat)>,
        relation: GroupRelation,
    ) -> Decision<Effects> {
        self.may_remove_rider()?;
        let (person, seat) =
            rider.filter(|(person, _)| !person.is_being_purged(self.now)).ok_or_else(Account::missing)?;
        let role = self.ride.role_of(person, seat, self.now);
        Refuse::AdminCannotRemoveAdmin.unless(self.is_owner() || role == RideRole::Participant)?;
        Refuse::RideOwnerCannotLeave.unless(role != RideRole::Owner)?;
        let mut effects = self.ride.revoke_voided_grant(person, seat);
        let saw_ride = matches!(self.ride.access(seat, relation), Access::Rider | Access::Asker);
        if saw_ride {
            effects.notify(&person.uid, NoticeText::ParticipantRemoved { asset: &self.ride.label() }.notice());
        }
        if !seat.barred {
            effects.merge(person.eject_from_ride(seat, EndReason::Removed, self.now));
        }
        effects.merge(self.ride.bar(seat, &self.caller.uid, saw_ride));
        Ok(effects)
    }

    pub fn may_readmit(&self) -> Decision {
        self.check_available()?;
        self.check_owner()
    }

    /// Lifts a bar, so that the person can RSVP again like any newcomer. It also succeeds if they are not barred.
    pub fn readmit(&self, seat: &mut Seat) -> Decision<Effects> {
        self.may_readmit()?;
        let label = self.ride.label();
        let mut effects = Effects::none();
        if seat.barred {
            seat.barred = false;
            let entry = AuditKind::Readmitted.because(format!("Readmitted to the {label}."));
            effects.audit(&seat.uid, entry.about(&label).done_by(&self.caller.uid));
        }
        Ok(effects)
    }
}

impl Ride {
    pub(super) fn bar(&mut self, seat: &mut Seat, by: &Uid, user_saw_asset: bool) -> Effects {
        let mut effects = if seat.holds_place() { self.unseat_rider(seat) } else { Effects::none() };
        if !seat.barred {
            seat.barred = true;
            let entry = AuditKind::RiderRemoved.because(format!("Removed and barred from the {}.", self.label()));
            effects.audit(&seat.uid, AuditEntry { user_saw_asset, ..entry.about(&self.label()).done_by(by) });
        }
        effects
    }
}
