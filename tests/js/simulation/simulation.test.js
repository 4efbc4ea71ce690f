import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Coverage } from './coverage.js';
import { simulate } from './run.js';

const SEEDS = [1, 2, 3];
const STEPS = 1500;
const coverage = new Coverage();

for (const seed of SEEDS) {
  test(`random riders get the answers that the model predicts, with seed ${seed}`, () =>
    simulate(seed, STEPS, coverage));
}

test('those seeds make every function succeed at least once', () => {
  assert.deepEqual(coverage.neverAllowed, []);
});

test('a seed replays the same steps', async () => {
  const [first, second] = [new Coverage(), new Coverage()];
  await Promise.all([simulate(4, 400, first), simulate(4, 400, second)]);
  assert.equal(first.toString(), second.toString());
});

test('bursts of concurrent callers keep the invariants', async () => {
  const concurrent = new Coverage();
  await simulate(5, 600, concurrent, { callers: 12 });
  assert.match(concurrent.toString(), /concurrent call/);
});
