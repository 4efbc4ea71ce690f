// A crowd that meets a rollout. `scripts/check-upgrade overlap` runs this, with the release built.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { tally } from '../../support/calls.js';
import { crowdOf } from '../../support/crowd.js';
import { allAtOnce, exactly, farSandbox, rideAsStored } from '../../support/load.js';
import { releasedBinary } from './pair.js';

const sandbox = await farSandbox({ instances: 2 });
const released = [];
while (released.length < 2) released.push((await sandbox.start(releasedBinary('octane-functions'))).url);
const urls = [...sandbox.urls, ...released];
const [riders, owner] = [await crowdOf(sandbox, 150), await sandbox.subscriber()];

test("a ride's cap holds when a crowd is spread over both builds, and both read what the crowd left", async () => {
  const rideId = (await owner.createRide({ maxRiders: 100 })).id;
  const answers = await allAtOnce(riders, urls, 'rsvp', { rideId, status: 'yes' });
  assert.deepEqual(tally(answers), { ok: 100, RIDE_FULL: 50 });
  assert.deepEqual(await rideAsStored(sandbox, rideId), exactly(100));
  for (const url of urls) assert.equal((await owner.call('get-ride', { rideId }, url)).ride.riderCount, 100);
});

test('a group counts each member once when a crowd joins through both builds', async () => {
  const groupId = (await owner.createGroup()).id;
  assert.deepEqual(tally(await allAtOnce(riders, urls, 'join-group', { groupId })), { ok: 150 });
  assert.equal((await owner.list('list-members', { groupId })).length, 151);
  for (const url of urls) assert.equal((await owner.call('get-group', { groupId }, url)).group.memberCount, 151);
});
