import assert from 'node:assert/strict';
import { test } from 'node:test';
import { noFaketime } from '../../support/faketime.js';
import { Coverage } from './coverage.js';
import { Sequence } from './rough/sequences.js';
import { simulate } from './run.js';

// In CI it fails instead.
const skip = !process.env.CI && noFaketime;

test('in rough bursts no call overturns a later one, and harmless faults fail none', { skip }, async () => {
  const coverage = new Coverage();
  const due = ['bursts, all harmless', 'bursts with a wish', 'sequences past a failure', 'fault kill'];
  const unmet = () => due.filter((event) => !coverage.events[`rough: ${event}`]);
  // This seed has two bursts whose faults are all harmless, and then three with worse ones, a kill among them. Timing
  // decides whether a fault strikes, so the seed is played again if one has missed. Every run must pass.
  for (let runs = 0; runs < 3 && unmet().length > 0; runs++) {
    await simulate(4, 400, coverage, { callers: 8, rough: {} });
  }
  assert.deepEqual(unmet(), []);
});

test('a sequence may end only in its last success, or in a later call whose fate is unknown', () => {
  const [ok, failed, cutOff] = [{ status: 200 }, { status: 503, reason: 'TRY_AGAIN' }, { reason: 'ECONNRESET' }];
  const refused = { status: 403, reason: 'NOT_MEMBER' };
  /** The standings that may be stored after joining and leaving by turns, with these answers. */
  const allowedAfter = (...answers) => {
    const sequence = new Sequence('group', { uid: 'asha' }, { id: 'club' });
    sequence.steps = answers.map((answer, turn) => ({ state: turn % 2 ? 'outside' : 'member', answer }));
    return ['member', 'outside'].filter((standing) => !sequence.problem({ 'groups/club/members/asha': { standing } }));
  };
  assert.deepEqual(allowedAfter(ok), ['member']);
  assert.deepEqual(allowedAfter(failed, ok), ['outside']);
  assert.deepEqual(allowedAfter(cutOff, ok), ['outside']);
  assert.deepEqual(allowedAfter(ok, failed), ['member', 'outside']);
  assert.deepEqual(allowedAfter(failed, refused), ['member', 'outside']);
  assert.deepEqual(allowedAfter(ok, refused), []);
});
