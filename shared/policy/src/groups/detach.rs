//! Taking a ride out of its group, for good.

use super::GroupScene;
use crate::effects::{Audience, AuditKind};
use crate::messages::{Notice, NoticeKind, Variant};
use crate::rides::Ride;
use crate::{Decision, Effects, Reason, Refusal};

impl Ride {
    /// Why a ride that the caller can see, and that is in no group of theirs, cannot be detached.
    pub fn not_theirs_to_detach() -> Refusal {
        Reason::NotAdmin.because("Only the owner and admins of a ride's group can detach it.")
    }
}

impl GroupScene {
    /// Whether the caller runs the group that has this ride. They can then detach it even if its owner hides it from them.
    pub fn presides_over(&self, ride: &Ride) -> bool {
        let manages = self.is_owner() || self.caller.holds_grant(self.membership.admin_spell);
        manages && ride.group_id.as_ref() == Some(&self.group.id)
    }

    pub fn detach_ride(&mut self, ride: &mut Ride) -> Decision<Effects> {
        self.may_administer()?;
        if !self.presides_over(ride) {
            return Err(Ride::not_theirs_to_detach());
        }
        Ok(self.take_out(ride, false))
    }

    /// With `owner_removed`, the owner has a notice of their own, and is not told of themselves in the third person.
    pub(super) fn take_out(&mut self, ride: &mut Ride, owner_removed: bool) -> Effects {
        ride.detach();
        ride.detached = true;
        self.book.rides.remove(&ride.id);
        let (label, group, mut effects) = (ride.label(), self.group.label(), Effects::none());
        let notice = |variant, message: String| {
            let notice = NoticeKind::RideDetached.saying(message).about(&label).worded(variant);
            Notice { group_title: Some(group.name.clone()), ..notice }
        };
        let news = match owner_removed {
            true => notice(
                Variant::OwnerRemoved,
                format!(
                    "The {label} is no longer part of the {group}, because its owner is no longer in the group. Only its riders can see it."
                ),
            ),
            false => notice(
                Variant::ByGroup,
                format!("The {label} has been taken out of the {group}. Only its riders can see it."),
            ),
        };
        let removed = ride.owner_uid.as_ref().filter(|_| owner_removed);
        effects.announce(&label, Audience::Everyone, removed, news.clone());
        if let Some(owner) = removed {
            let message = format!(
                "Your {label} is no longer part of the {group}, because you are no longer in the group. Only its riders can see it."
            );
            effects.notify(owner, notice(Variant::YouWereRemoved, message));
        }
        if let Some(owner) = &ride.owner_uid {
            effects.audit(owner, AuditKind::RideDetached.because(news.message).about(&label).done_by(&self.caller.uid));
        }
        effects
    }
}
