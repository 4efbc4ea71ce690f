// A group's managers get the id of each ride that holds one of its places and that they cannot see, and nothing else.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { several } from '../../support/calls.js';
import { ids } from '../../support/club.js';
import { HOUR } from '../../support/sandbox.js';
import { assertAbsent } from '../safety/absence.js';
import { block, groupBy, OPEN_CLUB, people, privacySandbox, rideBy } from './cast.js';
import { assertHas, assertLacks, received } from './probes.js';

const sandbox = await privacySandbox();
const hiddenFrom = async (group, reader) => (await group.call('get-group', {}, reader)).group.hiddenRideIds?.sort();

async function club() {
  const [owner, admin, host] = await people(sandbox, 3);
  const group = await groupBy(owner, OPEN_CLUB);
  await group.appoint(admin);
  await group.admit(host);
  return { owner, admin, host, group };
}

test("a member who blocks the owner, fills the group's cap and leaves does not stop it from riding", async () => {
  const { owner, host, group } = await club();
  await block(host, owner);
  const rides = await several(4, () => rideBy(host, group.ref));
  await group.leave(host);
  await owner.refused('create-ride', await owner.rideDraft(group.ref), 'GROUP_RIDE_CAP');
  assert.deepEqual(await owner.list('list-rides', group.ref), []);
  const hidden = await hiddenFrom(group, owner);
  assert.deepEqual(hidden, ids(rides));
  for (const rideId of hidden) await owner.call('detach-ride', { rideId });
  assert.deepEqual(await hiddenFrom(group, owner), []);
  await several(4, () => rideBy(owner, group.ref));
});

const HIDINGS = {
  'a block': (ride, manager) => block(ride.owner, manager),
  'a bar': (ride, manager) => ride.bar(manager),
  'a takedown': (ride) => sandbox.takeDown(ride),
};

for (const [hiding, hide] of Object.entries(HIDINGS)) {
  for (const role of ['owner', 'admin']) {
    test(`of a ride hidden by ${hiding}, the group's ${role} gets the id and can detach it, and no more`, async () => {
      const { host, group, [role]: manager } = await club();
      const [ride] = [await rideBy(host, group.ref), await rideBy(manager, group.ref)];
      assert.deepEqual(await hiddenFrom(group, manager), []);
      await hide(ride, manager);
      assert.deepEqual(await hiddenFrom(group, manager), [ride.id]);
      await assertAbsent(manager, ride.ref, { except: ['detach-ride', 'get-permissions'] });
      const answers = [await group.call('get-group', {}, manager), await ride.call('detach-ride', {}, manager)];
      assertLacks([answers, await received(manager)], ride.words);
      assertHas(await host.notices('ride_detached'), [ride.id]);
      assert.deepEqual(await hiddenFrom(group, manager), []);
      await assertAbsent(manager, ride.ref);
    });
  }
}

test('only get-group gives hidden ids, only to those who manage the group, and only until the ride ends', async () => {
  const { owner, admin, host, group } = await club();
  const [member, visitor] = await people(sandbox, 2);
  await group.admit(member);
  const ride = await rideBy(host, { ...group.ref, lasts: HOUR });
  await sandbox.takeDown(ride);
  await group.grant(admin, false);
  for (const reader of [admin, member, visitor]) {
    assertLacks(await group.call('get-group', { inviteCode: group.inviteCode }, reader), [ride.id]);
    await assertAbsent(reader, ride.ref);
  }
  const found = await owner.list('discover-groups', { query: group.title });
  assertLacks([found, await group.update({ description: 'New' }), await owner.list('list-groups')], [ride.id]);
  await sandbox.advance(2 * HOUR - 1);
  assert.deepEqual(await hiddenFrom(group, owner), [ride.id]);
  await sandbox.advance(1);
  assert.deepEqual(await hiddenFrom(group, owner), []);
});

test('a ride is hidden from each manager separately, and not from one who kept a seat', async () => {
  const { owner, admin, host, group } = await club();
  const ride = await rideBy(host, group.ref);
  await ride.admit(admin);
  for (const manager of [owner, admin]) await block(host, manager);
  assert.deepEqual([await hiddenFrom(group, owner), await hiddenFrom(group, admin)], [[ride.id], []]);
  await ride.delete();
  assert.deepEqual(await hiddenFrom(group, owner), []);
});
