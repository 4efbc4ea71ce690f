//! Saving the club of an owner who has been banned, and so cannot hand it on.

use super::{Group, Membership};
use crate::effects::AuditKind;
use crate::effects::assets::restored;
use crate::messages::{Cause, NoticeKind, Variant};
use crate::{Account, Decision, Effects, Reason, Time, Uid};

#[derive(Clone, Debug)]
pub struct Reassignment {
    pub group: Group,
    pub owner: Account,
    pub recipient: Option<Account>,
    /// The recipient's.
    pub membership: Membership,
}

impl Reassignment {
    /// A frozen group thaws. The former owner stays as a plain member.
    pub fn carry_out(&mut self, operator: &Uid, now: Time) -> Decision<Effects> {
        let Self { group, owner, membership, .. } = self;
        Reason::OwnerNotBanned.unless(owner.ban.is_some(), "Only a banned owner's group can be reassigned.")?;
        let recipient = (self.recipient.as_mut())
            .filter(|person| membership.is_member() && person.is_active() && person.is_subscriber(now))
            .ok_or_else(|| Reason::RecipientNotEligible.because("Choose a member who is active and subscribed."))?;
        let has_room = recipient.has_room_for_group().is_ok();
        Reason::RecipientNotEligible.unless(has_room, "That member already owns as many groups as one person can.")?;

        let (label, mut effects) = (group.label(), Effects::none());
        if group.is_frozen(now) {
            effects.merge(restored(&label, &owner.uid, Cause::Activity));
        }
        group.hand_over(owner, recipient, membership);
        let notice = NoticeKind::TransferAccepted.saying(format!("Support has made you the owner of the {label}."));
        effects.notify(&recipient.uid, notice.about(&label).worded(Variant::BySupport));
        for (party, deed) in [(&owner.uid, "from this user, who is banned"), (&recipient.uid, "to this user")] {
            let entry = AuditKind::OwnershipTransferred.because(format!("An operator reassigned the {label} {deed}."));
            effects.audit(party, entry.about(&label).done_by(operator));
        }
        Ok(effects)
    }
}

impl Group {
    /// `membership` is the recipient's.
    pub(crate) fn hand_over(&mut self, owner: &mut Account, recipient: &mut Account, membership: &mut Membership) {
        (self.owner_uid, self.deadlines, membership.admin_spell) = (recipient.uid.clone(), None, None);
        owner.groups.retain(|id| *id != self.id);
        recipient.groups.push(self.id.clone());
    }
}
