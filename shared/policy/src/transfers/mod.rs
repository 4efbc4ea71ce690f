//! Handing a ride or a group to someone else. Both go through the same offer.

mod answer;
mod offer;
mod settle;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::groups::{Group, GroupBook, Membership};
use crate::messages::{Notice, NoticeText};
use crate::rides::{GroupRelation, Ride, Seat};
use crate::values::Label;
use crate::{Account, Asset, OfferId, Time, Uid};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum OfferStatus {
    Open,
    Accepted,
    Declined,
    Cancelled,
    Expired,
}

/// An owner's offer to transfer a ride or a group to another user.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Offer {
    pub id: OfferId,
    pub label: Label,
    pub from_uid: Uid,
    pub to_uid: Uid,
    pub expires_at: Time,
    /// When it would have expired, had its asset not been due for deletion first.
    pub cut_short_from: Option<Time>,
    /// The ride's end time when the offer was last settled, for use once the ride has been deleted.
    pub ride_end_at: Option<Time>,
    /// The status as last recorded, which can be out of date. [`OfferScene::status`] gives the current one.
    pub status: OfferStatus,
    pub marks: Marks,
}

/// The sender's and the recipient's counters when the offer was made. A ban, a deletion request or a lapse raises a
/// counter, so a difference shows that one happened, even if it has since been undone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Marks {
    sender_offer_epoch: u32,
    recipient_offer_epoch: u32,
    recipient_spell: u32,
}

impl Offer {
    pub fn asset(&self) -> &Asset {
        &self.label.asset
    }

    fn notice(&self, text: NoticeText, other_party: &Uid) -> Notice {
        Notice { offer_id: Some(self.id.clone()), ..text.notice().naming(other_party) }
    }
}

/// Whether the owner could make a person an admin, and whether they could transfer the ride or group to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Prospects {
    pub can_be_admin: bool,
    pub can_receive: bool,
}

/// The offered asset, and each party's place in it.
#[derive(Clone, Debug)]
pub enum Subject {
    Deleted,
    Ride(Box<RideSubject>),
    Group(Box<GroupSubject>),
}

#[derive(Clone, Debug)]
pub struct RideSubject {
    pub ride: Ride,
    pub sender: Seat,
    pub recipient: Seat,
    /// The sender's relation to the ride's group, from [`GroupRelation::of_sender`].
    pub sender_circle: GroupRelation,
}

#[derive(Clone, Debug)]
pub struct GroupSubject {
    pub group: Group,
    pub book: GroupBook,
    pub sender: Membership,
    pub recipient: Membership,
}

/// An offer with everything on which it depends.
#[derive(Clone, Debug)]
pub struct OfferScene {
    pub offer: Offer,
    pub sender: Account,
    pub recipient: Account,
    pub subject: Subject,
    pub now: Time,
}
