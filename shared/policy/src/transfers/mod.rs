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
use crate::{Account, OfferId, Time, Uid};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum OfferStatus {
    Open,
    Accepted,
    Declined,
    Cancelled,
    Expired,
}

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
    /// As last recorded. [`OfferScene::status`] gives the truth.
    pub status: OfferStatus,
    pub marks: Marks,
}

/// The parties' counters when the offer was made. Any that moves has voided it, even if the cause has since passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Marks {
    sender_offer_epoch: u32,
    recipient_offer_epoch: u32,
    recipient_spell: u32,
}

impl Offer {
    fn notice(&self, text: NoticeText, other_party: &Uid) -> Notice {
        Notice { offer_id: Some(self.id.clone()), ..text.notice().naming(other_party) }
    }
}

/// What an owner could do with one of their asset's people.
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
    /// How the sender stands with the ride's group.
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
