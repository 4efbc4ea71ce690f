import assert from 'node:assert/strict';
import { test } from 'node:test';
import { hostedRide, refuses, refusesField, setStatus, several, stop } from '../../support/calls.js';
import { DAY, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const requestId = 'tap/1';

async function creation() {
  const owner = await sandbox.subscriber();
  const draft = await owner.rideDraft({ startsIn: 5 * DAY, requestId });
  return { owner, draft, create: () => owner.call('create-ride', draft) };
}

test('a repeat gives the first result and writes nothing, for 24 hours to the second', async () => {
  const { create } = await creation();
  const first = await create();
  await sandbox.advance(DAY - 1);
  await sandbox.sweep();
  const { writes } = await sandbox.cost(async () => assert.deepEqual(await create(), first));
  assert.equal(writes, 0);
  await sandbox.advance(1);
  assert.notEqual((await create()).ride.id, first.ride.id);
});

test('the order of fields and added nulls do not make a call a different one', async () => {
  const { owner, draft, create } = await creation();
  const reordered = Object.fromEntries(Object.entries({ ...draft, description: null }).reverse());
  assert.deepEqual(await create(), await owner.call('create-ride', reordered));
});

test('the same id with other arguments is refused', async () => {
  const { owner, draft, create } = await creation();
  const { ride } = await create();
  await refusesField(owner, 'create-ride', { ...draft, title: 'Another' }, 'requestId');
  assert.deepEqual(await owner.list('list-rides'), [ride]);
});

test('repeats that arrive at once make one ride', async () => {
  const { owner, create } = await creation();
  const results = await several(8, create);
  const rides = await owner.list('list-rides');
  assert.equal(rides.length, 1);
  assert.deepEqual(results, Array(8).fill({ ride: rides[0] }));
});

test('each user has ids of their own', async () => {
  for (const { owner, create } of await several(2, creation)) assert.equal((await create()).ride.ownerUid, owner.uid);
});

test('a refusal is not remembered', async () => {
  const { owner, draft, create } = await creation();
  await owner.subscription('expire');
  await refuses(owner, 'create-ride', draft, 'SUBSCRIPTION_REQUIRED', { upsell: true });
  await owner.subscription('renew');
  assert.equal((await create()).ride.ownerUid, owner.uid);
});

test('a late repeat of Start does not restart a stopped segment', async () => {
  const rider = await sandbox.free();
  const { rideId } = await hostedRide(sandbox, [rider]);
  const first = await rider.start(rideId, { requestId });
  await stop(rider, first.session);
  assert.deepEqual(await rider.start(rideId, { requestId }), first);
  assert.equal((await rider.account()).session, null);
});

test('a repeated deletion succeeds though the ride is gone', async () => {
  const { owner, rideId } = await hostedRide(sandbox);
  for (let round = 0; round < 2; round++) assert.deepEqual(await owner.call('delete-ride', { rideId, requestId }), {});
});

test('a ban comes before a remembered result', async () => {
  const { owner, draft, create } = await creation();
  await create();
  await setStatus(owner, 'banned');
  await refuses(owner, 'create-ride', draft, 'BANNED');
});
