// The stores' rarer turns: outages, purchases that move or are shared, and customers who are erased.
import assert from 'node:assert/strict';
import { settleGiver } from './model/billing.js';
import { customerOf, giveTo, latestPurchase, takeFrom } from './model/purchases.js';
import { DAY, HOUR, SECOND } from './model/terms.js';
import { deliver, dispatch, FATES, sendStoreEvent } from './stores.js';

const store = 'revenuecat';
const RETRY_AFTER = 90;

const atRevenueCat = (run, user, event, more) =>
  run.sandbox.control('subscription', { uid: user.uid, store, event, deliver: false, ...more });

function heldPurchase(run, wanted) {
  const purchases = run.riders.flatMap((user) => (user.listed ? user.purchases : []));
  return run.random.pick(purchases.filter((purchase) => purchase.held && purchase.webhook && wanted(purchase)));
}

const heldCustomer = (run) => heldPurchase(run, (purchase) => purchase.store === store && !purchase.wasErased);

/** With no answer to be had, neither a webhook nor the app changes anything, and the webhook leaves a job. */
async function askInVain(run, purchase, webhook = purchase.webhook) {
  const { user, store, token } = purchase;
  assert.ok((await run.sandbox.deliver(webhook)) >= 500, 'a webhook was accepted without a look-up');
  purchase.asked = true;
  run.world.storeIsDown = true;
  await run.call('register-purchase', user, { store, token: token ?? undefined });
  run.world.storeIsDown = false;
  await run.call('get-account', user, {});
}

export async function outage(run) {
  const late = run.random.pick(run.lateWebhooks.filter(({ purchase, movedAt }) => purchase.user.listed && !movedAt));
  if (!late) return;
  const { purchase, webhook } = late;
  const [service, throttled] = [purchase.store, run.random.chance(0.4)];
  run.note(throttled ? 'store asks us to wait' : 'store outage', `${purchase.user.uid} ${service}`);
  await run.sandbox.control('outage', {
    service,
    down: true,
    ...(throttled && { status: 429, retryAfter: RETRY_AFTER }),
  });
  await askInVain(run, purchase, webhook);
  await run.sandbox.control('outage', { service, down: false });
  if (!throttled) return;
  await run.moveClockTo(run.world.now + (RETRY_AFTER - 1) * SECOND);
  if (purchase.user.listed) await askInVain(run, purchase, webhook);
  // Apple names a moment, which is read against a Date header of whole seconds.
  await run.moveClockTo(run.world.now + 2 * SECOND);
}

/** Apple's "no such account" is final, and still no proof that a live subscription has ended. */
async function appleForgets(run) {
  const purchase = heldPurchase(run, ({ store, user }) => store === 'apple' && !user.isTester);
  if (!purchase) return;
  run.note('apple gives a final error', purchase.user.uid);
  await run.sandbox.control('outage', { service: 'apple', down: true, status: 404, errorCode: 4040001 });
  await askInVain(run, purchase);
  await run.sandbox.control('outage', { service: 'apple', down: false });
}

async function payBeforeSigningUp(run) {
  const user = run.random.pick(run.riders.filter((rider) => !rider.hasAccount));
  if (!user) return;
  const down = run.random.chance(0.4);
  await sendStoreEvent(run, user, { store, event: 'purchase' }, run.random.pick(['delivered', 'dropped']));
  run.note(down ? 'payer signs up in an outage' : 'payer signs up', user.uid);
  await run.sandbox.control('outage', { service: store, down });
  run.world.storeIsDown = down;
  await run.call('create-account', user, {});
  run.world.storeIsDown = false;
  await run.sandbox.control('outage', { service: store, down: false });
}

async function transfer(run) {
  const giver = heldCustomer(run);
  const mayReceive = (user) =>
    user.listed && !latestPurchase(user, store)?.recorded && !latestPurchase(user, store)?.term;
  const user = run.random.pick(run.riders.filter((rider) => mayReceive(rider) && !rider.person.frugal));
  if (giver && user) await moveToUser(run, giver, user, run.random.chance(0.6));
}

export async function moveToUser(run, giver, user, announced) {
  const receiver = customerOf(user);
  run.note(announced ? 'transfer' : 'transfer with no webhook', `${giver.user.uid} to ${user.uid}`);
  const { webhook } = await atRevenueCat(run, giver.user, 'transfer', { toUid: user.uid });
  giveTo(receiver, takeFrom(giver));
  giver.user.hasUnevenPeriods = user.hasUnevenPeriods = true;
  // Both are settled at once, or one purchase would make two subscribers. But with no event, only a transaction that
  // we have seen leads to its giver.
  const isTraced = announced || receiver.shownSales.some(({ seenWith }) => seenWith === giver);
  if (announced) await deliver(run, receiver, 1, webhook);
  else await run.call('register-purchase', user, { store });
  if (isTraced) settleGiver(giver);
  else run.world.reached('transfer of a purchase that we never saw');
  for (const person of [giver.user, user]) await run.call('get-account', person, {});
}

