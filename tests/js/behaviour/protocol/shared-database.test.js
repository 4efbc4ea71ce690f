// A database that has a name of its own, or an app's documents in it.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { appoint, lapse } from '../../support/billing.js';
import { collectionOf } from '../../support/database.js';
import { readAt, store } from '../../support/emulator.js';
import { startProxiedSandbox } from '../../support/proxy.js';
import { DAY, runCommand, startFunctions, useSandbox } from '../../support/sandbox.js';

test('FIRESTORE_DATABASE sends every call to that database', async (t) => {
  const sandbox = await startProxiedSandbox({ settings: { FIRESTORE_DATABASE: 'octane-2' } });
  t.after(sandbox.stop);
  const databases = new Set();
  sandbox.proxy.decide = ({ text, headers }) => {
    const route = decodeURIComponent(headers['x-goog-request-params']);
    for (const [, id] of `${text} ${route}`.matchAll(/\/databases\/([\w()-]+)/g)) databases.add(id);
  };
  const owner = await sandbox.subscriber({ name: 'Named' });
  const { id } = await owner.createRide();
  assert.equal((await sandbox.sweep()).failed, 0);
  assert.equal((await owner.list('list-rides'))[0].id, id);
  assert.equal((await sandbox.control('riders')).items[0].name, 'Named');
  assert.deepEqual([[...databases], await sandbox.documents()], [['octane-2'], []]);
});

test('an id that no database can have is refused at start', async () => {
  for (const id of ['abc', 'Octane', '9lives', 'ends-', 'a/documents/b', 'default)', 'x'.repeat(64)]) {
    const settings = { GOOGLE_CLOUD_PROJECT: 'demo-x', FIRESTORE_EMULATOR_HOST: '127.0.0.1:1', FIRESTORE_DATABASE: id };
    await assert.rejects(startFunctions(settings), /exited with 2: .*FIRESTORE_DATABASE must be/, id);
  }
});

test("an app's documents in collections with our names are never shown, changed or in the way", async (t) => {
  const sandbox = await useSandbox({}, t);
  const [owner, rider, other] = [await sandbox.subscriber(), await sandbox.subscriber(), await sandbox.free()];
  const groupId = (await owner.createGroup()).id;
  const rideId = (await owner.createRide({ groupId })).id;
  await appoint(owner, rider, { groupId, rideId });
  await other.call('block-user', { uid: rider.uid });
  await sandbox.sweep();

  // Exact copies of ours, and documents that share only a field. They sort before and after ours, and fill pages.
  const ours = (await sandbox.documents()).filter(({ path }) => path.split('/').length === 4);
  const uid = { stringValue: rider.uid };
  const unlike = ['members', 'seats', 'blocks', 'inbox', 'audit'].flatMap((name) => [
    ...Array(120).fill({ name, fields: { uid, by: uid } }),
    { name, fields: { uid: { doubleValue: 0.5 } } },
  ]);
  const foreign = [...ours.map(({ path, fields }) => ({ name: collectionOf(path), fields })), ...unlike].flatMap(
    ({ name, fields }, n) =>
      ['', 'chats/c/', 'zones/z/', 'chats/c/groups/g/'].map((parent) => ({ path: `${parent}${name}/x${n}`, fields })),
  );
  await store(sandbox, foreign);
  const asStored = async () => {
    const paths = foreign.map(({ path }) => path);
    return new Map((await readAt(sandbox, paths)).map(({ path, updateTime }) => [path, updateTime]));
  };
  const before = await asStored();

  const ids = async (name, data) => (await rider.list(name, { pageSize: 1, ...data })).map(({ id }) => id);
  assert.deepEqual(await ids('list-groups'), [groupId]);
  for (const data of [{}, { when: 'upcoming' }]) assert.deepEqual(await ids('list-rides', data), [rideId]);
  await runCommand('backfill', await sandbox.control('settings'));
  await lapse(rider);
  await rider.call('request-account-deletion');
  await sandbox.advance(7 * DAY);
  const { failed, failing } = await sandbox.sweep();
  assert.deepEqual([failed, failing], [0, 0]);
  await rider.refused('get-account', {}, 'NO_ACCOUNT');
  assert.equal((await owner.call('get-group', { groupId })).group.memberCount, 1);
  assert.deepEqual([before.size, await asStored()], [foreign.length, before]);
});
