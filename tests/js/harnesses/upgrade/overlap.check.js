// A rollout and a rollback. `scripts/check-upgrade overlap` runs this, with the release built.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { documentsIn, dump } from '../../support/database.js';
import * as stage from '../../support/stage.js';
import { Coverage } from '../simulation/coverage.js';
import { simulate } from '../simulation/run.js';
import { HOUR, runCommand } from '../../support/sandbox.js';
import { startPair } from './pair.js';

const [TOGETHER, ROLLED_BACK] = [1500, 1000];

for (const seed of [1, 2, 3, 4]) {
  test(`the model holds with calls on either build, and then on the release alone, with seed ${seed}`, async () => {
    let pair, landedOnNew;
    await simulate(seed, TOGETHER + ROLLED_BACK, new Coverage(), {
      start: async () => (pair = await startPair(seed)),
      mixedBuilds: true,
      beforeStep({ trace, world }) {
        world.releasedRules = true;
        if (trace.length < TOGETHER) return;
        pair.rollBack();
        landedOnNew ??= pair.landed.new;
      },
    });
    assert.ok(landedOnNew > TOGETHER / 3 && pair.landed.released > ROLLED_BACK);
    assert.equal(pair.landed.new, landedOnNew);
  });
}

test('jobs that the release does not know block none of its sweeps, and wait for the next upgrade', async (t) => {
  const pair = await startPair();
  t.after(pair.stop);
  const { sender, recipient } = await stage.buddyRequest(pair);
  await recipient.call('register-device', { token: 'phone' });
  await runCommand('backfill', await pair.control('settings'));
  const backfills = async () => documentsIn(await dump(pair), 'jobs').filter(({ task }) => task.kind === 'backfill');
  const queued = await backfills();
  assert.ok(queued.length > 0);

  // This push falls due after them, so the sweep meets them first.
  pair.rollBack();
  await pair.advance(HOUR);
  await pair.control('outage', { service: 'fcm', down: true });
  await sender.call('cancel-buddy-request', { uid: recipient.uid });
  await sender.call('send-buddy-request', { uid: recipient.uid });
  await pair.control('outage', { service: 'fcm', down: false });
  await pair.advance(HOUR);
  assert.ok((await pair.sweep()).failed >= queued.length);
  assert.equal((await pair.control('pushes', { token: 'phone' })).items.length, 1);
  assert.deepEqual(await backfills(), queued);

  assert.equal((await pair.sweep(pair.urls.new)).failed, 0);
  assert.deepEqual(await backfills(), []);
});
