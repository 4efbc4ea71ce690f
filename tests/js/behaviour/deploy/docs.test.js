import assert from 'node:assert/strict';
import { test } from 'node:test';
import { EXAMPLE, read } from './cloud.js';

const namesIn = (text, pattern) => [...new Set([...text.matchAll(pattern)].map((match) => match[1]))];
const readByTheBinary = namesIn(read('functions/src/hosts/settings/build.rs'), /"([A-Z][A-Z0-9_]+)"/g);
const readByTheScript = namesIn(EXAMPLE, /^(?:# )?(\w+)=/gm);
const documented = namesIn(read('docs/operations.md') + read('docs/deploying.md'), /`([A-Z][A-Z0-9_]+)`/g);

test('the manual names every setting', () => {
  assert.ok(readByTheBinary.includes('LEDGER_KEY') && readByTheScript.includes('AWS_STACK'));
  const missing = [...readByTheBinary, ...readByTheScript].filter((name) => !documented.includes(name));
  assert.deepEqual(missing, []);
});
