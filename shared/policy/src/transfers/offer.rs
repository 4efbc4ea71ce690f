//! Making an offer.

use super::{Marks, Offer, OfferScene, OfferStatus, Prospects};
use crate::accounts::Role;
use crate::billing::Deadlines;
use crate::effects::Task;
use crate::groups::{GroupScene, Membership};
use crate::limits::OFFER_LIFE;
use crate::messages::NoticeText;
use crate::rides::{GroupRelation, RideScene, Seat};
use crate::values::Label;
use crate::{Account, Decision, Effects, OfferId, Refuse, Time};

impl RideScene {
    /// Whether a rider could be made an admin or be offered the ride. `None` unless the caller is the owner. Blocks are
    /// not considered.
    pub fn prospects_of(&self, person: &Account) -> Option<Prospects> {
        self.is_owner().then(|| Prospects {
            can_be_admin: person.uid != self.caller.uid && person.can_be_admin(self.now),
            can_receive: self.is_eligible_recipient(person) && self.may_offer(None).is_ok(),
        })
    }

    /// Like [`RideScene::prospects_of`], but allows for a rider who started and then left the ride's group, and so is
    /// listed with a seat that does not work. `relation` is the rider's, and is needed only if they have started.
    pub fn prospects_of_rider(
        &self,
        rider: &Account,
        seat: &Seat,
        relation: Option<GroupRelation>,
    ) -> Option<Prospects> {
        let seat_works = relation.is_none_or(|relation| self.ride.seat_works(seat, relation));
        let none = Prospects { can_be_admin: false, can_receive: false };
        self.prospects_of(rider).map(|prospects| if seat_works { prospects } else { none })
    }

    fn is_eligible_recipient(&self, person: &Account) -> bool {
        person.role(self.now) != Role::FreeEssential && can_receive(person, &self.caller)
    }

    /// `latest` is the offer that the ride points to.
    pub fn may_offer(&self, latest: Option<&OfferScene>) -> Decision {
        self.check_not_taken_down()?;
        self.check_owner()?;
        self.check_not_started()?;
        self.check_not_completed()?;
        check_no_open_offer(latest)
    }

    /// Offers the ride to a rider. A group ride needs no check of membership, because leaving the group cancels the
    /// rider's seat.
    pub fn offer(
        &mut self,
        latest: Option<&OfferScene>,
        rider: Option<(&Account, &mut Seat)>,
        id: OfferId,
    ) -> Decision<(Offer, Effects)> {
        self.may_offer(latest)?;

        let (recipient, seat) = rider
            .filter(|(person, seat)| seat.is_going() && self.is_eligible_recipient(person))
            .ok_or(Refuse::RideRecipientNotEligible)?;
        self.ride.offer_id = Some(id.clone());
        seat.offer_id = Some(id.clone());
        let (mut offer, mut effects) =
            new_offer(id, self.ride.label(), &self.caller, recipient, self.ride.effective_deadlines(), self.now);
        offer.ride_end_at = Some(self.ride.end_at);
        effects.schedule(offer.expires_at.min(self.ride.end_at), Task::SettleOffer { offer_id: offer.id.clone() });
        Ok((offer, effects))
    }
}

impl GroupScene {
    /// Whether a member could be made an admin or be offered the group. `None` unless the caller is the owner. Blocks
    /// are not considered.
    pub fn prospects_of(&self, person: &Account, membership: &Membership) -> Option<Prospects> {
        self.is_owner().then(|| Prospects {
            can_be_admin: person.uid != self.caller.uid && person.can_be_admin(self.now),
            can_receive: self.is_eligible_recipient(person, membership),
        })
    }

    fn is_eligible_recipient(&self, person: &Account, membership: &Membership) -> bool {
        person.works_as_admin(membership.admin_spell, self.now) && can_receive(person, &self.caller)
    }

    /// `latest` is the offer that the group's book points to.
    pub fn may_offer(&self, latest: Option<&OfferScene>) -> Decision {
        self.may_wind_down()?;
        check_no_open_offer(latest)
    }

    pub fn offer(
        &mut self,
        latest: Option<&OfferScene>,
        member: Option<(&Account, &mut Membership)>,
        id: OfferId,
    ) -> Decision<(Offer, Effects)> {
        self.may_offer(latest)?;
        let (recipient, membership) = member
            .filter(|(person, membership)| self.is_eligible_recipient(person, membership))
            .ok_or(Refuse::GroupRecipientNotAdmin)?;
        self.book.offer_id = Some(id.clone());
        membership.offer_id = Some(id.clone());
        let (offer, mut effects) =
            new_offer(id, self.group.label(), &self.caller, recipient, self.group.deadlines, self.now);
        effects.schedule(offer.expires_at, Task::SettleOffer { offer_id: offer.id.clone() });
        Ok((offer, effects))
    }
}

fn check_no_open_offer(latest: Option<&OfferScene>) -> Decision {
    let open = latest.is_some_and(OfferScene::is_open);
    Refuse::OfferAlreadyOpen.unless(!open)
}

fn can_receive(person: &Account, sender: &Account) -> bool {
    person.is_active() && person.uid != sender.uid
}

fn new_offer(
    id: OfferId,
    label: Label,
    sender: &Account,
    recipient: &Account,
    deadlines: Option<Deadlines>,
    now: Time,
) -> (Offer, Effects) {
    // The offer expires no later than the asset's deletion. If that deletion is already overdue, the asset can still be
    // transferred, and the offer gets its full life.
    let deletion = deadlines.map(|lapse| lapse.delete_at).filter(|at| now < *at && *at < now + OFFER_LIFE);
    let offer = Offer {
        id,
        label,
        from_uid: sender.uid.clone(),
        to_uid: recipient.uid.clone(),
        expires_at: deletion.unwrap_or(now + OFFER_LIFE),
        cut_short_from: deletion.map(|_| now + OFFER_LIFE),
        ride_end_at: None,
        status: OfferStatus::Open,
        marks: Marks {
            sender_offer_epoch: sender.offer_epoch,
            recipient_offer_epoch: recipient.offer_epoch,
            recipient_spell: recipient.spell,
        },
    };
    let mut effects = Effects::none();
    let notice = offer.notice(NoticeText::TransferOffered { asset: &offer.label }, &sender.uid);
    effects.notify(&recipient.uid, notice.due(offer.expires_at));
    (offer, effects)
}
