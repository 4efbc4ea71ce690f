//! Putting someone off a ride, and letting them back.

use super::{EndReason, Ride, RideRole, RideScene, Seat};
use crate::effects::AuditKind;
use crate::messages::NoticeText;
use crate::{Account, Decision, Effects, Refuse, Uid};

impl RideScene {
    /// Neither a freeze nor a takedown stands in the way.
    pub fn may_remove_rider(&self) -> Decision {
        self.check_owner_or_admin().map_err(|refusal| if self.ride.taken_down { Ride::missing() } else { refusal })?;
        self.check_not_completed()
    }

    /// It works on anyone with an account, so that leaving first does not avoid the bar. A spent slot stays spent.
    pub fn remove_rider(&mut self, rider: Option<(&mut Account, &mut Seat)>) -> Decision<Effects> {
        self.may_remove_rider()?;
        let (person, seat) =
            rider.filter(|(person, _)| !person.is_being_purged(self.now)).ok_or_else(Account::missing)?;
        let role = self.ride.role_of(person, seat, self.now);
        Refuse::AdminCannotRemoveAdmin.unless(self.is_owner() || role == RideRole::Participant)?;
        Refuse::RideOwnerCannotLeave.unless(role != RideRole::Owner)?;
        let mut effects = self.ride.revoke_voided_grant(person, seat);
        if seat.hears_news() {
            effects.notify(&person.uid, NoticeText::ParticipantRemoved { asset: &self.ride.label() }.notice());
        }
        if !seat.barred {
            effects.merge(person.eject_from_ride(seat, EndReason::Removed, self.now));
        }
        effects.merge(self.ride.bar(seat, &self.caller.uid));
        Ok(effects)
    }

    pub fn may_readmit(&self) -> Decision {
        self.check_available()?;
        self.check_owner()
    }

    /// The person may then answer again like any newcomer. One who is not barred counts as readmitted.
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
    pub(super) fn bar(&mut self, seat: &mut Seat, by: &Uid) -> Effects {
        let mut effects = if seat.holds_place() { self.unseat_rider(seat) } else { Effects::none() };
        if !seat.barred {
            seat.barred = true;
            let entry = AuditKind::RiderRemoved.because(format!("Removed and barred from the {}.", self.label()));
            effects.audit(&seat.uid, entry.about(&self.label()).done_by(by));
        }
        effects
    }
}
