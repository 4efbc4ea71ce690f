//! Reading a customer. RevenueCat gives dates and no state, so the state is worked out here.

use std::collections::BTreeMap;

use octane_policy::Time;
use octane_policy::billing::{Basis, Lookup, Term, Verdict};
use octane_policy::limits::RENEWAL_ALLOWANCE;
use octane_policy::values::Span;
use serde::Deserialize;

use super::{Customer, Scope};

/// No store retries a payment for longer, and RevenueCat does not say when one gives up.
const LONGEST_RETRY: Span = Span::days(60);

#[derive(Deserialize)]
pub(super) struct Subscriber {
    first_seen: Time,
    original_app_user_id: Option<String>,
    subscriptions: BTreeMap<String, Purchase>,
    non_subscriptions: Option<BTreeMap<String, Vec<Purchase>>>,
    entitlements: Option<BTreeMap<String, Entitlement>>,
}

/// It names only the product that carries it furthest, which may have expired or be a test purchase.
#[derive(Deserialize)]
struct Entitlement {
    product_identifier: Option<String>,
    /// Null means for ever, so it must be there.
    #[serde(deserialize_with = "Option::deserialize")]
    expires_date: Option<Time>,
    grace_period_expires_date: Option<Time>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
struct Purchase {
    expires_date: Option<Time>,
    grace_period_expires_date: Option<Time>,
    unsubscribe_detected_at: Option<Time>,
    billing_issues_detected_at: Option<Time>,
    refunded_at: Option<Time>,
    auto_resume_date: Option<Time>,
    is_sandbox: bool,
    store: Option<String>,
    period_type: Option<String>,
    product_plan_identifier: Option<String>,
    /// Text or a number.
    store_transaction_id: serde_json::Value,
    #[serde(skip)]
    product: String,
    #[serde(skip)]
    one_off: bool,
}

impl Subscriber {
    /// `None` if something that counts cannot be understood.
    pub fn read(self, product_ids: &[String], scope: Scope, now: Time) -> Option<Customer> {
        let subscriptions = self.subscriptions.into_iter().map(|(product, purchase)| Purchase { product, ..purchase });
        let one_offs = self.non_subscriptions.into_iter().flatten().flat_map(|(product, purchases)| {
            purchases.into_iter().map(move |purchase| Purchase { product: product.clone(), one_off: true, ..purchase })
        });
        let (visible, tests): (Vec<_>, Vec<_>) =
            subscriptions.chain(one_offs).partition(|purchase| scope.counts_tests || !purchase.is_sandbox);
        let entitlements = self.entitlements.unwrap_or_default();
        let is_known = |purchase: &Purchase| scope.known_product.is_some_and(|product| purchase.is_of(product));

        let mut counted: Vec<_> =
            visible.iter().filter_map(|purchase| Some((purchase.clone(), purchase.listing(product_ids)?))).collect();
        let mut hidden = tests.iter().any(|test| test.listing(product_ids).is_some() || is_known(test));
        for entitlement in scope.entitlement_ids.iter().filter_map(|id| entitlements.get(id)) {
            let product = entitlement.product_identifier.clone().unwrap_or_default();
            let unlocking = visible.iter().find(|purchase| purchase.is_of(&product));
            if unlocking.is_none() && tests.iter().any(|test| test.is_of(&product)) {
                hidden = true;
                counted.extend(
                    visible
                        .iter()
                        .filter(|purchase| is_known(purchase))
                        .map(|known| (known.clone(), Basis::Entitlement)),
                );
                continue;
            }
            // Its own dates are what RevenueCat grants access by.
            let purchase = unlocking.cloned().unwrap_or(Purchase { product, one_off: true, ..Purchase::default() });
            let basis = purchase.listing(product_ids).unwrap_or(Basis::Entitlement);
            counted.retain(|(listed, _)| listed.product != purchase.product);
            let grace_period_expires_date =
                entitlement.grace_period_expires_date.or(purchase.grace_period_expires_date);
            counted.push((
                Purchase { expires_date: entitlement.expires_date, grace_period_expires_date, ..purchase },
                basis,
            ));
        }

        let lookups =
            counted.iter().map(|(purchase, basis)| purchase.lookup(*basis, now)).collect::<Option<Vec<_>>>()?;
        let live = counted.iter().zip(&lookups).filter(|(_, lookup)| lookup.is_live());
        let transactions = live.filter_map(|((purchase, _), _)| purchase.transaction()).collect();
        let best = lookups.into_iter().max_by_key(|lookup| match lookup.verdict {
            Verdict::Live(term) => (Some(term.expires_at), term.auto_renew),
            other => (None, other == Verdict::Ended { retrying: true }),
        });
        // What we took for ours may still be running, and only have left our settings or be hidden by a test.
        let running = visible.iter().filter(|purchase| !purchase.one_off && !purchase.is_grant());
        let running: Vec<_> = running
            .filter_map(|purchase| {
                Some((is_known(purchase), purchase.lookup(Basis::Product, now).filter(Lookup::is_live)?))
            })
            .collect();
        let unlisted = running.iter().find(|(known, _)| *known || (scope.known_product.is_none() && best.is_none()));
        let may_be_hidden =
            best.is_none() || (scope.known_product.is_some() && !(visible.iter().any(is_known) && running.is_empty()));
        let lookup = match (best, unlisted) {
            (Some(best), _) if best.is_live() => best,
            (_, Some((_, unlisted))) => {
                Lookup { product: unlisted.product.clone(), ..Lookup::of(Verdict::OtherProduct) }
            }
            _ if hidden && may_be_hidden => Lookup { test: true, ..Lookup::of(Verdict::OtherProduct) },
            (best, _) => best.unwrap_or_else(|| Lookup::of(Verdict::Absent { known_since: self.first_seen })),
        };
        Some(Customer { lookup, original_id: self.original_app_user_id, transactions })
    }
}

impl Purchase {
    /// A Play product is written `product` or `product:plan`, and a plan may be given beside it.
    fn is_of(&self, product: &str) -> bool {
        self.product == product || self.product.split(':').next() == Some(product)
    }

