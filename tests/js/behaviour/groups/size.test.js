import assert from 'node:assert/strict';
import { test } from 'node:test';
import { newClub } from '../../support/club.js';
import { store, versions } from '../../support/emulator.js';
import { useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();

/** A group of `size`, nearly all of them copies of one member who really joined. */
async function clubOf(size) {
  const club = await newClub(sandbox);
  const model = await club.member();
  const documents = new Map((await sandbox.documents()).map(({ path, fields }) => [path, fields]));
  const groupPath = `groups/${club.groupId}`;
  const copies = Array.from({ length: size - 2 }, (_, index) => `copy-${size}-${index}`).flatMap((uid) =>
    ['users', `${groupPath}/members`].map((collection) => ({
      path: `${collection}/${uid}`,
      fields: { ...documents.get(`${collection}/${model.uid}`), uid: { stringValue: uid } },
    })),
  );
  const group = { path: groupPath, fields: { ...documents.get(groupPath), memberCount: { integerValue: `${size}` } } };
  await store(sandbox, [...copies, group]);
  return club;
}

async function costsIn({ groupId, owner, join, seenBy }) {
  const rider = await sandbox.free();
  const costs = {};
  let rideId;
  const steps = {
    join: () => join(rider),
    read: () => seenBy(rider),
    firstMembers: () => rider.call('list-members', { groupId, pageSize: 5 }),
    createRide: async () => ({ id: rideId } = await owner.createRide({ groupId })),
    rsvp: () => rider.rsvp(rideId),
    start: () => rider.start(rideId),
    leave: () => rider.call('leave-group', { groupId }),
  };
  for (const [name, step] of Object.entries(steps)) costs[name] = await sandbox.cost(step);
  return costs;
}

test('a group of 10,000 members', async (context) => {
  const [small, large] = [await clubOf(10), await clubOf(10_000)];

  await context.test('costs the same to join, read and ride in as a group of 10', async () => {
    const costs = await costsIn(small);
    assert.ok(Object.values(costs).every(({ reads }) => reads > 0));
    assert.deepEqual(await costsIn(large), costs);
    assert.equal((await large.seenBy(large.owner)).memberCount, 10_000);
    context.diagnostic(JSON.stringify(costs));
  });

  await context.test('is gone at once when deleted, and leaves no document behind', async () => {
    const { groupId } = large;
    const members = await Promise.all([0, 5000, 9997].map((index) => sandbox.signIn(`copy-10000-${index}`)));
    await large.manage('delete-group');
    for (const member of members) {
      await member.refused('get-group', { groupId }, 'NOT_FOUND');
      assert.deepEqual(await member.list('list-groups'), []);
    }
    assert.equal((await sandbox.sweep()).failed, 0);
    // Rides outlive their group, under ids that begin with its own.
    const left = [...(await versions(sandbox)).keys()].filter((path) => path.split('/').includes(groupId));
    assert.deepEqual(left, []);
    for (const member of members) assert.equal((await member.notices('asset_deleted')).length, 1);
    assert.equal((await small.owner.list('list-members', { groupId: small.groupId })).length, 10);
  });
});