/** Gives a function that brings the purchase back, with no webhook. */
export async function moveToAnonymous(run, customer, fate) {
  const [{ user }, anonymous] = [customer, `$RCAnonymousID:${run.trace.length}`];
  run.note(`transfer to an anonymous id ${fate}`, user.uid);
  const { webhook } = await atRevenueCat(run, user, 'transfer', { toUid: anonymous });
  const moved = takeFrom(customer);
  user.hasUnevenPeriods = true;
  await dispatch(run, { purchase: customer, webhook, movedAt: run.world.now }, fate);
  // Events are told apart by their times, and the held clock would give the next one the same.
  await run.moveClockTo(run.world.now + SECOND);
  await run.call('get-account', user, {});
  return async () => {
    run.note('transfer back from an anonymous id', user.uid);
    await atRevenueCat(run, user, 'transfer', { paidBy: anonymous, toUid: user.uid });
    giveTo(customer, moved);
  };
}

/** A new phone restores before anyone signs in on it, and sometimes another does so some hours later. */
async function restoreBeforeSignIn(run, customer = heldCustomer(run)) {
  if (!customer?.held || customer.extras.grant > run.world.now) return;
  const { random, world } = run;
  const bringBack = await moveToAnonymous(run, customer, random.weighted({ ...FATES, doubled: 4 }));
  const returns = random.chance(0.6);
  if (returns) await bringBack();
  if (random.chance(0.5)) await run.call('register-purchase', customer.user, { store });
  if (!returns || random.chance(0.5)) return;
  await run.moveClockTo(world.now + random.pick([HOUR, 10 * HOUR, DAY]));
  await restoreBeforeSignIn(run, customer);
}

/**
 * An erasure, which also undoes any alias. A wait for a sign-in runs its course. Otherwise the user buys again, or is
 * given up 30 days after the expiry.
 */
export async function erase(run, customer = heldCustomer(run)) {
  if (!customer) return;
  const { user, recorded } = customer;
  run.note('customer erased', user.uid);
  await atRevenueCat(run, user, 'erase');
  Object.assign(customer, { endsAt: undefined, extras: {}, wasErased: true, forgotten: true });
  user.hasUnevenPeriods = true;
  await run.moveClockTo(run.world.now + SECOND);
  // What we hold is known to be with an anonymous id, so its absence here does not put off the lapse.
  if (customer.awaitedUntil) return deliver(run, customer);
  await askInVain(run, customer);
  if (recorded.expiresAt > run.world.now + 4 * DAY) {
    await sendStoreEvent(run, user, { store, event: 'purchase' }, 'delivered');
    return;
  }
  await run.moveClockTo(recorded.expiresAt + 30 * DAY - SECOND);
  await askInVain(run, customer);
  await run.moveClockTo(run.world.now + SECOND);
  run.note('erased customer given up', user.uid);
  await deliver(run, customer);
}

async function alias(run) {
  const customer = heldCustomer(run);
  const other = run.random.pick(run.riders.filter((user) => user.listed && !latestPurchase(user, store)));
  if (!customer || !other) return;
  run.note('alias', `${other.uid} of ${customer.user.uid}`);
  await atRevenueCat(run, customer.user, 'alias', { toUid: other.uid });
  other.aliasOf = customer;
  await run.call('register-purchase', other, { store });
  await run.call('get-account', other, {});
  other.aliasOf = null;
  await erase(run, customer);
}

/** Someone who is not listed as a tester gains and loses nothing by a test purchase. */
async function testPurchase(run) {
  const user = run.random.pick(run.riders.filter((rider) => rider.listed && !rider.isTester));
  if (!user) return;
  const order = { uid: user.uid, store: run.random.pick(['apple', 'google']), test: true };
  run.note('test purchase that does not count', `${user.uid} ${order.store}`);
  for (const event of ['purchase', 'expire']) {
    assert.equal((await run.sandbox.control('subscription', { ...order, event })).webhookStatus, 200);
    await run.call('get-account', user, {});
  }
}

/** [weight, step], on the scale of the calls' weights. */
export const MISHAPS = {
  outage: [2, outage],
  appleForgets: [0.6, appleForgets],
  payBeforeSigningUp: [3, payBeforeSigningUp],
  transfer: [1.5, transfer],
  restoreBeforeSignIn: [1, (run) => restoreBeforeSignIn(run)],
  erase: [0.5, (run) => erase(run)],
  alias: [0.7, alias],
  testPurchase: [0.7, testPurchase],
};
