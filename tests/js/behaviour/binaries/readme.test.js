import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { ROOT, startSandbox } from '../../support/sandbox.js';

const DEFAULT_URL = 'http://127.0.0.1:5001';

/** The README's block of `curl` commands, and the block that follows it. */
async function example() {
  const readme = await readFile(path.join(ROOT, 'README.md'), 'utf8');
  const blocks = [...readme.matchAll(/^```\w+\n(.*?)^```$/gms)].map((match) => match[1]);
  const at = blocks.findIndex((block) => block.includes('curl ') && block.includes(DEFAULT_URL));
  assert.notEqual(at, -1, 'the README shows no call to the sandbox');
  return { commands: blocks[at], answer: JSON.parse(blocks[at + 1]) };
}

test("the README's call gets the answer that the README shows", async (t) => {
  const { commands, answer } = await example();
  const sandbox = await startSandbox({ demo: true, holdClock: false });
  t.after(() => sandbox.stop());

  // Only the port differs from what a reader pastes, since the default one may be in use.
  const script = commands.replaceAll(DEFAULT_URL, sandbox.url);
  const { stdout } = await promisify(execFile)('bash', ['-e', '-c', script], { env: { PATH: process.env.PATH } });
  assert.deepEqual(JSON.parse(stdout), answer);
});
