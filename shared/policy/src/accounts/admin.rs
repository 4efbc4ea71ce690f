//! The admin role, which works alike on rides and in groups.

use super::Account;
use crate::effects::AuditKind;
use crate::groups::{Group, Membership};
use crate::messages::{Cause, NoticeText};
use crate::rides::{Ride, Seat};
use crate::values::Label;
use crate::{Decision, Effects, Refuse, Time, Uid};

impl Account {
    /// Whether the user has an admin grant that no lapse has voided. The grant also needs a current subscription to
    /// work, which [`Account::works_as_admin`] checks.
    pub(crate) fn holds_grant(&self, admin_spell: Option<u32>) -> bool {
        admin_spell == Some(self.spell)
    }

    /// Whether an owner can make the user an admin, if they are one of the asset's people.
    pub fn can_be_admin(&self, now: Time) -> bool {
        self.is_active() && self.is_subscriber(now)
    }

    /// Whether the user can act as an admin now: their grant is valid and they are a subscriber.
    pub fn works_as_admin(&self, admin_spell: Option<u32>, now: Time) -> bool {
        self.holds_grant(admin_spell) && self.is_subscriber(now)
    }
}

/// Grants or removes the admin role. The calling code has checked that `person` is a rider or a member.
pub(crate) fn set_admin(
    label: &Label,
    owner: &Uid,
    person: &Account,
    admin_spell: &mut Option<u32>,
    admin: bool,
    now: Time,
) -> Decision<Effects> {
    if admin {
        Refuse::AdminMustSubscribe.unless(person.can_be_admin(now))?;
    }
    let mut effects = revoke_voided(label, Some(owner), person, admin_spell);
    if person.holds_grant(*admin_spell) == admin {
        return Ok(effects);
    }
    *admin_spell = admin.then_some(person.spell);
    let (text, audit) = match admin {
        true => (NoticeText::AdminGranted { asset: label }, AuditKind::RoleGranted),
        false => (NoticeText::AdminRevokedByOwner { asset: label }, AuditKind::RoleRemoved),
    };
    let notice = text.notice();
    effects.notify(&person.uid, notice.clone());
    effects.audit(&person.uid, audit.because(notice.message).about(label).done_by(owner));
    Ok(effects)
}

impl Ride {
    /// Clears the rider's admin grant if a lapse voided it, and tells the rider and the owner. A job does this soon
    /// after the lapse. Code that drops a grant calls this first, so that the notices are sent even if the job has not
    /// run yet.
    pub fn revoke_voided_grant(&self, rider: &Account, seat: &mut Seat) -> Effects {
        revoke_voided(&self.label(), self.owner_uid.as_ref(), rider, &mut seat.admin_spell)
    }
}

impl Group {
    /// Does for a member's grant what [`Ride::revoke_voided_grant`] does for a rider's.
    pub fn revoke_voided_grant(&self, member: &Account, membership: &mut Membership) -> Effects {
        revoke_voided(&self.label(), Some(&self.owner_uid), member, &mut membership.admin_spell)
    }
}

fn revoke_voided(label: &Label, owner: Option<&Uid>, person: &Account, admin_spell: &mut Option<u32>) -> Effects {
    let mut effects = Effects::none();
    if admin_spell.take_if(|spell| *spell < person.spell).is_none() {
        return effects;
    }
    let notice = NoticeText::AdminRevokedByLapse { asset: label }.notice().caused_by(Cause::Subscription);
    effects.audit(&person.uid, AuditKind::RoleRemoved.because(&notice.message).about(label));
    effects.notify(&person.uid, notice);
    if let Some(owner) = owner {
        let notice = NoticeText::AdminLost { asset: label }.notice().caused_by(Cause::Subscription);
        effects.notify(owner, notice.naming(&person.uid));
    }
    effects
}
