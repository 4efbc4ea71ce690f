// The rough simulation must find the faults that the release is known to have, or its silence about this build would
// mean nothing. `scripts/check-upgrade overlap` runs this, with the release built.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { noFaketime } from '../../support/faketime.js';
import { Coverage } from '../simulation/coverage.js';
import { simulate } from '../simulation/run.js';

// A seed does not fix the timing, so each fault has several chances.
const SEEDS = [1, 2, 3, 4, 5];
const STEPS = 2000;
const OVERTURNED = /A later call was overturned: .*/;
const FAILED = /A call failed with no cause: .* got TRY_AGAIN/;
const CROWD_FAILED = /A call failed with no cause: (rsvp|join-group|leave-group) got TRY_AGAIN/;

assert.ok(!noFaketime, noFaketime);

/** Only the bursts run on the release, since the model rightly disagrees with it on other things. */
const play = (seed, steps, faults) =>
  simulate(seed, steps, new Coverage(), { callers: 8, rough: { bin: process.env.OCTANE_RELEASED_BIN, faults } });

async function assertFinds(t, finding, faults) {
  let report;
  for (const seed of SEEDS) {
    report = await play(seed, STEPS, faults).catch((error) => error.message);
    const [found] = report?.match(finding) ?? [];
    if (!found) continue;
    // The same steps must pass with no faults, or the finding might have another cause.
    await play(seed, Number(/failed at step (\d+)/.exec(report)[1]) + 1, []);
    return t.diagnostic(`Seed ${seed}: ${found}`);
  }
  assert.fail(`No seed found it. The last one ended with: ${report ?? 'no failure'}`);
}

test('it finds a late commit that overturns a later call', (t) => assertFinds(t, OVERTURNED, ['late']));

test('it finds a stranded wish that overturns a later call', (t) => assertFinds(t, OVERTURNED, ['wish-reply-lost']));

test('it finds a call that fails because a stream was refused', (t) => assertFinds(t, FAILED, ['refused']));

test('it finds a call that fails because another instance’s clock is ahead', (t) =>
  assertFinds(t, CROWD_FAILED, ['clocks']));
