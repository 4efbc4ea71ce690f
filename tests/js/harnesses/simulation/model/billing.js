// What the backend has heard from the stores, and the lapse.
import { DAY } from './terms.js';

/** The backend asks the stores about these purchases of one user, and acts on the answers. */
export function lookUp(user, purchases) {
  if (!user.hasAccount || user.pastGrace) return;
  const wasLive = user.terms.length > 0;
  // A first purchase that names nobody waits to be presented.
  for (const purchase of purchases) if (purchase.heardOf || !purchase.nameless) record(purchase, user.world.now);
  if (user.terms.length > 0) user.lapse = null;
  else if (wasLive) beginLapse(user);
}

function record(purchase, now) {
  const { term, recorded, awaitedUntil, replaces } = purchase;
  Object.assign(purchase, { heardOf: true, lookedUpAt: now });
  if (!term && now < awaitedUntil && now < recorded?.expiresAt) return;
  Object.assign(purchase, { recorded: term, awaitedUntil: undefined });
  if (replaces) replaces.recorded = null;
}

/** The purchases that the backend could ask about unprompted. */
export const knownPurchases = (user) =>
  user.purchases.filter(({ heardOf, store }) => heardOf || (store === 'revenuecat' && user.knownToRevenueCat));

function beginLapse(user) {
  const { now, notices, assets } = user.world;
  user.lapse = { at: now, checkAt: now + DAY, freezeAt: now + 7 * DAY, deleteAt: now + 30 * DAY };
  user.world.reached('lapse');
  notices.occasion('subscription_lapsed', user.uid, user);
  for (const asset of assets) {
    if (asset.owner === user) notices.occasion('handoff_started', asset.id);
    if (!asset.admins.delete(user)) continue;
    notices.mention(asset.id, user);
    // Whether anyone is told of a role on a ride that is over is left open.
    const told = (person) => (!person || asset.completed ? [] : [person]);
    notices.occasion('admin_revoked', asset.id, ...told(user));
    notices.occasion('admin_lost', asset.id, ...told(asset.owner));
  }
}
