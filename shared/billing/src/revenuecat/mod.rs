//! RevenueCat, whose app user id is our UID.

mod purchase;
mod subscriber;

use std::collections::HashSet;

use aws_lc_rs::constant_time::verify_slices_are_equal;
use aws_lc_rs::digest::{SHA256, digest};
use octane_firebase::http::{Http, path_segment};
use octane_policy::billing::{Departure, Lookup, Reference, StoreName, Verdict};
use octane_policy::{Time, Uid};
use reqwest::{Method, StatusCode};
use serde::Deserialize;
use serde_json::Value;

use self::subscriber::Subscriber;
#[expect(deprecated)]
pub use crate::compat::Concerned;
use crate::{LookupError, WebhookError, unknown_state};

pub const URL: &str = "https://api.revenuecat.com";
const SERVICE: &str = "RevenueCat";
const ANONYMOUS: &str = "$RCAnonymousID:";

pub struct RevenueCat {
    pub http: Http,
    pub base_url: String,
    pub api_key: String,
    pub webhook_authorization: String,
    pub product_ids: Vec<String>,
}

/// The users whom a webhook event concerns.
#[derive(Debug, PartialEq, Eq)]
pub struct Event {
    /// Every UID of the customer whom the event is about, or who receives a transfer. The likeliest comes first.
    pub names: Vec<Uid>,
    /// For a transfer, every UID of the customer who lost the purchases, and where the purchases went.
    pub givers: Option<(Vec<Uid>, Departure)>,
}

/// Which purchases count for one user, besides those of the listed products.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scope<'a> {
    /// A purchase counts if it unlocks one of these entitlements.
    pub entitlement_ids: &'a [String],
    /// Whether test purchases count.
    pub counts_tests: bool,
    /// The product that made the user a subscriber, if they are one now.
    pub known_product: Option<&'a str>,
}

/// What RevenueCat says about one customer.
#[derive(Clone, Debug)]
pub struct Customer {
    pub lookup: Lookup,
    /// RevenueCat's original id for the customer. It is the same whichever of their aliases is looked up.
    pub original_id: Option<String>,
    /// Identifies each live purchase that counts. The ids stay the same when a purchase moves to another customer.
    pub transactions: Vec<String>,
    /// When RevenueCat created the customer.
    pub known_since: Time,
}

#[derive(Deserialize)]
struct Answer {
    subscriber: Subscriber,
}

pub fn reference(uid: &Uid) -> Reference {
    Reference { store: StoreName::RevenueCat, id: uid.to_string(), test_environment: false }
}

/// When the event in a webhook's body happened. It stays the same when the event is delivered again.
pub fn event_time(body: &Value) -> Option<Time> {
    body["event"]["event_timestamp_ms"].as_i64().map(Time::from_millis)
}

impl RevenueCat {
    pub fn authenticate(&self, authorization: Option<&str>) -> Result<(), WebhookError> {
        // Comparing hashes in constant time reveals neither the secret nor its length.
        let [given, expected] = [authorization.unwrap_or_default(), &self.webhook_authorization]
            .map(|text| digest(&SHA256, text.as_bytes()));
        verify_slices_are_equal(given.as_ref(), expected.as_ref())
            .map_err(|_| WebhookError::Unauthenticated("The Authorization header is wrong.".to_owned()))
    }

    /// Reads which users a webhook's event concerns. A transfer has two sides: the receiver and the giver.
    pub fn read_sides(body: &Value) -> Result<Event, WebhookError> {
        let event = &body["event"];
        if !event.is_object() {
            return Err(WebhookError::Malformed("The body has no event."));
        }
        // A field holds either one id or a list of them.
        let ids = |field: &str| {
            let value = &event[field];
            value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().filter_map(Value::as_str)
        };
        let users = |fields: &[&str]| {
            let named = fields.iter().flat_map(|field| ids(field)).filter(|id| !id.starts_with(ANONYMOUS));
            let mut seen = HashSet::new();
            named.filter(|id| seen.insert(*id)).filter_map(|id| Uid::try_from(id.to_owned()).ok()).collect::<Vec<_>>()
        };
        if event["type"] != "TRANSFER" {
            return Ok(Event { names: users(&["app_user_id", "original_app_user_id", "aliases"]), givers: None });
        }
        let names = users(&["transferred_to"]);
        let anonymous = names.is_empty() && ids("transferred_to").any(|id| id.starts_with(ANONYMOUS));
        let departure = if anonymous { Departure::ToAnonymous } else { Departure::ToAnotherUser };
        Ok(Event { names, givers: Some((users(&["transferred_from"]), departure)) })
    }

    /// Like [`RevenueCat::look_up_customer`], but counts only the listed products and no entitlements.
    pub async fn look_up(&self, app_user_id: &str, counts_tests: bool, now: Time) -> Result<Lookup, LookupError> {
        Ok(self.look_up_customer(app_user_id, Scope { counts_tests, ..Scope::default() }, now).await?.lookup)
    }

    /// Asks RevenueCat about a customer. If RevenueCat does not know the id, asking creates the customer.
    pub async fn look_up_customer(
        &self,
        app_user_id: &str,
        scope: Scope<'_>,
        now: Time,
    ) -> Result<Customer, LookupError> {
        let url =
            format!("{}/v1/subscribers/{}", self.base_url, path_segment(app_user_id).ok_or(LookupError::Unknown)?);
        let reply = self.http.send(SERVICE, Method::GET, &url, |request| request.bearer_auth(&self.api_key)).await?;
        // This request created the customer, so having no purchases proves nothing about the past.
        if reply.status == StatusCode::CREATED {
            let known_since = Time::from_millis(i64::MAX);
            let lookup = Lookup::of(Verdict::Absent { known_since });
            return Ok(Customer { lookup, original_id: None, transactions: Vec::new(), known_since });
        }
        reply.json::<Answer>()?.subscriber.read(&self.product_ids, scope, now).ok_or_else(|| unknown_state(SERVICE))
    }
}
