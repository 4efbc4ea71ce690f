//! Work that follows a change. A task only says where to look: whoever runs it decides afresh from the facts.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::billing::{Departure, Reference, StoreName};
use crate::limits::UNSEEN_PURCHASE_WAIT;
use crate::messages::Notice;
use crate::values::{NoticeId, ReportId, SubscriptionKey};
use crate::{Account, Asset, GroupId, OfferId, RideId, Time, Uid};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Audience {
    /// A ride's `yes` and `maybe` riders, or a group's members.
    Everyone,
    Admins,
    /// A ride's admins and its owner.
    Managers,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Task {
    /// Asks the store about a subscription that has reached its recorded expiry.
    RecheckSubscription {
        key: SubscriptionKey,
    },
    /// Records the end of an offer and tells whoever should know.
    SettleOffer {
        offer_id: OfferId,
    },
    /// Settles each open offer to or from a user.
    ReviewOffers {
        uid: Uid,
    },
    ExpireBuddyRequest {
        people: [Uid; 2],
    },
    /// Ends the segments still running on a completed ride, and erases its map.
    CloseRide {
        ride_id: RideId,
    },
    /// Announces the freeze on day 7 and deletes on day 30.
    AdvanceLapse {
        uid: Uid,
    },
    PurgeAccount {
        uid: Uid,
        sign_in_deleted: bool,
    },
    Announce {
        asset: Asset,
        audience: Audience,
        except: Option<Uid>,
        notice: Notice,
    },
    /// Removes and announces the admin grants that a lapse has already voided.
    RevokeAdminRoles {
        uid: Uid,
    },
    /// Removes a deleted asset's seats or memberships, telling each person.
    ClearAsset {
        asset: Asset,
        notice: Notice,
    },
    /// Makes a deleted group's rides standalone.
    DetachRides {
        group_id: GroupId,
    },
    /// Cancels a former member's RSVPs on the group's rides that had completed when they left.
    WithdrawFromPastRides {
        group_id: GroupId,
        uid: Uid,
        left_at: Time,
    },
    LeaveIntercom {
        ride_id: RideId,
        uid: Uid,
    },
    AcknowledgePurchase {
        key: SubscriptionKey,
    },
    /// Pushes a notice to those of its reader's devices that are not yet in `reached`.
    Push {
        uid: Uid,
        notice_id: NoticeId,
        reached: Vec<String>,
    },
    /// Takes back the requests to join, to ride and to be buddies of a user who was banned or asked for deletion.
    WithdrawRequests {
        uid: Uid,
    },
    /// Works out again, for each document of a collection, the fields that only queries need.
    Backfill {
        collection: String,
    },
    /// Asks a store what could not be asked, or applied, when the need arose.
    AskStore(Question),
    /// The routine check of a live subscription.
    WatchSubscription {
        key: SubscriptionKey,
    },
    /// The daily check of an open lapse.
    WatchLapse {
        uid: Uid,
    },
    /// Seats those who were waiting when a ride stopped needing approval, and turns away any whom its owner has blocked.
    ApproveWaiting {
        ride_id: RideId,
    },
    /// Tells each rider who has blocked `uid` that they have taken a seat.
    WarnBlockers {
        ride_id: RideId,
        uid: Uid,
    },
    /// Makes the seats of a removed member who has been let back in work again.
    RestoreSeats {
        group_id: GroupId,
        uid: Uid,
    },
    /// Removes someone from a room again and again, until no token that they could come back with is left.
    KeepOffIntercom {
        ride_id: RideId,
        uid: Uid,
        until: Time,
    },
    /// Tells a started ride's owner and admins that it is about to end.
    WarnOfEnd {
        ride_id: RideId,
    },
    /// Copies a ride's start time to its riders' seats.
    RetimeSeats {
        ride_id: RideId,
    },
    /// Writes the log line of a new report.
    AlertOperators {
        report_id: ReportId,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Question {
    pub reference: Reference,
    /// The user whose UID the reference is, at RevenueCat.
    pub uid: Option<Uid>,
    /// What a transfer's event said of this customer's purchases.
    pub departure: Option<Departure>,
    /// When the need to ask arose. With a `departure`, it is the time of the transfer.
    pub since: Time,
}

impl Question {
    pub fn new(reference: Reference, now: Time) -> Self {
        let uid = reference.id.clone().try_into().ok().filter(|_| reference.store == StoreName::RevenueCat);
        Self { reference, uid, departure: None, since: now }
    }

    /// Whether to stop asking a store that has never known the purchase. At first it may only be slow to hear of it.
    pub fn is_hopeless(&self, now: Time) -> bool {
        now >= self.since + UNSEEN_PURCHASE_WAIT
    }
}

impl Task {
    /// The users whom the task names, so that a purge can find it.
    pub fn people(&self) -> Vec<&Uid> {
        match self {
            Self::ReviewOffers { uid }
            | Self::AdvanceLapse { uid }
            | Self::PurgeAccount { uid, .. }
            | Self::RevokeAdminRoles { uid }
            | Self::WithdrawFromPastRides { uid, .. }
            | Self::LeaveIntercom { uid, .. }
            | Self::WithdrawRequests { uid }
            | Self::WatchLapse { uid }
            | Self::WarnBlockers { uid, .. }
            | Self::RestoreSeats { uid, .. }
            | Self::KeepOffIntercom { uid, .. }
            | Self::Push { uid, .. } => vec![uid],
            Self::ExpireBuddyRequest { people } => people.iter().collect(),
            Self::Announce { except, notice, .. } => except.iter().chain(&notice.uid).collect(),
            Self::AskStore(question) => question.uid.iter().collect(),
            Self::RecheckSubscription { .. }
            | Self::WatchSubscription { .. }
            | Self::ApproveWaiting { .. }
            | Self::AlertOperators { .. }
            | Self::WarnOfEnd { .. }
            | Self::RetimeSeats { .. }
            | Self::SettleOffer { .. }
            | Self::CloseRide { .. }
            | Self::ClearAsset { .. }
            | Self::DetachRides { .. }
            | Self::Backfill { .. }
            | Self::AcknowledgePurchase { .. } => Vec::new(),
        }
    }
}

impl Audience {
    /// Whether an announcement reaches a rider or member who holds this admin grant, or none.
    pub fn includes(self, person: &Account, admin_spell: Option<u32>, now: Time) -> bool {
        !person.is_being_purged(now) && (self == Self::Everyone || person.works_as_admin(admin_spell, now))
    }
}
