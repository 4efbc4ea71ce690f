//! A segment as its rider sees it.

use octane_policy::rides::{EndReason, Features, Session, Tier};
use octane_policy::{RideId, SessionId, Time};
use schemars::JsonSchema;
use serde::Serialize;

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
    /// When the ride ends. An extension may show here late, except in the ride's last 30 minutes.
    ends_at: Time,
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
            ends_at: session.runs_until_at_least,
        }
    }
}
