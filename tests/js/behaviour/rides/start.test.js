import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertFields, hostedRide, refuses, rideOf, startArguments, stop, sync } from '../../support/calls.js';
import { HOUR, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();

/** The tier, whether a slot was spent, and how many have been. */
async function charge(rider, rideId, fields) {
  const { session, quotaConsumed, quota } = await rider.start(rideId, fields);
  assert.deepEqual((await rider.account()).quota, quota);
  return [session.tier, quotaConsumed, quota.used];
}

test('Start wants an RSVP, then the window, then confirmation, then precise location', async () => {
  const rider = await sandbox.free();
  const { rideId } = await hostedRide(sandbox, [], { startsIn: 2 * HOUR + 1 });
  const isRefused = (reason, fields) =>
    refuses(rider, 'start-ride', startArguments(rideId, { preciseLocation: false, ...fields }), reason);
  await isRefused('NOT_PARTICIPANT');
  await rider.rsvp(rideId, 'no');
  await isRefused('NOT_PARTICIPANT', { confirmYes: true });
  await rider.rsvp(rideId, 'maybe');
  await isRefused('OUTSIDE_START_WINDOW');
  await sandbox.advance(1);
  await isRefused('CONFIRM_RSVP');
  await isRefused('CONFIRM_RSVP', { confirmYes: false });
  await isRefused('PRECISE_LOCATION_REQUIRED', { confirmYes: true });
  assertFields(await rideOf(rider, rideId), { myRsvp: 'maybe', started: false });
  assert.deepEqual(await charge(rider, rideId, { confirmYes: true }), ['premium', true, 1]);
  assertFields(await rideOf(rider, rideId), { myRsvp: 'yes', started: true });
});

test('the window closes at the end time', async () => {
  const { owner, rideId } = await hostedRide(sandbox, [], { startsIn: 0, lasts: HOUR });
  await sandbox.advance(HOUR - 1);
  await owner.start(rideId);
  await sandbox.advance(1);
  await refuses(owner, 'start-ride', startArguments(rideId), 'OUTSIDE_START_WINDOW');
});

test('four rides are Premium and the fifth is Essential', async () => {
  const rider = await sandbox.free();
  const charges = [];
  while (charges.length < 5) charges.push(await charge(rider, (await hostedRide(sandbox, [rider])).rideId));
  assert.deepEqual(charges, [...[1, 2, 3, 4].map((used) => ['premium', true, used]), ['essential', false, 4]]);
});

test('the last slot buys its whole ride, on any device, intercom included', async () => {
  const rider = await sandbox.spendSlots(await sandbox.free(), 3);
  const { rideId } = await hostedRide(sandbox, [rider]);
  await stop(rider, (await rider.start(rideId)).session);
  assert.deepEqual(await charge(rider, rideId, { deviceId: 'tablet' }), ['premium', false, 4]);
  const { role, session } = await rider.account();
  assert.equal(role, 'free_essential');
  assert.ok((await rider.call('join-intercom', { sessionId: session.id })).token);
});

test('a ride begun as a subscriber costs one slot when it is restarted after a lapse', async () => {
  const rider = await sandbox.subscriber();
  const { rideId } = await hostedRide(sandbox, [rider]);
  assert.deepEqual(await charge(rider, rideId), ['premium', false, 0]);
  await rider.subscription('expire');
  assert.deepEqual(await charge(rider, rideId), ['premium', true, 1]);
  assert.deepEqual(await charge(rider, rideId), ['premium', false, 1]);
});

test('buying and lapsing change the next segment, never the running one', async () => {
  const rider = await sandbox.exhausted();
  const { rideId } = await hostedRide(sandbox, [rider]);
  const { session: essential } = await rider.start(rideId);
  await rider.subscription('purchase');
  assert.deepEqual((await sync(rider, essential)).session, essential);
  await refuses(rider, 'join-intercom', { sessionId: essential.id }, 'PREMIUM_ONLY');

  const { session: premium } = await rider.start(rideId);
  await rider.subscription('expire');
  await sandbox.sweep();
  assertFields((await sync(rider, premium)).session, { ...premium, tier: 'premium' });
  await rider.call('join-intercom', { sessionId: premium.id });
  assert.deepEqual(await charge(rider, rideId), ['essential', false, 4]);
});

test('the sharing setting is read at each Start', async () => {
  const { owner, rideId } = await hostedRide(sandbox);
  const { session } = await owner.start(rideId);
  await owner.call('update-profile', { shareLocation: false });
  assert.equal((await sync(owner, session)).session.sharingLocation, true);
  assert.equal((await owner.start(rideId)).session.sharingLocation, false);
});
