import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { startSandbox } from '../../support/sandbox.js';
import { assertFields, eventually, scratchFolder } from '../../support/calls.js';

test('the sandbox refuses to start on rules that do not compile, or that it cannot read', async () => {
  const folder = await scratchFolder();
  await writeFile(path.join(folder, 'broken.rules'), 'service cloud.firestore { match /{ allow read: if');
  for (const file of ['broken.rules', 'absent.rules']) {
    const started = startSandbox({ args: ['--rules', path.join(folder, file)] });
    await assert.rejects(
      started.then((sandbox) => sandbox.stop()),
      /exited with [1-9].*rules/s,
    );
  }
});

test('the demo has each user type, and its printed commands end in a successful Start', async (t) => {
  const sandbox = await startSandbox({ demo: true, holdClock: false });
  t.after(() => sandbox.stop());
  const { items } = await sandbox.control('riders');
  const roles = await Promise.all(items.map(async ({ uid }) => (await (await sandbox.signIn(uid)).account()).role));
  assert.deepEqual(new Set(roles), new Set(['subscriber', 'free_premium', 'free_essential']));

  await eventually(() => sandbox.lines.some((line) => line.includes('/start-ride')), 'the commands to be printed');
  const script = sandbox.lines.filter((line) => line.includes('curl ')).join('\n');
  const { stdout } = await promisify(execFile)('bash', ['-e', '-c', script], { env: { PATH: process.env.PATH } });
  const { result } = JSON.parse(stdout.trim().split('\n').at(-1));
  assertFields(result.session, { active: true, tier: 'premium' });
  assertFields(result, { quotaConsumed: true, quota: { used: 1, remaining: 3 } });
});
