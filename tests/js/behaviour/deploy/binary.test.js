import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { binary } from '../../support/sandbox.js';

test('the production binary holds no sandbox or emulator code', () => {
  const [functions, sandbox] = ['octane-functions', 'octane-sandbox'].map((name) => readFileSync(binary(name)));
  for (const mark of ['hidane', 'rcgen', '/stand-in/', 'sandbox/src/', 'demo-octane', ':securityRules']) {
    assert.ok(sandbox.includes(mark), `${mark} no longer marks the sandbox, so its absence would show nothing`);
    assert.ok(!functions.includes(mark), `the production binary holds ${mark}`);
  }
});
