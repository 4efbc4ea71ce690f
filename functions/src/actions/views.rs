//! The shapes that callers see.

use octane_policy::accounts::{Role, Status};
use octane_policy::billing::StoreName;
use octane_policy::groups::{GroupRole, GroupScene, GroupSettings, GroupType, InviteCode};
use octane_policy::place::Place;
use octane_policy::rides::{EndReason, Features, RideScene, RideStatus, Rsvp, Session, Tier};
use octane_policy::transfers::{Offer, OfferStatus};
use octane_policy::{Account, GroupId, OfferId, RideId, SessionId, Time, Uid};
use octane_store::{Work, keys};
use schemars::JsonSchema;
use serde::Serialize;

use crate::app::error::Result;

#[derive(Serialize, JsonSchema)]
pub struct Empty {}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Account")]
pub struct AccountView {
    uid: Uid,
    status: Status,
    name: Option<String>,
    role: Role,
    quota: Quota,
    share_location: bool,
    subscription: Option<Subscription>,
    lapse: Option<Lapse>,
    /// Attach it to a purchase: Apple's `appAccountToken`, or Play's `obfuscatedAccountId`.
    purchase_account_token: String,
    /// The running segment.
    session: Option<SessionView>,
    /// When a requested deletion becomes final.
    purge_at: Option<Time>,
}

#[derive(Serialize, JsonSchema)]
pub struct Quota {
    used: u8,
    remaining: u8,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Subscription {
    store: StoreName,
    expires_at: Time,
    auto_renew: bool,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Lapse {
    lapsed_at: Time,
    freeze_at: Time,
    delete_at: Time,
}

impl Quota {
    pub fn of(account: &Account) -> Self {
        Self { used: account.slots_used, remaining: account.slots_left() }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct AccountResult {
    pub account: AccountView,
}

impl AccountResult {
    pub async fn of(work: &mut Work, mut account: Account) -> Result<Self> {
        let now = work.now();
        // Only a session that may have outlived its ride costs a read.
        if let Some(session) = account.session.take_if(|session| now >= session.runs_until_at_least) {
            let ride = work.peek(&keys::ride(&session.ride_id)).await?;
            account.session = ride.map(|ride| session.as_of(&ride, now)).filter(Session::is_active);
        }
        let account = AccountView {
            status: account.status(),
            role: account.role(now),
            quota: Quota::of(&account),
            subscription: account.subscription(now).map(|held| Subscription {
                store: held.store,
                expires_at: held.term.expires_at,
                auto_renew: held.term.auto_renew,
            }),
            lapse: account.lapse.map(|lapse| Lapse {
                lapsed_at: lapse.lapsed_at,
                freeze_at: lapse.deadlines.freeze_at,
                delete_at: lapse.deadlines.delete_at,
            }),
            session: account.session.map(SessionView::from),
            uid: account.uid,
            name: account.name,
            share_location: account.share_location,
            purchase_account_token: account.purchase_account_token,
            purge_at: account.purge_at,
        };
        Ok(Self { account })
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Session")]
pub struct SessionView {
    id: SessionId,
    ride_id: RideId,
    device_id: String,
    active: bool,
    tier: Tier,
    sharing_location: bool,
    sharing_forced: bool,
    features: Features,
    end_reason: Option<EndReason>,
}

impl From<Session> for SessionView {
    fn from(session: Session) -> Self {
        Self {
            active: session.is_active(),
            sharing_forced: session.is_sharing_forced(),
            id: session.id,
            ride_id: session.ride_id,
            device_id: session.device_id,
            tier: session.tier,
            sharing_location: session.sharing_location,
            features: session.features,
            end_reason: session.end_reason,
        }
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Ride")]
pub struct RideView {
    id: RideId,
    owner_uid: Option<Uid>,
    group_id: Option<GroupId>,
    title: String,
    description: String,
    start_at: Time,
    end_at: Time,
    origin: Place,
    destination: Place,
    stops: Vec<Place>,
    max_riders: u32,
    /// Riders who said `yes` or `maybe`, the owner not counted.
    rider_count: u32,
    status: RideStatus,
    started: bool,
    frozen: bool,
    my_rsvp: Option<Rsvp>,
}

impl From<RideScene> for RideView {
    fn from(RideScene { ride, seat, now, .. }: RideScene) -> Self {
        Self {
            status: ride.status(now),
            frozen: ride.is_frozen(now),
            my_rsvp: seat.rsvp,
            id: ride.id,
            owner_uid: ride.owner_uid,
            group_id: ride.group_id,
            title: ride.title,
            description: ride.description,
            start_at: ride.start_at,
            end_at: ride.end_at,
            origin: ride.origin,
            destination: ride.destination,
            stops: ride.stops,
            max_riders: ride.max_riders,
            rider_count: ride.rider_count,
            started: ride.started,
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct RideResult {
    pub ride: RideView,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Group")]
pub struct GroupView {
    id: GroupId,
    owner_uid: Uid,
    name: String,
    description: String,
    #[serde(rename = "type")]
    kind: GroupType,
    base_location: Place,
    member_count: u32,
    frozen: bool,
    settings: GroupSettings,
    my_role: Option<GroupRole>,
    /// For the owner and admins only.
    #[serde(skip_serializing_if = "Option::is_none")]
    invite_code: Option<InviteCode>,
}

impl From<GroupScene> for GroupView {
    fn from(scene: GroupScene) -> Self {
        Self {
            my_role: scene.role(),
            invite_code: scene.invite_code().cloned(),
            frozen: scene.group.is_frozen(scene.now),
            id: scene.group.id,
            owner_uid: scene.group.owner_uid,
            name: scene.group.name,
            description: scene.group.description,
            kind: scene.group.kind,
            base_location: scene.group.base_location,
            member_count: scene.group.member_count,
            settings: scene.group.settings,
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct GroupResult {
    pub group: GroupView,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Offer")]
pub struct OfferView {
    id: OfferId,
    #[serde(skip_serializing_if = "Option::is_none")]
    ride_id: Option<RideId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    group_id: Option<GroupId>,
    from_uid: Uid,
    to_uid: Uid,
    expires_at: Time,
    status: OfferStatus,
}

impl From<Offer> for OfferView {
    fn from(offer: Offer) -> Self {
        Self {
            id: offer.id,
            ride_id: offer.label.asset.ride_id().cloned(),
            group_id: offer.label.asset.group_id().cloned(),
            from_uid: offer.from_uid,
            to_uid: offer.to_uid,
            expires_at: offer.expires_at,
            status: offer.status,
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct OfferResult {
    pub offer: OfferView,
}

#[derive(Serialize, JsonSchema)]
pub struct Person {
    uid: Uid,
    name: String,
}

impl Person {
    pub fn of(account: &Account) -> Self {
        Self { uid: account.uid.clone(), name: account.name.clone().unwrap_or_default() }
    }
}

/// A loaded account, unless lists hide it.
pub fn listed(work: &Work, uid: &Uid) -> Result<Option<Account>> {
    Ok(work.loaded(&keys::account(uid))?.filter(Account::is_listed))
}
