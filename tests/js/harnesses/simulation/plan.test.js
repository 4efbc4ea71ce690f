import assert from 'node:assert/strict';
import { test } from 'node:test';
import { planRuns } from './plan.js';

const WHOLE = [
  { seed: 7, steps: 2500 },
  { seed: 8, steps: 2500 },
  { seed: 9, steps: 2500 },
  { seed: 10, steps: 2500 },
  { seed: 11, steps: 1 },
];

test('any number of shards together play exactly the whole run, in even shares', () => {
  for (let shards = 1; shards <= 7; shards++) {
    const parts = Array.from({ length: shards }, (_, index) =>
      planRuns({ seed: 7, steps: 10_001, shard: { number: index + 1, count: shards } }),
    );
    assert.deepEqual(parts.flat(), WHOLE);
    assert.ok(parts.every((part) => part.length <= Math.ceil(WHOLE.length / shards)));
  }
});
