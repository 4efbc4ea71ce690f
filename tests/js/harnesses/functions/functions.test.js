import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CALLABLES } from '../../support/api.js';
import { useSandbox } from '../../support/sandbox.js';
import { FUNCTIONS, functionNamed, stageCall } from './index.js';

const sandbox = await useSandbox();

test('every function in docs/openapi.json has a description, and no other has', () => {
  const missing = CALLABLES.filter((name) => !functionNamed(name)?.simulation);
  assert.equal(missing.join(', '), '', `describe in tests/js/harnesses/functions, with a simulation: ${missing}`);
  assert.deepEqual(FUNCTIONS.map(({ name }) => name).sort(), CALLABLES.toSorted());
});

test('every staged call succeeds, and a list has something to show', async () => {
  for (const described of FUNCTIONS) {
    const { caller, data } = await stageCall(sandbox, described);
    assert.notEqual((await caller.call(described.name, data)).items?.length, 0, described.name);
  }
});
