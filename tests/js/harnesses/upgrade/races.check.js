// Races that involve the release. `scripts/check-upgrade overlap` runs this, with the release built.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { tally } from '../../support/calls.js';
import { allAtOnce, exactly, farSandbox, rideAsStored } from '../../support/load.js';
import { Explorer } from '../races/explorer.js';
import { findingsOf, KNOWN_RACES } from '../races/known.js';
import { Coverage } from '../simulation/coverage.js';
import { simulate } from '../simulation/run.js';
import { crowdOf } from '../../support/crowd.js';
import { releasedBinary } from './pair.js';

const executable = releasedBinary('octane-sandbox');

test('the explorer finds each race that the release is known to lose', async (t) => {
  const explorer = await Explorer.start(executable);
  t.after(explorer.stop);
  for (const [fault, pair] of Object.entries(KNOWN_RACES)) {
    const { findings } = await findingsOf(explorer, pair);
    assert.ok(findings.length > 0, fault);
    t.diagnostic(findings[0].split('\n')[0]);
  }
});

test('concurrent callers find a race in the release', async (t) => {
  await assert.rejects(simulate(1, 2500, new Coverage(), { callers: 12, executable }), ({ message }) => {
    t.diagnostic(message.split('\n')[0]);
    return message.includes('In this burst');
  });
});

test('a cap holds when a crowd is spread over both builds, and the release reads what the crowd left', async () => {
  const sandbox = await farSandbox({ instances: 2 });
  const released = await sandbox.start(releasedBinary('octane-functions'));
  const [riders, owner] = [await crowdOf(sandbox, 150), await sandbox.subscriber()];
  const rideId = (await owner.createRide({ maxRiders: 100 })).id;
  const answers = await allAtOnce(riders, [...sandbox.urls, released.url], 'rsvp', { rideId, status: 'yes' });
  assert.deepEqual(tally(answers), { ok: 100, RIDE_FULL: 50 });
  assert.deepEqual(await rideAsStored(sandbox, rideId), exactly(100));
  assert.equal((await owner.call('get-ride', { rideId }, released.url)).ride.riderCount, 100);
});
