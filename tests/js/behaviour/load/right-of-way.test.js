// What must land, against a user who changes their own account from 16 connections and has no rate to stop them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { several } from '../../support/calls.js';
import { dump } from '../../support/database.js';
import { farSandbox } from '../../support/load.js';

const sandbox = await farSandbox({ instances: 4, settings: { RATE_LIMIT_SCALE: '1000' } });

/** Runs `action` once the user's changes are in full flow, and gives how many of those landed meanwhile. */
async function against(user, action, change = (name) => ['update-profile', { name }]) {
  let [churning, landed, inFlow] = [true, 0];
  const flowing = new Promise((resolve) => (inFlow = resolve));
  const churners = several(16, async (lane) => {
    for (let n = 0; churning; n++) {
      const { status } = await user.attempt(...change(`${lane} ${n}`), sandbox.urls[lane % 4]);
      if (status === 200 && ++landed === 5) inFlow();
    }
  });
  await flowing;
  try {
    await action();
    return landed - 5;
  } finally {
    churning = false;
    await churners;
    assert.equal((await dump(sandbox))[`users/${user.uid}`].heldUntil, undefined);
  }
}

// At one change in two round trips, this many is a few seconds.
const FEW = 60;

for (const store of ['apple', 'google', 'revenuecat']) {
  test(`a refund from a slow ${store} lands`, async () => {
    const user = await sandbox.subscriber({ store });
    await user.createGroup();
    await sandbox.control('outage', { service: store, down: false, delayMillis: 200 });
    const refund = async () => assert.equal((await user.subscription('refund', { store })).webhookStatus, 200);
    assert.ok((await against(user, refund)) < FEW);
    assert.equal((await user.account()).role, 'free_premium');
  });
}

test('a refund lands against calls that are urgent themselves', async () => {
  const [user, { uid }] = [await sandbox.subscriber(), await sandbox.free()];
  const rideId = (await user.createRide()).id;
  await sandbox.control('outage', { service: 'google', down: false, delayMillis: 200 });
  const refund = async () => assert.equal((await user.subscription('refund')).webhookStatus, 200);
  assert.ok((await against(user, refund, () => ['remove-participant', { rideId, uid }])) < FEW);
});

test("an urgent call that keeps losing to its own user's changes takes no hold on their account", async () => {
  const near = await farSandbox({ roundTrip: 0, opaque: false });
  const [user, rider] = [await near.subscriber(), await near.free()];
  const rideId = (await user.createRide()).id;
  await rider.rsvp(rideId);
  let [losses, holds] = [0, 0];
  const decide = async ({ writes, text }) => {
    if (writes.length && text.includes('heldUntil')) holds++;
    if (writes.includes(`rides/${rideId}`) && losses < 4) await user.call('update-profile', { name: `N ${++losses}` });
  };
  await near.proxy.during(decide, () => user.call('remove-participant', { rideId, uid: rider.uid }));
  assert.deepEqual({ losses, holds }, { losses: 4, holds: 0 });
});

test("the user's own purchase lands", async () => {
  const user = await sandbox.free();
  const { token } = await user.subscription('purchase', { deliver: false });
  await sandbox.control('outage', { service: 'google', down: false, delayMillis: 200 });
  assert.ok((await against(user, () => user.call('register-purchase', { store: 'google', token }))) < FEW);
  assert.equal((await user.account()).role, 'subscriber');
});

test('a ban lands', async () => {
  const [user, operator] = [await sandbox.free(), await sandbox.operator()];
  assert.ok(
    (await against(user, () => operator.call('set-account-status', { uid: user.uid, status: 'banned' }))) < FEW,
  );
  assert.equal((await user.account()).status, 'banned');
});

test('a removal lands, and ends the segment', async () => {
  const [user, owner] = [await sandbox.free(), await sandbox.subscriber()];
  const groupId = (await owner.createGroup()).id;
  await user.call('join-group', { groupId });
  await user.rsvpAndStart((await owner.createRide({ groupId })).id);
  assert.ok((await against(user, () => owner.call('remove-member', { groupId, uid: user.uid }))) < FEW);
  assert.equal((await user.account()).session, null);
});
