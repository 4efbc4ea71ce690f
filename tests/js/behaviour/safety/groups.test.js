// Detaching rides, removing and barring members, and the owner's settings.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertTold } from '../../support/billing.js';
import { START, rideOf, several } from '../../support/calls.js';
import { ids, newClub, uids } from '../../support/club.js';
import { APPROVAL, sendPosition } from '../../support/safety.js';
import { assertAbsent } from './absence.js';
import { PLACE, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const openClub = () => newClub(sandbox, { settings: { membersCanCreateRides: true } });

test("an admin detaches a ride, which frees the group's cap and leaves it to its riders", async () => {
  const club = await openClub();
  const { groupId, owner } = club;
  const [admin, host, rider] = [await club.admin(), await club.member('subscriber'), await club.member()];
  const [rideId, ...kept] = ids(await several(4, () => host.createRide({ groupId })));
  await rider.rsvp(rideId, 'maybe');
  for (const person of [host, rider]) await person.refused('detach-ride', { rideId }, 'NOT_ADMIN');
  await admin.call('detach-ride', { rideId });
  const ride = await rideOf(rider, rideId);
  assert.deepEqual([ride.groupId, ride.myRsvp], [null, 'maybe']);
  for (const person of [host, rider]) await assertTold(person, 'ride_detached', [rideId]);
  await assertAbsent(admin, { rideId });
  assert.deepEqual(ids(await rider.list('list-rides', { groupId })), kept);
  assert.equal((await owner.createRide({ groupId })).groupId, groupId);
});

for (const leavesFirst of [false, true]) {
  test(`a member who filled the cap ${leavesFirst ? 'leaves and ' : ''}is removed, and their rides go too`, async () => {
    const club = await openClub();
    const { groupId, owner } = club;
    const [hog, rider] = [await club.member('subscriber'), await club.member()];
    const rideIds = ids(await several(4, () => hog.createRide({ groupId })));
    await rider.rsvp(rideIds[0]);
    if (leavesFirst) await hog.call('leave-group', { groupId });
    await club.manage('remove-member', { uid: hog.uid });
    assert.deepEqual(await owner.list('list-rides', { groupId }), []);
    await several(4, () => owner.createRide({ groupId }));
    const newcomer = await club.member();
    for (const rideId of rideIds) await newcomer.refused('rsvp', { rideId, status: 'yes' }, 'NOT_FOUND');
    await assertTold(rider, 'ride_detached', [rideIds[0]]);
    assert.match((await rider.notices('ride_detached'))[0].message, /no longer/);
    assert.equal((await rider.start(rideIds[0])).session.active, true);
  });
}

const SEQUELS = {
  'the group is deleted': (club) => club.manage('delete-group'),
  'the ride is detached': (club, rideId) => club.owner.call('detach-ride', { rideId }),
  'they ask to come back': (club, rideId, rider) => club.join(rider),
};

async function removedOnTheRoad() {
  const club = await openClub();
  const [rider, rideId] = [await club.member(), (await club.owner.createRide({ groupId: club.groupId })).id];
  await sendPosition(club.owner, (await club.owner.start(rideId)).session);
  const { session } = await rider.rsvpAndStart(rideId);
  await club.manage('remove-member', { uid: rider.uid });
  return { club, rider, rideId, session };
}

for (const [sequel, follow] of Object.entries(SEQUELS)) {
  test(`a removed member's started seat stays dead when ${sequel}`, async () => {
    const { club, rider, rideId, session } = await removedOnTheRoad();
    await follow(club, rideId, rider);
    await sandbox.sweep();
    await assertAbsent(rider, { rideId });
    assert.deepEqual([(await sendPosition(rider, session)).riders, await rider.list('list-rides')], [[], []]);
  });
}

test('a removed member who is let back in rides on with the slot that they spent', async () => {
  const { club, rider, rideId } = await removedOnTheRoad();
  await rider.refused('start-ride', { rideId, ...START }, 'NOT_FOUND');
  const { session, quota } = await (await club.admit(rider)).start(rideId);
  assert.deepEqual([quota.used, uids((await sendPosition(rider, session)).riders)], [1, [club.owner.uid]]);
});

const BARS = {
  'a member': async (club) => ['remove-member', await club.member()],
  'a stranger': async () => ['remove-member', await sandbox.free()],
  'a member who left first': async (club) => {
    const rider = await club.member();
    await rider.call('leave-group', { groupId: club.groupId });
    return ['remove-member', rider];
  },
  'someone who asked to join': async (club) => {
    const rider = await sandbox.free();
    await club.join(rider);
    return ['decide-join-request', rider, { approve: false }];
  },
};

for (const [who, arrange] of Object.entries(BARS)) {
  test(`a group does not exist for ${who}, from a bar until an admin lifts it`, async () => {
    const club = await newClub(sandbox, APPROVAL);
    const { groupId, inviteCode } = club;
    const [admin, [name, rider, more]] = [await club.admin(), await arrange(club)];
    const discovers = async () => ids(await rider.list('discover-groups', { near: { lat: 13, lng: 77.6 } }));
    await admin.call(name, { groupId, uid: rider.uid, bar: true, ...more });
    await assertAbsent(rider, { groupId, inviteCode });
    assert.ok(!(await discovers()).includes(groupId));
    assert.deepEqual(uids(await admin.list('list-barred', { groupId })), [rider.uid]);
    assert.equal((await club.seenBy(admin)).memberCount, 2);
    await admin.call('readmit', { groupId, uid: rider.uid });
    assert.ok((await discovers()).includes(groupId));
    assert.equal(await club.join(rider), 'requested');
  });
}

test('no code works while invites are off', async () => {
  const club = await newClub(sandbox, { type: 'private' });
  const { groupId, inviteCode } = club;
  const guest = await sandbox.free();
  await club.manage('update-group', { settings: { invitesEnabled: false } });
  await assertAbsent(guest, { groupId, inviteCode });
  await club.manage('update-group', { settings: { invitesEnabled: true } });
  assert.equal(await club.join(guest), 'member');
});

test('each switch keeps its own fields from admins, and only the owner turns one', async () => {
  const changes = {
    invitesEnabled: [],
    adminsCanChangeName: [{ name: 'Dusk' }],
    adminsCanChangeDescription: [{ description: 'Late' }],
    adminsCanChangeSettings: [
      { type: 'private' },
      { baseLocation: { ...PLACE, lat: 14 } },
      APPROVAL,
      { settings: { membersCanCreateRides: true } },
    ],
  };
  for (const off of Object.keys(changes)) {
    const club = await newClub(sandbox);
    const [admin, { groupId }] = [await club.admin(), club];
    await admin.refused('update-group', { groupId, settings: { [off]: false } }, 'NOT_OWNER');
    await club.manage('update-group', { settings: { [off]: false } });
    await admin.refused('update-group', { groupId, settings: { [off]: true } }, 'NOT_OWNER');
    for (const [setting, fields] of Object.entries(changes)) {
      for (const change of fields) {
        const { reason } = await admin.attempt('update-group', { groupId, ...change });
        assert.equal(reason, setting === off ? 'NOT_OWNER' : undefined, `${off}: ${JSON.stringify(change)}`);
      }
    }
    for (const change of changes[off]) await club.manage('update-group', change);
  }
});

test('detaching, barring, readmitting and the switches need a subscription', async () => {
  const { owner, groupId, member } = await openClub();
  const [rideId, { uid }] = [(await owner.createRide({ groupId })).id, await member()];
  await owner.subscription('expire');
  for (const [name, data] of [
    ['detach-ride', { rideId }],
    ['remove-member', { groupId, uid, bar: true }],
    ['readmit', { groupId, uid }],
    ['update-group', { groupId, settings: { invitesEnabled: false } }],
  ]) {
    await owner.refused(name, data, 'SUBSCRIPTION_REQUIRED');
  }
});
