import assert from 'node:assert/strict';
import { test } from 'node:test';
import { judge, rustOutcomes } from './verdict.js';

const OUTCOMES = { a: [{ name: 'good' }, { name: 'bad', failure: 'why' }] };
const problems = (waivers) => judge(OUTCOMES, waivers, ['a', 'b']).problems;

test('a failure is excused only by a waiver for its own file, with a reason', () => {
  assert.deepEqual(judge(OUTCOMES, { a: { bad: 'Corrected.' } }, ['a']), {
    passed: 1,
    waived: ['a: bad\n  Corrected.'],
    problems: [],
  });
  assert.deepEqual(problems({ b: { bad: 'Corrected.' } }), ['a: bad\nwhy']);
  for (const bad of [' ', true, undefined])
    assert.deepEqual(problems({ a: { bad } }), ['a: waived with no reason: bad']);
});

test('a waiver of a test that passes or is gone, or of a file that is gone, is a problem', () => {
  assert.deepEqual(problems({ a: { bad: 'Corrected.', good: 'Corrected.', gone: 'Corrected.' }, c: {} }), [
    'a: waived, but it did not fail: good',
    'a: waived, but it did not fail: gone',
    'c: it has waivers, but is not among the released tests',
  ]);
});

test('the output of Rust tests is read, and a run that did not finish is a failure', () => {
  const started = 'running 2 tests\ntest rides::good ... ok\ntest rides::bad ... FAILED\n';
  const ending = '\nfailures:\n\n---- rides::bad stdout ----\nwhy\nfailures:\n    rides::bad\n\ntest result: FAILED.\n';
  assert.deepEqual(rustOutcomes(started + ending), [
    { name: 'rides::good' },
    { name: 'rides::bad', failure: '\nwhy\n' },
  ]);
  assert.deepEqual(
    rustOutcomes(started).map(({ failure }) => failure),
    [started],
  );
});
