//! `requestId`: the first result of a call, kept in the same commit and given again to a repeat.

use octane_policy::Uid;
use octane_policy::limits::RECEIPT_LIFE;
use octane_store::documents::Receipt;
use octane_store::{Key, Work, keys, random};
use serde_json::Value;

use crate::app::error::Result;

/// What an earlier call with the same `requestId` was.
pub enum Repeat {
    SameCall { first_result: String },
    DifferentCall,
}

/// A call's `requestId`, and where its receipt is kept.
pub struct Idempotency {
    pub request_id: String,
    pub key: Key<Receipt>,
    fingerprint: String,
}

impl Idempotency {
    /// The keys of `data` are in sorted order.
    pub fn new(function: &str, caller: &Uid, request_id: String, data: &Value) -> Self {
        let fingerprint = random::digest(&[function, &data.to_string()]).to_string();
        Self { key: keys::receipt(caller, &request_id), request_id, fingerprint }
    }

    /// `None` unless this `requestId` has been used, and its receipt has not expired.
    pub fn find_repeat(&self, work: &Work) -> Result<Option<Repeat>> {
        let receipt = work.loaded(&self.key)?.filter(|receipt| work.now() < receipt.expire_at);
        Ok(receipt.map(|receipt| match receipt.fingerprint == self.fingerprint {
            true => Repeat::SameCall { first_result: receipt.result },
            false => Repeat::DifferentCall,
        }))
    }

    pub fn write_receipt(&self, work: &mut Work, caller: &Uid, result: &str) -> Result {
        let (people, expire_at) = (people_in(result, caller), work.now() + RECEIPT_LIFE);
        let receipt = Receipt { fingerprint: self.fingerprint.clone(), result: result.to_owned(), people, expire_at };
        Ok(work.put(&self.key, &receipt)?)
    }
}

/// The caller, and each user whom a result names.
fn people_in(result: &str, caller: &Uid) -> Vec<Uid> {
    fn collect(value: &Value, people: &mut Vec<Uid>) {
        for (name, field) in value.as_object().into_iter().flatten() {
            let uid = field.as_str().filter(|_| name == "uid" || name.ends_with("Uid"));
            people.extend(uid.and_then(|uid| Uid::try_from(uid.to_owned()).ok()));
            collect(field, people);
        }
        value.as_array().into_iter().flatten().for_each(|item| collect(item, people));
    }
    let mut people = vec![caller.clone()];
    collect(&serde_json::from_str(result).unwrap_or_default(), &mut people);
    people.sort();
    people.dedup();
    people
}
