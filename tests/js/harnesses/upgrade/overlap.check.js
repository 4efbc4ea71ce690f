// A rollout and a rollback. `scripts/check-upgrade overlap` runs this, with the release built.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Coverage } from '../simulation/coverage.js';
import { simulate } from '../simulation/run.js';
import { startPair } from './pair.js';

const [TOGETHER, ROLLED_BACK] = [1500, 1000];

for (const seed of [1, 2, 3, 4]) {
  test(`the model holds with calls on either build, and then on the release alone, with seed ${seed}`, async () => {
    let pair, landedOnNew;
    await simulate(seed, TOGETHER + ROLLED_BACK, new Coverage(), {
      start: async (options) => (pair = await startPair(seed, options)),
      beforeStep({ trace }) {
        if (trace.length < TOGETHER) return;
        pair.rollBack();
        landedOnNew ??= pair.landed.new;
      },
    });
    assert.ok(landedOnNew > TOGETHER / 3 && pair.landed.released > ROLLED_BACK);
    assert.equal(pair.landed.new, landedOnNew);
  });
}
