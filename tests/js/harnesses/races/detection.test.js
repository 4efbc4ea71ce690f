// The harnesses can find races. Here the proxy strips the preconditions from commits, so the product loses them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startProxiedSandbox } from '../../support/proxy.js';
import { Coverage } from '../simulation/coverage.js';
import { simulate } from '../simulation/run.js';
import { Explorer } from './explorer.js';
import { findingsOf, KNOWN_RACES } from './known.js';

/** What the explorer must say of each. A position is written with no precondition, so its race is not here. */
const REPORTS = {
  'a ride is extended as it closes': /the segment of rider ended before its ride/,
  'an extension gives an owner a fifth pending ride': /owner has 5 pending rides/,
  'one requestId gets two answers': /neither order ends so/,
  'a receipt outlives the purge of its user': /neither order ends so|who has no account/,
};

test('the explorer reports the known races when commits have no preconditions', async (t) => {
  const explorer = await Explorer.start();
  t.after(explorer.stop);
  explorer.arena.first.proxy.dropsPreconditions = true;
  for (const [fault, report] of Object.entries(REPORTS)) {
    const { findings } = await findingsOf(explorer, KNOWN_RACES[fault]);
    assert.match(findings.join('\n'), report, fault);
  }
});

test('concurrent callers find a race when commits have no preconditions', async () => {
  // The instances of a burst take this sandbox's settings, and so its proxy.
  const start = async () => {
    const settings = { TEST_PURCHASE_UIDS: 'r3-1,r4-1', REVENUECAT_ENTITLEMENT_IDS: 'premium' };
    const sandbox = await startProxiedSandbox({ settings });
    sandbox.proxy.dropsPreconditions = true;
    return sandbox;
  };
  await assert.rejects(simulate(1, 1000, new Coverage(), { callers: 12, start }), /In this burst/);
});
