//! Taking a ride out of its group, for good.

use super::GroupScene;
use crate::effects::{Audience, AuditKind};
use crate::messages::{Notice, NoticeText};
use crate::rides::Ride;
use crate::{Decision, Effects, Refusal, Refuse};

impl Ride {
    /// Why a ride that the caller can see, and that is in no group of theirs, cannot be detached.
    pub fn not_theirs_to_detach() -> Refusal {
        Refuse::OnlyGroupAdminsDetach.into()
    }
}

impl GroupScene {
    /// Whether the caller runs the group that has this ride. They can then detach it even if its owner hides it from them.
    pub fn presides_over(&self, ride: &Ride) -> bool {
        let is_owner_or_admin = self.is_owner() || self.caller.holds_grant(self.membership.admin_spell);
        is_owner_or_admin && ride.group_id.as_ref() == Some(&self.group.id)
    }

    pub fn detach_ride(&mut self, ride: &mut Ride) -> Decision<Effects> {
        self.may_administer()?;
        if !self.presides_over(ride) {
            return Err(Ride::not_theirs_to_detach());
        }
        Ok(self.detach_and_notify(ride, false))
    }

    /// With `owner_removed`, the owner has a notice of their own, and is not told of themselves in the third person.
    pub(super) fn detach_and_notify(&mut self, ride: &mut Ride, owner_removed: bool) -> Effects {
        ride.detach();
        ride.detached = true;
        self.book.rides.remove(&ride.id);
        let label = ride.label();
        let group = self.group.label();
        let mut effects = Effects::none();
        let notice = |text: NoticeText| Notice { group_title: Some(group.name.clone()), ..text.notice() };
        let announcement = notice(match owner_removed {
            true => NoticeText::RideDetachedWithOwner { asset: &label, group: &group },
            false => NoticeText::RideDetachedByGroup { asset: &label, group: &group },
        });
        let removed = if owner_removed { ride.owner_uid.as_ref() } else { None };
        effects.announce(&label, Audience::Everyone, removed, announcement.clone());
        if let Some(owner) = removed {
            effects.notify(owner, notice(NoticeText::OwnRideDetached { asset: &label, group: &group }));
        }
        if let Some(owner) = &ride.owner_uid {
            effects.audit(
                owner,
                AuditKind::RideDetached.because(announcement.message).about(&label).done_by(&self.caller.uid),
            );
        }
        effects
    }
}
