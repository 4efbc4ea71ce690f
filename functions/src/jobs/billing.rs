//! Asking a store again, and telling Play that a purchase has been delivered.

use octane_policy::billing::Subscription;
use octane_policy::ids::SubscriptionKey;
use octane_store::{Work, keys};

use crate::app::App;
use crate::app::configured;
use crate::app::error::Result;
use crate::scenes::subscription::refresh;

/// Asks again about a subscription that has reached its recorded expiry.
pub(super) async fn recheck(app: &App, work: &mut Work, key: &SubscriptionKey) -> Result {
    match held_and_live(work, key).await? {
        Some(record) => refresh(app, work, &record.reference, None).await,
        None => Ok(()),
    }
}

/// Acknowledges a Play purchase. It asks first, since the app or an earlier try may have done so.
pub(super) async fn acknowledge(app: &App, work: &mut Work, key: &SubscriptionKey) -> Result {
    let Some(record) = held_and_live(work, key).await? else { return Ok(()) };
    let play = configured(&app.stores.google, "Google Play is not configured")?;
    let lookup = play.look_up(&record.reference.id, work.now()).await?;
    if let Some(product) = lookup.unacknowledged_product.as_ref().filter(|_| lookup.is_live()) {
        play.acknowledge(&record.reference.id, product).await?;
    }
    Ok(())
}

async fn held_and_live(work: &mut Work, key: &SubscriptionKey) -> Result<Option<Subscription>> {
    let record = work.peek(&keys::subscription(key)).await?;
    Ok(record.filter(Subscription::is_held_and_live))
}
