// Costs that must not grow with the data. The bulk is cloned from documents that the functions wrote.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { appoint, assertTold, lapse, send } from '../../support/billing.js';
import { clones, store } from '../../support/emulator.js';
import { useSandbox } from '../../support/sandbox.js';

/** An id of the same length and alphabet. */
const cloneId = (id, number) => id.slice(0, -6) + String(number).padStart(6, '0');

/** Writes copies `from` to `to - 1` of the documents, each with its own version of `ids`. */
function clone(sandbox, documents, ids, from, to) {
  const copies = clones(documents, ids, to - from, (id, index) => cloneId(id, from + index));
  return store(sandbox, copies);
}

test('an idle sweep reads as many documents with 10,000 users as with 100', async (t) => {
  const sandbox = await useSandbox({}, t);
  const paying = await sandbox.subscriber({ uid: 'paying-rider-abcdef' });
  const lapsed = await sandbox.subscriber({ uid: 'lapsed-rider-abcdef' });
  const leaving = await sandbox.free({ uid: 'leaving-rider-abcdef' });
  await sandbox.free({ uid: 'free-rider-abcdef' });
  await lapse(lapsed);
  await leaving.call('request-account-deletion');
  await sandbox.sweep();
  const documents = (await sandbox.documents()).filter(({ path }) => /^(users|subscriptions|jobs)\/[^/]+$/.test(path));
  const timers = documents.flatMap(({ fields }) => fields.sweep?.stringValue ?? []);
  assert.deepEqual([...new Set(timers)].sort(), ['deletion', 'expiry', 'freeze', 'routine']);
  const ids = documents.map(({ path }) => path.split('/')[1]);
  const idleCost = () => sandbox.cost(async () => assert.equal((await sandbox.sweep()).done, 0));

  await clone(sandbox, documents, ids, 1, 100 / 4);
  const few = await idleCost();
  await clone(sandbox, documents, ids, 100 / 4, 10_000 / 4);
  const many = await idleCost();
  t.diagnostic(`an idle round of the four sweeps: ${JSON.stringify(many)}`);
  assert.deepEqual(many, few);
  assert.equal((await (await sandbox.signIn(cloneId(paying.uid, 2499))).account()).role, 'subscriber');
});

/** An admin of `count` groups, which `count / 10` owners have 10 each of. */
async function adminOfMany(sandbox, count) {
  const [owner, admin] = [await sandbox.subscriber({ uid: `owner-of-${count}-abcdef` }), await sandbox.subscriber()];
  const groupIds = [];
  while (groupIds.length < 10) {
    groupIds.push((await owner.createGroup()).id);
    await appoint(owner, admin, { groupId: groupIds.at(-1) });
  }
  await sandbox.sweep();
  const isOwned = ({ path }) => path === `users/${owner.uid}` || groupIds.some((id) => path.includes(id));
  await clone(sandbox, (await sandbox.documents()).filter(isOwned), [owner.uid, ...groupIds], 1, count / 10);
  const clones = Array.from({ length: count / 10 - 1 }, (_, index) => ({
    uid: cloneId(owner.uid, index + 1),
    groupIds: groupIds.map((id) => cloneId(id, index + 1)),
  }));
  return { admin, owners: [{ uid: owner.uid, groupIds }, ...clones] };
}

test('an admin of 1,000 groups lapses at the cost of 100, loses every role at once, and each owner is told', async (t) => {
  const sandbox = await useSandbox({}, t);
  const lapseCost = ({ admin }) => sandbox.cost(() => send(admin, 'expire'));
  const few = await lapseCost(await adminOfMany(sandbox, 100));
  const scene = await adminOfMany(sandbox, 1000);
  const { admin, owners } = scene;
  const roles = async () => (await admin.list('list-groups')).map(({ myRole }) => myRole);
  assert.deepEqual(await roles(), Array(1000).fill('admin'));

  const many = await lapseCost(scene);
  t.diagnostic(`the webhook for an admin of 1,000 groups: ${JSON.stringify(many)}`);
  assert.deepEqual(many, few);
  await send(admin, 'renew');
  assert.deepEqual(await roles(), Array(1000).fill('member'));
  for (const { groupIds } of owners)
    await admin.refused('regenerate-invite-code', { groupId: groupIds[0] }, 'NOT_ADMIN');

  await sandbox.sweep();
  for (const { uid, groupIds } of owners) await assertTold(await sandbox.signIn(uid), 'admin_lost', groupIds);
  const everyGroup = owners.flatMap(({ groupIds }) => groupIds);
  await assertTold(admin, 'admin_revoked', everyGroup);
});
