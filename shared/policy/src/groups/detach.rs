//! Taking a ride out of its group, for good.

use super::GroupScene;
use crate::effects::{Audience, AuditKind};
use crate::messages::{Notice, NoticeText};
use crate::rides::Ride;
use crate::{Decision, Effects, Refusal, Refuse};

impl Ride {
    /// The refusal for a caller who can see a ride, but is not the owner or an admin of its group.
    pub fn not_theirs_to_detach() -> Refusal {
        Refuse::OnlyGroupAdminsDetach.into()
    }
}

impl GroupScene {
    /// Whether the ride is in this group and the caller is the group's owner or an admin. Such a caller can detach the
    /// ride even if it is hidden from them.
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

    /// Detaches the ride and tells its riders. `owner_removed` means that the cause is the removal of the ride's owner
    /// from the group. The owner then gets a notice addressed to them in place of the riders' notice.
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
        // The owner can export this entry, and may have left the group.
        let why = announcement.clone().without_group_title().message;
        effects.announce(&label, Audience::Everyone, removed, announcement);
        if let Some(owner) = removed {
            effects.notify(owner, notice(NoticeText::OwnRideDetached { asset: &label, group: &group }));
        }
        if let Some(owner) = &ride.owner_uid {
            let entry = AuditKind::RideDetached.because(why);
            effects.audit(owner, entry.about(&label).done_by(&self.caller.uid));
        }
        effects
    }
}
