import assert from 'node:assert/strict';
import { test } from 'node:test';
import { hostedRide, several, sync } from '../../support/calls.js';
import { useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const position = { lat: 13, lng: 77 };

test('a sync changes neither a ride nor an account', async () => {
  const { owner, rideId } = await hostedRide(sandbox);
  const { session } = await owner.start(rideId);
  const before = new Map((await sandbox.documents()).map(({ path, updateTime }) => [path, updateTime]));
  const { writes } = await sandbox.cost(() => sync(owner, session, { position }));
  const changed = (await sandbox.documents()).filter(({ path, updateTime }) => before.get(path) !== updateTime);
  assert.deepEqual([writes, changed.length], [1, 1]);
  assert.match(changed[0].path, /\/positions\//);
});

for (const setting of ['standalone', 'group']) {
  test(`rsvp, start-ride and sync-session each take 2 round trips on a ${setting} ride`, async () => {
    const owner = await sandbox.subscriber();
    const groupId = setting === 'group' ? (await owner.createGroup()).id : null;
    const { id: rideId } = await owner.createRide({ groupId });
    // The first rider also flags the ride as started.
    for (const rider of [await sandbox.free(), await sandbox.subscriber(), await sandbox.exhausted()]) {
      if (groupId) await rider.call('join-group', { groupId });
      const trips = async (action) => (await sandbox.cost(action)).rpcs;
      const rsvp = await trips(() => rider.rsvp(rideId));
      const start = await trips(() => rider.start(rideId));
      const restart = await trips(() => rider.start(rideId, { deviceId: 'tablet', requestId: 'again' }));
      const { session } = await rider.account();
      const synced = await trips(() => sync(rider, session, { position }));
      assert.deepEqual({ rsvp, start, restart, synced }, { rsvp: 2, start: 2, restart: 2, synced: 2 });
    }
  });
}

test('other riders cost no reads to a caller who cannot see them', async () => {
  const [essential, hidden, seeing] = [await sandbox.exhausted(), await sandbox.free(), await sandbox.free()];
  await hidden.call('update-profile', { shareLocation: false });
  const { rideId } = await hostedRide(sandbox);
  const reader = async (rider) => {
    const { session } = await rider.rsvpAndStart(rideId);
    return async () => (await sandbox.cost(() => sync(rider, session, { position }))).reads;
  };
  const [essentialReads, hiddenReads, seeingReads] = await Promise.all([essential, hidden, seeing].map(reader));
  const alone = [await essentialReads(), await hiddenReads()];
  assert.ok(Math.max(...alone) < (await seeingReads()));
  await several(15, async () => {
    const rider = await sandbox.free();
    await sync(rider, (await rider.rsvpAndStart(rideId)).session, { position });
  });
  assert.deepEqual([await essentialReads(), await hiddenReads()], alone);
});
