//! Who can see a group, and the checks that the actions on a group share.

use super::{Group, GroupBook, GroupRole, GroupType, InviteCode, Membership, Standing};
use crate::{Account, Decision, Refusal, Refuse, Time, Uid};

/// The facts for a decision about a group: the caller, a group that they may see, and their membership.
#[derive(Clone, Debug)]
pub struct GroupScene {
    pub caller: Account,
    pub group: Group,
    pub book: GroupBook,
    pub membership: Membership,
    pub now: Time,
}

impl Group {
    /// Whether invites are enabled and `typed_code` is the group's invite code.
    pub fn is_opened_by(&self, book: &GroupBook, typed_code: &str) -> bool {
        self.owner_settings.invites_enabled && book.invite_code.matches(typed_code)
    }

    /// The refusal for a group that does not exist. A hidden group gets the same one.
    pub fn missing() -> Refusal {
        Refuse::NoSuchGroup.into()
    }
}

impl GroupScene {
    /// With [`GroupScene::unless_blocked`], the one place that decides whether a group exists for a caller.
    pub fn open(
        caller: Account,
        group: Option<(Group, GroupBook)>,
        membership: Option<Membership>,
        invite_code: Option<&str>,
        now: Time,
    ) -> Decision<Self> {
        let scene = Self::open_for_safety(caller, group, membership, invite_code, now)?;
        if scene.group.taken_down && !scene.is_owner() { Err(Group::missing()) } else { Ok(scene) }
    }

    /// As [`GroupScene::open`], but a member can still leave or report after a takedown.
    pub fn open_for_safety(
        caller: Account,
        group: Option<(Group, GroupBook)>,
        membership: Option<Membership>,
        invite_code: Option<&str>,
        now: Time,
    ) -> Decision<Self> {
        let (group, book) = group.ok_or_else(Group::missing)?;
        let membership = membership.unwrap_or_else(|| Membership::outside(group.id.clone(), caller.uid.clone()));
        let invited = invite_code.is_some_and(|typed| group.is_opened_by(&book, typed));
        let open_to_them = (group.kind == GroupType::Public || invited) && !group.taken_down && !membership.barred;
        let visible = membership.is_member() || open_to_them;
        if visible { Ok(Self { caller, group, book, membership, now }) } else { Err(Group::missing()) }
    }

    /// The user whose block would hide the group from the caller. That is the owner, unless the caller is a member.
    pub fn gatekeeper(&self) -> Option<&Uid> {
        (!self.membership.is_member()).then_some(&self.group.owner_uid)
    }

    /// `blocked` says whether the [`GroupScene::gatekeeper`] has blocked the caller.
    pub fn unless_blocked(self, blocked: bool) -> Decision<Self> {
        if blocked { Err(Group::missing()) } else { Ok(self) }
    }

    /// As [`GroupScene::open`], but someone who asked to join needs no code to take that back.
    pub fn open_to_cancel_request(
        caller: Account,
        group: Option<(Group, GroupBook)>,
        membership: Option<Membership>,
        now: Time,
    ) -> Decision<Self> {
        match (group, membership) {
            (Some((group, book)), Some(membership))
                if membership.standing == Standing::Requested && !group.taken_down =>
            {
                Ok(Self { caller, group, book, membership, now })
            }
            (group, membership) => Self::open(caller, group, membership, None, now),
        }
    }

    pub fn role(&self) -> Option<GroupRole> {
        self.group.role_of(&self.caller, &self.membership, self.now)
    }

    /// The invite code, for those who may see it.
    pub fn invite_code(&self) -> Option<&InviteCode> {
        let is_owner_or_admin = matches!(self.role(), Some(GroupRole::Owner | GroupRole::Admin));
        (is_owner_or_admin && self.may_read().is_ok()).then_some(&self.book.invite_code)
    }

    pub fn may_read(&self) -> Decision {
        if self.is_owner() { Ok(()) } else { self.check_not_frozen() }
    }

    pub fn may_list_members(&self) -> Decision {
        self.check_not_taken_down()?;
        self.may_read()?;
        self.check_member()
    }

    pub fn may_list_rides(&self) -> Decision {
        self.check_available()?;
        self.check_member()
    }

    /// Whether the caller may update the group, decide join requests, remove members and renew the invite code.
    pub fn may_administer(&self) -> Decision {
        self.check_available()?;
        let subscribed = self.caller.is_subscriber(self.now);
        let is_owner_or_admin = matches!(self.role(), Some(GroupRole::Owner | GroupRole::Admin));
        let unsubscribed =
            if is_owner_or_admin { Refuse::GroupAdminNeedsSubscription } else { Refuse::NotGroupAdminOrSubscriber };
        unsubscribed.unless(subscribed)?;
        Refuse::NotGroupAdmin.unless(is_owner_or_admin)
    }

    /// Whether the caller may manage admins and transfer the group. Only the owner may, even if they have no
    /// subscription or the group is frozen.
    pub fn may_wind_down(&self) -> Decision {
        self.check_not_taken_down()?;
        self.may_delete()
    }

    pub fn may_delete(&self) -> Decision {
        self.may_read()?;
        Refuse::NotGroupOwner.unless(self.is_owner())
    }

    pub(crate) fn is_owner(&self) -> bool {
        self.group.owner_uid == self.caller.uid
    }

    pub(crate) fn check_member(&self) -> Decision {
        Refuse::NotMember.unless(self.membership.is_member())
    }

    /// Refuses if the group is taken down or frozen.
    pub(crate) fn check_available(&self) -> Decision {
        self.check_not_taken_down()?;
        self.check_not_frozen()
    }

    pub(crate) fn check_not_taken_down(&self) -> Decision {
        Refuse::GroupTakenDown.unless(!self.group.taken_down)
    }

    fn check_not_frozen(&self) -> Decision {
        let frozen = if self.is_owner() { Refuse::OwnGroupFrozen } else { Refuse::GroupFrozen };
        frozen.unless(!self.group.is_frozen(self.now))
    }
}
