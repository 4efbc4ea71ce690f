// Scenes and probes that the tests of a subscription's life share.
import assert from 'node:assert/strict';
import { DAY } from './sandbox.js';

export { useSandbox } from './sandbox.js';
export { cron, duringOutage } from './stage.js';

export const STORES = ['apple', 'google', 'revenuecat'];
export const [FREEZE, DELETION] = [7 * DAY, 30 * DAY];

/** Marks the present. `at` sets the clock to so many seconds after it, and `millis` names that moment. */
export async function timeline(sandbox) {
  const origin = await sandbox.now();
  const millis = (seconds) => origin + seconds * 1000;
  const at = (seconds) => sandbox.control('clock', { to: millis(seconds) });
  const sweepAt = (seconds) => at(seconds).then(() => sandbox.sweep());
  return { millis, at, sweepAt };
}

/** Sends a store event whose webhook must be accepted. */
export async function send(rider, event, options) {
  const outcome = await rider.subscription(event, options);
  assert.equal(outcome.webhookStatus, 200, `the ${event} webhook`);
  return outcome;
}

/** Changes the store's record and keeps the webhook back. */
export function withhold(rider, event, options) {
  return rider.subscription(event, { ...options, deliver: false });
}

/** A rider who has just subscribed, and a timeline from then. */
export async function newSubscriber(sandbox, options) {
  return { rider: await sandbox.subscriber(options), time: await timeline(sandbox) };
}

/** A subscriber who owns one group. */
export async function groupOwner(sandbox, options) {
  const owner = await sandbox.subscriber(options);
  return { owner, groupId: (await owner.createGroup()).id };
}

/** Ends a subscription, and gives a timeline from day 0. */
export async function lapse(rider, store) {
  await send(rider, 'expire', { store });
  return timeline(rider.sandbox);
}

export async function appoint(owner, rider, { groupId, rideId }) {
  if (groupId) {
    await rider.call('join-group', { groupId });
    await owner.call('set-group-admin', { groupId, uid: rider.uid, admin: true });
  }
  if (rideId) {
    await rider.rsvp(rideId);
    await owner.call('set-ride-admin', { rideId, uid: rider.uid, admin: true });
  }
}

/**
 * A subscriber with `slots` left who owns a group and a standalone ride on day 31. Each has the same admin, a
 * subscriber, and the same free member.
 */
export async function club(sandbox, { store, slots = 4, days } = {}) {
  const owner = await sandbox.free();
  if (slots < 4) await sandbox.spendSlots(owner, 4 - slots);
  await send(owner, 'purchase', { store, days });
  const [admin, member] = [await sandbox.subscriber({ store }), await sandbox.free()];
  const groupId = (await owner.createGroup()).id;
  const rideId = (await owner.createRide({ startsIn: 31 * DAY })).id;
  await appoint(owner, admin, { groupId, rideId });
  await member.call('join-group', { groupId });
  await member.rsvp(rideId);
  return { owner, admin, member, groupId, rideId };
}

/** What a rider finds of a group or a ride: `open`, `frozen` for its owner, or the reason of the refusal. */
export async function sight(rider, asset) {
  const kind = asset.groupId ? 'group' : 'ride';
  const { result, reason } = await rider.attempt(`get-${kind}`, asset);
  return reason ?? (result[kind].frozen ? 'frozen' : 'open');
}

export async function assertSights(rider, { groupId, rideId }, group, ride = group) {
  assert.deepEqual({ group: await sight(rider, { groupId }), ride: await sight(rider, { rideId }) }, { group, ride });
}

export async function groupRole(rider, groupId) {
  return (await rider.call('get-group', { groupId })).group.myRole;
}

export async function rideRole(rider, rideId) {
  return (await rider.list('list-participants', { rideId })).find(({ uid }) => uid === rider.uid).role;
}

/** Asserts that the rider has exactly one notice of this kind about each of these assets, and no other. */
export async function assertTold(rider, kind, assetIds) {
  const told = (await rider.notices(kind)).map((notice) => notice.rideId ?? notice.groupId);
  assert.deepEqual(told.sort(), [...assetIds].sort(), `${kind} notices of ${rider.uid}`);
}

/** Asserts a subscriber who has never lapsed. */
export async function assertUnbroken(rider) {
  const { role, lapse } = await rider.account();
  const lapses = (await rider.notices('subscription_lapsed')).length;
  assert.deepEqual({ role, lapse, lapses }, { role: 'subscriber', lapse: null, lapses: 0 });
}

/** Asserts a free user who has lapsed exactly once, and gives the lapse. */
export async function assertLapsed(rider) {
  const { role, lapse } = await rider.account();
  assert.match(role, /^free_/);
  assert.ok(lapse, 'the account has a lapse');
  assert.equal((await rider.notices('subscription_lapsed')).length, 1);
  return lapse;
}

/** Asserts a free user with no lapse. */
export async function assertFree(rider) {
  const { role, subscription, lapse } = await rider.account();
  assert.deepEqual({ role, subscription, lapse }, { role: 'free_premium', subscription: null, lapse: null });
}

/** Registers a phone, and gives its token and a reader of the kinds of notice pushed to it. */
export async function phone(rider, token = `phone-of-${rider.uid}`) {
  await rider.call('register-device', { token });
  const pushed = async () => (await rider.sandbox.control('pushes', { token })).items.map(({ data }) => data.kind);
  return { token, pushed };
}

/** Claims that a service account's OIDC token must not be accepted with. */
export const WRONG_CLAIMS = {
  'another email': { email: 'other@demo-octane.iam.gserviceaccount.com' },
  'no email': { email: null },
  'an unverified email': { email_verified: false },
  'no word on its email': { email_verified: null },
  'another audience': { aud: 'https://other.example' },
  'another issuer': { iss: 'https://other.example' },
  'a past expiry': { iat: 1_700_000_000, exp: 1_700_003_600 },
};
