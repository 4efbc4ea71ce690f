// The harnesses can find races. Here the proxy strips the preconditions from commits, so the product loses them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { collectionOf } from '../../support/database.js';
import { startProxiedSandbox } from '../../support/proxy.js';
import { Coverage } from '../simulation/coverage.js';
import { byCollection, checkInvariants } from '../simulation/invariants.js';
import { simulate } from '../simulation/run.js';
import { JUST_BEFORE } from './arena.js';
import { Explorer } from './explorer.js';
import { findingsOf, KNOWN_RACES } from './known.js';

/** What the explorer must say of each. A position is written with no precondition, so its race has its own test. */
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

test('the invariants report a position that outlives its segment', async (t) => {
  const { arena, move, stop } = await Explorer.start();
  t.after(stop);
  const { database, now } = await arena.play({ move: move('stop-ride by rider'), begins: JUST_BEFORE });
  const check = (documents) => checkInvariants(byCollection({ ...database, ...documents }), now, true);
  check({});
  const positions = Object.entries(arena.start).filter(([path]) => collectionOf(path) === 'positions');
  assert.throws(() => check(Object.fromEntries(positions)), /on the map with no session/);
});

test('concurrent callers find a race when commits have no preconditions', async () => {
  // The instances of a burst take this sandbox's settings, and so its proxy.
  const start = async (options) => {
    const sandbox = await startProxiedSandbox(options);
    sandbox.proxy.dropsPreconditions = true;
    return sandbox;
  };
  await assert.rejects(simulate(1, 1000, new Coverage(), { callers: 12, start }), /In this burst/);
});
