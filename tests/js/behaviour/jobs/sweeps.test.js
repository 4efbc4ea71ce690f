// The cron functions: who runs them, their budget, their reports and their failures.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  DELETION,
  FREEZE,
  WRONG_CLAIMS,
  assertFree,
  assertLapsed,
  assertTold,
  lapse,
  send,
  timeline,
} from '../../support/billing.js';
import { DAY, HOUR, request, useSandbox } from '../../support/sandbox.js';
import { cron, duringOutage } from '../../support/stage.js';

const SWEEPS = ['expiry-sweep', 'freeze-sweep', 'deletion-sweep', 'delivery-sweep'];

async function report(sandbox, sweep) {
  const { status, json } = await cron(sandbox, sweep);
  assert.equal(status, 200);
  return json;
}

/** Subscribers whose stores end their subscriptions in a day and send no webhook. */
function expiringRiders(sandbox, stores) {
  return Promise.all(stores.map((store) => sandbox.subscriber({ store, days: 1 })));
}

test('only the scheduler runs a sweep', async (t) => {
  const sandbox = await useSandbox({}, t);
  const [rider] = await expiringRiders(sandbox, ['google']);
  await sandbox.advance(3 * DAY);
  const bearer = async (kind, claims) => `Bearer ${(await sandbox.control('service-token', { kind, claims })).token}`;
  const wrong = {
    'no token': '',
    "Play's token": await bearer('play-push'),
    "an operator's token": `Bearer ${(await sandbox.operator()).idToken}`,
  };
  for (const [name, claims] of Object.entries(WRONG_CLAIMS)) wrong[name] = await bearer('scheduler', claims);
  for (const sweep of SWEEPS) {
    for (const [name, header] of Object.entries(wrong)) {
      const headers = header ? { authorization: header } : {};
      assert.equal((await request(`${sandbox.url}/cron/${sweep}`, { headers })).status, 401, `${sweep} with ${name}`);
    }
  }
  const eventBridge = { source: 'aws.events', 'detail-type': 'Scheduled Event', sweep: 'expiry-sweep' };
  assert.equal((await request(`${sandbox.url}/cron/expiry-sweep`, { body: eventBridge })).status, 401);
  await assertFree(rider);
  for (const sweep of SWEEPS) assert.equal((await report(sandbox, sweep)).sweep, sweep);
  await assertLapsed(rider);
});

test('a sweep that runs out of time reports what is overdue, and the next resumes', async (t) => {
  const sandbox = await useSandbox({ settings: { SWEEP_BUDGET_SECONDS: '0.000001' } }, t);
  const riders = await expiringRiders(sandbox, Array(3).fill('google'));
  const time = await timeline(sandbox);
  await time.at(3 * DAY);
  const lapses = async () => (await Promise.all(riders.map((rider) => rider.account()))).filter(({ lapse }) => lapse);
  for (const runs of [1, 2]) {
    const run = await report(sandbox, 'expiry-sweep');
    assert.deepEqual([run.done, run.outOfTime, Date.parse(run.overdueSince)], [1, true, time.millis(DAY)]);
    assert.ok(run.overdue >= riders.length - runs);
    assert.equal((await lapses()).length, runs);
  }
  await sandbox.sweep();
  for (const rider of riders) await assertLapsed(rider);
  const { done, outOfTime, overdue } = await report(sandbox, 'expiry-sweep');
  assert.deepEqual([done, outOfTime, overdue], [0, false, 0]);
});

test('two copies of each sweep at once do everything once', async (t) => {
  const sandbox = await useSandbox({}, t);
  const owners = await expiringRiders(sandbox, ['apple', 'google', 'revenuecat']);
  const [member, groupIds] = [await sandbox.free(), []];
  for (const owner of owners) {
    groupIds.push((await owner.createGroup()).id);
    await member.call('join-group', { groupId: groupIds.at(-1) });
  }
  const leaver = await sandbox.free();
  await leaver.call('request-account-deletion');
  for (const seconds of [3 * DAY, FREEZE, DELETION - FREEZE]) {
    await sandbox.advance(seconds);
    for (const sweep of SWEEPS) {
      for (const { failed } of await Promise.all([report(sandbox, sweep), report(sandbox, sweep)])) {
        assert.equal(failed, 0, sweep);
      }
    }
  }
  for (const owner of owners) await assertLapsed(owner);
  for (const kind of ['asset_frozen', 'asset_deleted']) await assertTold(member, kind, groupIds);
  await leaver.refused('get-account', {}, 'NO_ACCOUNT');
});

test('a failing job is reported, blocks no other, and backs off to an hour at most', async (t) => {
  const sandbox = await useSandbox({}, t);
  const [stuck] = await expiringRiders(sandbox, ['apple']);
  await sandbox.advance(HOUR);
  const [later] = await expiringRiders(sandbox, ['google']);
  await sandbox.advance(3 * DAY);
  await duringOutage(sandbox, { service: 'apple' }, async () => {
    const first = await report(sandbox, 'expiry-sweep');
    assert.deepEqual([first.failed, first.failing], [1, 1]);
    assert.match(first.lastError, /App Store/);
    await assertLapsed(later);
    const failuresAfter = async (seconds) => sandbox.advance(seconds).then(async () => (await sandbox.sweep()).failed);
    assert.equal(await failuresAfter(1), 0);
    for (let hour = 0; hour < 40; hour++) assert.equal(await failuresAfter(HOUR), 1);
    assert.equal(await failuresAfter(HOUR / 2), 0);
  });
  await sandbox.advance(HOUR / 2);
  assert.equal((await report(sandbox, 'expiry-sweep')).failing, 0);
  await assertLapsed(stuck);
});

test('the expiry sweep settles offers and ends the segments of completed rides', async (t) => {
  const sandbox = await useSandbox({}, t);
  const [owner, rider] = [await sandbox.subscriber(), await sandbox.free()];
  const rideId = (await owner.createRide({ startsIn: 20 * DAY })).id;
  await rider.rsvp(rideId);
  await owner.call('offer-transfer', { rideId, toUid: rider.uid });
  const { session } = await rider.rsvpAndStart((await owner.createRide()).id);
  await rider.call('join-intercom', { sessionId: session.id });
  const time = await timeline(sandbox);
  await time.at(7 * DAY - 1);
  for (const sweep of ['expiry-sweep', 'delivery-sweep']) await report(sandbox, sweep);
  assert.equal((await sandbox.control('calls')).intercomRemovals.length, 1);
  await assertTold(owner, 'transfer_expired', []);
  await time.at(7 * DAY);
  await report(sandbox, 'expiry-sweep');
  await assertTold(owner, 'transfer_expired', [rideId]);
});

test('a first sweep long after a lapse does both days, and one after a recovery does neither', async (t) => {
  const sandbox = await useSandbox({}, t);
  const [gone, back] = [await sandbox.subscriber(), await sandbox.subscriber()];
  const [{ id: groupId }] = [await gone.createGroup(), await back.createGroup()];
  await lapse(gone);
  await lapse(back);
  await send(back, 'renew');
  await sandbox.advance(DELETION);
  await report(sandbox, 'freeze-sweep');
  await assertTold(gone, 'asset_deleted', [groupId]);
  await assertTold(back, 'asset_frozen', []);
  assert.equal((await back.list('list-groups')).length, 1);
});
