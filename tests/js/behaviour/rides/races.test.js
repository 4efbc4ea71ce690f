import assert from 'node:assert/strict';
import { test } from 'node:test';
import { hostedRide, offer, refuses, rideOf, several, startArguments, sync, tally } from '../../support/calls.js';
import { useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();

test('starting five rides at once with one slot left spends it once and leaves one session', async () => {
  const rider = await sandbox.spendSlots(await sandbox.free(), 3);
  const rides = await several(5, () => hostedRide(sandbox, [rider]));
  const starts = await Promise.all(rides.map(({ rideId }) => rider.start(rideId)));
  const charges = starts.map(({ session, quotaConsumed }) => `${session.tier} ${quotaConsumed}`);
  assert.deepEqual(charges.sort(), [...Array(4).fill('essential false'), 'premium true']);
  const account = await rider.account();
  assert.deepEqual(account.quota, { used: 4, remaining: 0 });
  const synced = await Promise.all(starts.map(({ session }) => sync(rider, session)));
  assert.deepEqual(
    synced.map(({ session }) => session).filter(({ active }) => active),
    [account.session],
  );
});

test('starting one ride on six devices at once spends one slot', async () => {
  const rider = await sandbox.free();
  const { rideId } = await hostedRide(sandbox, [rider]);
  const starts = await several(6, (index) => rider.start(rideId, { deviceId: `device-${index}` }));
  assert.equal(starts.filter((start) => start.quotaConsumed).length, 1);
  assert.equal((await rider.account()).quota.used, 1);
});

test('twelve creations at once leave four rides', async () => {
  const owner = await sandbox.subscriber();
  const draft = await owner.rideDraft();
  assert.deepEqual(tally(await several(12, () => owner.attempt('create-ride', draft))), { ok: 4, OWNER_RIDE_CAP: 8 });
  assert.equal((await owner.list('list-rides')).length, 4);
});

/** Sends both calls at once, each leading in turn. */
async function race(round, first, second) {
  if (round % 2) return Promise.all([first(), second()]);
  return (await Promise.all([second(), first()])).reverse();
}

test('Start against delete has one winner, and a losing Start costs nothing', async () => {
  for (let round = 0; round < 12; round++) {
    const rider = await sandbox.free();
    const { owner, rideId } = await hostedRide(sandbox, [rider]);
    const [start, deletion] = await race(
      round,
      () => rider.attempt('start-ride', startArguments(rideId)),
      () => owner.attempt('delete-ride', { rideId }),
    );
    const { quota, session } = await rider.account();
    const { status } = await owner.attempt('get-ride', { rideId });
    const expected = start.result
      ? [undefined, 'RIDE_STARTED', 200, 1, rideId]
      : ['NOT_FOUND', undefined, 404, 0, undefined];
    assert.deepEqual([start.reason, deletion.reason, status, quota.used, session?.rideId], expected);
  }
});

test('accepting against cancelling an offer has one winner', async () => {
  for (let round = 0; round < 6; round++) {
    const rider = await sandbox.free();
    const { owner, rideId } = await hostedRide(sandbox, [rider]);
    const data = { offerId: (await offer(owner, rideId, rider)).id };
    const answers = await race(
      round,
      () => rider.attempt('accept-transfer', data),
      () => owner.attempt('cancel-transfer', data),
    );
    assert.deepEqual(tally(answers), { ok: 1, OFFER_CLOSED: 1 });
    assert.equal((await rideOf(owner, rideId)).ownerUid, answers[0].result ? rider.uid : owner.uid);
  }
});

test('50 riders RSVP and Start at once, and the 51st finds the ride full', async () => {
  const { owner, rideId } = await hostedRide(sandbox);
  const [late, ...riders] = await several(51, () => sandbox.free());
  const starts = await Promise.all(riders.map((rider) => rider.rsvpAndStart(rideId)));
  assert.deepEqual(
    starts.map(({ session, quota }) => [session.active, quota.used]),
    Array(50).fill([true, 1]),
  );
  await refuses(late, 'rsvp', { rideId, status: 'yes' }, 'RIDE_FULL');

  const firstPage = await owner.call('list-participants', { rideId });
  const lastPage = await owner.call('list-participants', { rideId, pageToken: firstPage.nextPageToken });
  assert.deepEqual([firstPage.items.length, lastPage.items.length, lastPage.nextPageToken], [50, 1, null]);
});

test('twelve riders after three places get three', async () => {
  const { owner, rideId } = await hostedRide(sandbox, [], { maxRiders: 3 });
  const riders = await several(12, () => sandbox.free());
  const answers = await Promise.all(riders.map((rider) => rider.attempt('rsvp', { rideId, status: 'yes' })));
  assert.deepEqual(tally(answers), { ok: 3, RIDE_FULL: 9 });
  assert.equal((await owner.list('list-participants', { rideId })).length, 4);
});
