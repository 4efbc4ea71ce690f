//! Google Play's Developer API and its Pub/Sub notifications.

use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use octane_policy::Time;
use octane_policy::billing::StoreName;
use serde_json::{Value, json};

use super::purchases::{Event, Kind, Phase, Purchase};
use super::{Shared, google_error, reply, serve_bearer, without_nulls};
use crate::world::{APP_ID, Service};

pub fn notification(purchase: &Purchase, event: Event, now: Time) -> Value {
    let mut data = json!({"version": "1.0", "packageName": APP_ID, "eventTimeMillis": now.millis().to_string()});
    let notification_type = match event {
        Event::Renew => 2,
        Event::Cancel => 3,
        Event::Hold => 5,
        Event::Grace => 6,
        Event::Pause => 11,
        Event::Refund => 12,
        Event::Expire | Event::Forget => 13,
        _ => 4,
    };
    if event == Event::RefundEarlier {
        data["voidedPurchaseNotification"] = json!({"purchaseToken": purchase.id, "orderId": "GPA.0000-0000-0000-00000", "productType": 1, "refundType": 1});
    } else {
        data["subscriptionNotification"] =
            json!({"version": "1.0", "notificationType": notification_type, "purchaseToken": purchase.id});
    }
    json!({
        "message": {"data": STANDARD.encode(data.to_string()), "messageId": uuid::Uuid::new_v4().to_string(), "publishTime": now},
        "subscription": "projects/demo-octane/subscriptions/play",
    })
}

pub async fn subscription(
    State(world): Shared,
    Path((package, token)): Path<(String, String)>,
    headers: HeaderMap,
) -> Response {
    serve_bearer(&world, Service::Google, &headers, || {
        let (now, purchases) = (world.clock.now(), &mut world.state().purchases);
        let purchase = match purchases.find(StoreName::Google, &token) {
            Some(purchase) if package == APP_ID => purchase.clone(),
            _ => return google_error(400, "INVALID_ARGUMENT", "Invalid Value"),
        };
        let earlier = purchase.follows.as_ref().and_then(|(id, _)| purchases.find(StoreName::Google, id));
        match purchase.phase(now) {
            Phase::Forgotten => google_error(410, "FAILED_PRECONDITION", "The purchase expired too long ago."),
            _ => reply(200, describe(&purchase, earlier.as_deref(), now)),
        }
    })
    .await
}

fn describe(purchase: &Purchase, earlier: Option<&Purchase>, now: Time) -> Value {
    let (state, cancellation) = match purchase.phase(now) {
        Phase::Active if purchase.auto_renew || purchase.kind == Kind::Prepaid => ("ACTIVE", None),
        Phase::Active => ("CANCELED", Some("userInitiatedCancellation")),
        Phase::Grace => ("IN_GRACE_PERIOD", None),
        Phase::Hold => ("ON_HOLD", None),
        Phase::Paused => ("PAUSED", None),
        Phase::Replaced => ("EXPIRED", Some("replacementCancellation")),
        Phase::Refunded => ("EXPIRED", Some("developerInitiatedCancellation")),
        Phase::Expired | Phase::Forgotten | Phase::Erased => ("EXPIRED", Some("systemInitiatedCancellation")),
    };
    let identifiers = |purchase: &Purchase| {
        purchase.account_token.as_ref().map(|token| json!({"obfuscatedExternalAccountId": token}))
    };
    let replaces = purchase.follows.as_ref().is_some_and(|(_, replaces)| *replaces);
    let (linked_token, out_of_app) = match earlier {
        Some(earlier) if replaces => (Some(&earlier.id), None),
        Some(earlier) if !purchase.acknowledged => {
            let context =
                json!({"expiredPurchaseToken": earlier.id, "expiredExternalAccountIdentifiers": identifiers(earlier)});
            (None, Some(without_nulls(context)))
        }
        _ => (None, None),
    };
    without_nulls(json!({
        "kind": "androidpublisher#subscriptionPurchaseV2",
        "regionCode": "IN",
        "startTime": purchase.purchased_at,
        "subscriptionState": format!("SUBSCRIPTION_STATE_{state}"),
        "acknowledgementState": format!("ACKNOWLEDGEMENT_STATE_{}", if purchase.acknowledged { "ACKNOWLEDGED" } else { "PENDING" }),
        "canceledStateContext": cancellation.map(|kind| json!({kind: {}})),
        "externalAccountIdentifiers": identifiers(purchase),
        "linkedPurchaseToken": linked_token,
        "outOfAppPurchaseContext": out_of_app,
        "testPurchase": purchase.test.then(|| json!({})),
        "pausedStateContext": (state == "PAUSED").then(|| json!({"autoResumeTime": purchase.resumes_at(now)})),
        "lineItems": line_items(purchase, now),
    }))
}

/// A deferred change of plan has two line items. Until the switch, the old one has the expiry and the new one has the
/// renewal.
fn line_items(purchase: &Purchase, now: Time) -> Vec<Value> {
    let (waiting, prepaid) = (purchase.awaits_switch(), purchase.kind == Kind::Prepaid);
    let old = purchase.deferred_from.iter().map(|(product_id, ended_at)| {
        json!({
            "productId": product_id,
            "expiryTime": if waiting { purchase.ends_at() } else { *ended_at },
            "autoRenewingPlan": {},
            "deferredItemReplacement": waiting.then(|| json!({"productId": purchase.product_id})),
        })
    });
    let present = json!({
        "productId": purchase.product_id,
        "expiryTime": (!waiting).then(|| purchase.ends_at()),
        "autoRenewingPlan": (!prepaid).then(|| json!({"autoRenewEnabled": purchase.renews(now)})),
        "prepaidPlan": prepaid.then(|| json!({"allowExtendAfterTime": purchase.purchased_at})),
        "offerDetails": {"basePlanId": "annual"},
    });
    old.chain([present]).map(without_nulls).collect()
}

pub async fn acknowledge(
    State(world): Shared,
    Path((package, product, action)): Path<(String, String, String)>,
    headers: HeaderMap,
) -> Response {
    let all_down = world.state().trouble.contains_key(&Service::Google);
    serve_bearer(&world, if all_down { Service::Google } else { Service::GoogleAcknowledge }, &headers, || {
        let purchases = &mut world.state().purchases;
        let purchase = action.strip_suffix(":acknowledge").and_then(|token| purchases.find(StoreName::Google, token));
        match purchase.filter(|purchase| {
            package == APP_ID
                && (purchase.product_id == product
                    || purchase.deferred_from.as_ref().is_some_and(|(old, _)| *old == product))
        }) {
            None => google_error(400, "INVALID_ARGUMENT", "Invalid Value"),
            Some(purchase) => {
                purchase.acknowledged = true;
                StatusCode::NO_CONTENT.into_response()
            }
        }
    })
    .await
}