    /// How the settings list it, if they do.
    fn listing(&self, product_ids: &[String]) -> Option<Basis> {
        let is_its_plan = |plan: &str| match &self.product_plan_identifier {
            Some(its_plan) => its_plan == plan,
            None => is(&self.store, "play_store"),
        };
        let mut plans = product_ids.iter().filter_map(|id| id.split_once(':'));
        let by_plan = plans.any(|(product, plan)| self.product == product && is_its_plan(plan));
        if product_ids.iter().any(|id| self.is_of(id)) { Some(Basis::Product) } else { by_plan.then_some(Basis::Plan) }
    }

    fn is_grant(&self) -> bool {
        is(&self.store, "promotional") || self.product.starts_with("rc_promo_")
    }

    /// Play adds `..0`, `..1` and so on to an order's id at each renewal.
    fn transaction(&self) -> Option<String> {
        let id = &self.store_transaction_id;
        let id = id.as_str().map(str::to_owned).or_else(|| id.is_number().then(|| id.to_string()))?;
        id.split("..").next().filter(|id| !id.is_empty()).map(|id| format!("{} {id}", self.is_sandbox))
    }

    fn lookup(&self, listed_by: Basis, now: Time) -> Option<Lookup> {
        let (verdict, basis) = match self.expires_date {
            None if !self.one_off && !self.is_grant() => return None,
            None if self.refunded_at.is_some() => (Verdict::Ended { retrying: false }, Basis::Lifetime),
            None => (Verdict::Live(Term::lifetime()), Basis::Lifetime),
            Some(paid_to) if self.is_grant() => (self.verdict(paid_to, now), Basis::Grant),
            Some(paid_to) if self.one_off => (self.verdict(paid_to, now), Basis::Entitlement),
            Some(paid_to) => (self.verdict(paid_to, now), listed_by),
        };
        Some(Lookup { test: self.is_sandbox, product: Some(self.product.clone()), basis, ..Lookup::of(verdict) })
    }

    fn verdict(&self, paid_to: Time, now: Time) -> Verdict {
        // A refund moves the expiry back to its own time. One before a later expiry was of an earlier period.
        let refunded = self.refunded_at.is_some_and(|refunded_at| refunded_at + RENEWAL_ALLOWANCE >= paid_to);
        // The end of a grace period stays on show after the payment has come.
        let grace_end = self.grace_period_expires_date.filter(|_| !refunded);
        let expires_at = grace_end.map_or(paid_to, |grace_end| grace_end.max(paid_to));
        let paused = self.auto_resume_date.is_some_and(|resumes_at| resumes_at >= paid_to.min(now));
        let finite = self.one_off || self.is_grant() || is(&self.period_type, "prepaid");
        let auto_renew = self.unsubscribe_detected_at.is_none() && !paused && !finite;
        let failing = self.billing_issues_detected_at.is_some();
        // With nothing amiss, a date just past means that RevenueCat has yet to see the renewal.
        let renewal_awaited = auto_renew && !failing && now < expires_at + RENEWAL_ALLOWANCE;
        if now < expires_at || (renewal_awaited && !refunded) {
            Verdict::Live(Term {
                expires_at,
                auto_renew,
                in_grace: failing && self.grace_period_expires_date.is_some(),
            })
        } else {
            Verdict::Ended { retrying: failing && auto_renew && !refunded && now < paid_to + LONGEST_RETRY }
        }
    }
}

/// Look-ups write these words in lower case, and webhooks in capitals.
fn is(field: &Option<String>, word: &str) -> bool {
    field.as_ref().is_some_and(|given| given.eq_ignore_ascii_case(word))
}
