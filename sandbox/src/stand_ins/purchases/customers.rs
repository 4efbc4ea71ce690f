//! RevenueCat's customers, each under one or more names.

use std::collections::BTreeMap;

use octane_policy::Time;
use serde::{Deserialize, Serialize};

pub const ANONYMOUS: &str = "$RCAnonymousID:";

#[derive(Clone, Serialize, Deserialize)]
pub struct Customer {
    /// The customer's app user ids, with the original one first.
    pub names: Vec<String>,
    pub first_seen: Time,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Customers {
    by_original: BTreeMap<String, Customer>,
    originals: BTreeMap<String, String>,
}

impl Customers {
    pub fn find(&self, name: &str) -> Option<&Customer> {
        self.by_original.get(self.originals.get(name)?)
    }

    /// The customer's original id, under which their purchases are kept.
    pub fn original<'a>(&'a self, name: &'a str) -> &'a str {
        self.originals.get(name).map_or(name, String::as_str)
    }

    /// Finds a customer, or creates one with this name alone, as the REST API does.
    pub fn get_or_create(&mut self, name: &str, now: Time) -> Customer {
        self.adopt(vec![name.to_owned()], now)
    }

    /// Finds a customer, or creates one as an app does. The app's SDK is anonymous until it logs in, so a new
    /// customer's original id is an anonymous one.
    pub fn log_in(&mut self, name: &str, now: Time) -> Customer {
        let anonymous = (!name.starts_with(ANONYMOUS)).then(|| format!("{ANONYMOUS}{}", uuid::Uuid::new_v4().simple()));
        self.adopt(anonymous.into_iter().chain([name.to_owned()]).collect(), now)
    }

    /// Gives all the names of `other` to the customer of `name`.
    pub fn merge(&mut self, name: &str, other: &str) {
        let original = self.original(name).to_owned();
        if self.original(other) != original {
            let names = self.erase(other).map_or_else(|| vec![other.to_owned()], |other| other.names);
            self.originals.extend(names.iter().map(|name| (name.clone(), original.clone())));
            self.by_original.entry(original).and_modify(|customer| customer.names.extend(names));
        }
    }

    pub fn erase(&mut self, name: &str) -> Option<Customer> {
        let customer = self.by_original.remove(self.originals.get(name)?)?;
        customer.names.iter().for_each(|name| drop(self.originals.remove(name)));
        Some(customer)
    }

    /// The customer who has the last of `names`, or else a new one with them all.
    fn adopt(&mut self, names: Vec<String>, now: Time) -> Customer {
        if let Some(known) = names.last().and_then(|name| self.find(name)) {
            return known.clone();
        }
        let (original, customer) = (names[0].clone(), Customer { names, first_seen: now });
        self.originals.extend(customer.names.iter().map(|name| (name.clone(), original.clone())));
        self.by_original.insert(original, customer.clone());
        customer
    }
}
