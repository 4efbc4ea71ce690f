// What only a sweep does: ask the stores unprompted, delete frozen assets, warn of a ride's end, and purge accounts.
import { knownPurchases, lookUp } from './billing.js';
import { routineCheckAt } from './routine.js';
import { DAY, END_WARNING, HOUR } from './terms.js';

function ask(user, purchases, why) {
  if (purchases.some((purchase) => purchase.isStale)) user.world.reached(`news from ${why}`);
  lookUp(user, purchases);
}

function checkSubscriptions(user) {
  const { now } = user.world;
  const live = (isDue) => user.purchases.filter((purchase) => purchase.recorded && isDue(purchase));
  ask(
    user,
    live(({ recorded, awaitedUntil }) => now >= recorded.expiresAt || now >= awaitedUntil),
    'an expiry check',
  );
  ask(
    user,
    live((purchase) => now >= routineCheckAt(purchase)),
    'a routine check',
  );
  const { lapse } = user;
  if (!lapse || lapse.done || now < lapse.checkAt) return;
  lapse.checkAt = now + DAY;
  ask(user, knownPurchases(user), 'a daily check');
}

function askWhatWasPutOff(user) {
  const asked = user.purchases.filter((purchase) => purchase.asked);
  for (const purchase of asked) purchase.asked = false;
  user.knownToRevenueCat ||= asked.some(({ store }) => store === 'revenuecat');
  ask(user, asked, 'a look-up that was put off');
}

function advanceLapse(user) {
  const { world, lapse } = user;
  if (!lapse || lapse.done || user.pastGrace || world.now < lapse.freezeAt) return;
  if (!lapse.announced) ask(user, knownPurchases(user), 'the check before a freeze');
  lapse.announced = true;
  if (world.now < (lapse.retryAt ?? lapse.deleteAt)) return;
  ask(user, knownPurchases(user), 'the check on day 30');
  // A store that no longer knows a subscription has given no answer: see "Subscriptions" in docs/policy.md.
  if (user.purchases.some(({ inDoubtUntil }) => world.now < inDoubtUntil)) {
    lapse.retryAt = world.now + HOUR;
    return world.reached('deletion held for a forgotten subscription');
  }
  lapse.done = true;
  for (const asset of world.assets.filter(({ owner, frozen }) => owner === user && frozen)) {
    world.reached(`${asset.kind} deleted on day 30`);
    asset.remove();
  }
}

function purge(user) {
  const { world } = user;
  if (!user.pastGrace) return;
  Object.assign(user, { hasAccount: false, purged: true, purgeAt: null, lapse: null, sessions: [], purchases: [] });
  user.receipts.clear();
  // A receipt that names the user is a personal record too. It is kept here as expired, so the call is still repeated.
  for (const receipt of [...world.users.values()].flatMap(({ receipts }) => [...receipts.values()]))
    if (JSON.stringify(receipt.result).includes(`"${user.uid}"`)) receipt.expiresAt = world.now;
  user.blocks.clear();
  user.lastBlockers = world.accounts.filter(({ blocks }) => blocks.has(user));
  for (const blocker of user.lastBlockers) for (const kept of [blocker.blocks, blocker.blockedNames]) kept.delete(user);
  for (const [token, holder] of world.devices) if (holder === user) world.devices.set(token, null);
  world.reached('account purged');
  for (const asset of world.assets) {
    asset.drop(user);
    asset.barred.delete(user);
    if (asset.owner !== user) continue;
    if (asset.started || asset.completed) asset.owner = null;
    else asset.remove();
  }
  for (const [key, bond] of world.bonds) if (bond.people.includes(user)) world.bonds.delete(key);
}

function warnOfEnds(world) {
  const isDue = ({ warning, completed, endAt }) => warning && !completed && world.now >= endAt - END_WARNING;
  for (const ride of world.liveRides.filter(isDue)) {
    // One that was due when it was set may have gone out then, to the admins of that moment.
    const told = ride.warning.atOnce ? [ride.owner] : ride.audience.filter((user) => ride.isRunBy(user));
    world.notices.owe('ride_ending', ride.id, ...told.filter(Boolean));
    ride.warning = null;
    world.reached('warning of the end of a ride');
  }
}

function forEachAccount(world, act) {
  for (const user of world.accounts) {
    act(user);
    world.settle();
  }
}

export const SWEEPS = {
  'expiry-sweep': (world) => forEachAccount(world, checkSubscriptions),
  'freeze-sweep': (world) => forEachAccount(world, advanceLapse),
  'deletion-sweep': (world) => forEachAccount(world, purge),
  'delivery-sweep'(world) {
    // Look-ups come first, since an admin whom one finds lapsed is not warned.
    forEachAccount(world, askWhatWasPutOff);
    warnOfEnds(world);
  },
};
