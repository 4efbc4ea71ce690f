// The order in which a sweep works, and how it reads its queue.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { phone } from '../../support/billing.js';
import { eventually } from '../../support/calls.js';
import { documentsIn, dump } from '../../support/database.js';
import { store } from '../../support/emulator.js';
import { startProxiedSandbox } from '../../support/proxy.js';
import { cron, riding } from '../../support/stage.js';

async function sandboxWithPushes(t, count) {
  const sandbox = await startProxiedSandbox();
  t.after(sandbox.stop);
  await sandbox.sweep();
  const [sender, reader] = [await sandbox.free(), await sandbox.free()];
  await phone(reader);
  // An acceptance has no limit on its repeats.
  await reader.call('send-buddy-request', { uid: sender.uid });
  await sandbox.proxy.leavingJobs(() => sender.call('accept-buddy-request', { uid: reader.uid }));
  const push = (await sandbox.documents()).find(({ fields }) => fields.sweep?.stringValue === 'delivery');
  await store(
    sandbox,
    Array.from({ length: count - 1 }, (_, n) => ({ ...push, path: `jobs/push-${n}` })),
  );
  return sandbox;
}

test('3,000 older pushes and an FCM that hangs do not hold up a removal from the intercom', async (t) => {
  const sandbox = await sandboxWithPushes(t, 3000);
  await sandbox.advance(1);
  const { rider, sessionId } = await riding(sandbox);
  await sandbox.proxy.leavingJobs(() => rider.call('stop-ride', { sessionId }));
  await sandbox.control('outage', { service: 'fcm', down: false, delayMillis: 60_000 });
  cron(sandbox, 'delivery-sweep').catch(() => {});
  await eventually(async () => (await sandbox.control('calls')).intercomRemovals.length === 1, 'the removal');
  const pushes = documentsIn(await dump(sandbox), 'jobs').filter(({ task }) => task.kind === 'push');
  assert.deepEqual([pushes.length, pushes.some(({ failures }) => failures > 0)], [3000, false]);
});

test('a sweep never reads its queue from the same place twice', async (t) => {
  const sandbox = await sandboxWithPushes(t, 1200);
  const queries = [];
  const record = ({ method, text }) => void (method === 'RunQuery' && text.includes('dueAt') && queries.push(text));
  const { json } = await sandbox.proxy.during(record, () => cron(sandbox, 'delivery-sweep'));
  assert.deepEqual([json.done, json.failed], [1200, 0]);
  // Three pages of the queue, and one of the jobs that are not pushes.
  assert.deepEqual([queries.length, new Set(queries).size], [4, 4]);
});
