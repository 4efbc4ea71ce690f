// The release knows of no bar, takedown, approval, detachment or block. It must fail closed, and leave each in place.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { isDeepStrictEqual } from 'node:util';
import { dump, read, restore } from '../../support/database.js';
import { setClock } from '../../support/stage.js';
import { DAY, HOUR, PLACE } from '../../support/sandbox.js';
import { startPair } from './pair.js';

const START = { deviceId: 'phone', preciseLocation: true };
const sandbox = await startPair();
const { urls } = sandbox;
after(() => sandbox.stop());

// Only a call that names the release goes to it.
const signIn = sandbox.signIn;
sandbox.signIn = async (...who) => {
  const rider = await signIn(...who);
  const attempt = rider.attempt;
  return Object.assign(rider, { attempt: (name, data, url = urls.new) => attempt(name, data, url) });
};

/** A public group with a ride that its owner is navigating. `outsider` is a member who has not answered. */
async function arrange() {
  await restore(sandbox, {});
  const [owner, admin, outsider] = [await sandbox.subscriber(), await sandbox.subscriber(), await sandbox.subscriber()];
  const groupId = (await owner.createGroup()).id;
  const rideId = (await owner.createRide({ groupId })).id;
  const laterRideId = (await owner.createRide({ groupId, startsIn: 20 * DAY })).id;
  for (const member of [admin, outsider]) await member.call('join-group', { groupId });
  await owner.call('set-group-admin', { groupId, uid: admin.uid, admin: true });
  await admin.rsvp(rideId);
  const { session } = await owner.start(rideId);
  await owner.call('sync-session', { sessionId: session.id, position: { lat: 13, lng: 77.6 } });
  const { offer } = await owner.call('offer-transfer', { groupId, toUid: admin.uid });
  const [operator, uid] = [await sandbox.operator(), outsider.uid];
  return { owner, admin, outsider, operator, uid, groupId, rideId, laterRideId, offerId: offer.id };
}

/** A door is [function, arguments, whether a result lets the caller past]. By default any result does. */
const showing = (id) => (result) => result.items.some((item) => item.id === id);
const ridersDoors = (rideId) => [
  ['start-ride', { rideId, ...START }],
  ['list-participants', { rideId }],
];
const rideDoors = ({ rideId, groupId }) => [
  ['get-ride', { rideId }],
  ['list-rides', {}, showing(rideId)],
  ['list-rides', { groupId }, showing(rideId)],
  ['rsvp', { rideId, status: 'yes' }],
  ...ridersDoors(rideId),
];
const groupDoors = ({ groupId, laterRideId }) => [
  ['get-group', { groupId }],
  ['list-groups', {}, showing(groupId)],
  ['discover-groups', { near: { lat: PLACE.lat, lng: PLACE.lng } }, showing(groupId)],
  ['join-group', { groupId }],
  ['list-members', { groupId }],
  ['list-rides', { groupId }],
  ['rsvp', { rideId: laterRideId, status: 'yes' }],
];
const approvalDoors = ({ rideId }) => [
  ['rsvp', { rideId, status: 'yes' }, ({ ride }) => ride?.myRsvp !== 'pending'],
  ...ridersDoors(rideId),
];

const lists = async (rider, name, data, uid) => (await rider.list(name, data)).some((person) => person.uid === uid);
const rideOf = async ({ owner, rideId }) => (await owner.call('get-ride', { rideId })).ride;
const requireApproval = ({ owner, rideId }) =>
  owner.call('update-ride', { rideId, settings: { requireApproval: true } });

/** Each sets a safeguard, and gives the doors that it shuts on the outsider and a way to ask whether it `stands`. */
const SAFEGUARDS = {
  async 'a bar from a ride'(scene) {
    const { owner, outsider, rideId, uid } = scene;
    const sessionId = (await outsider.rsvpAndStart(rideId)).session.id;
    await owner.call('remove-participant', { rideId, uid });
    const live = [
      ['sync-session', { sessionId }, ({ riders }) => riders?.length > 0],
      ['join-intercom', { sessionId }],
    ];
    return { doors: [...rideDoors(scene), ...live], stands: () => lists(owner, 'list-barred', { rideId }, uid) };
  },
  async 'a bar from a group'(scene) {
    const { owner, outsider, groupId, rideId, uid } = scene;
    await outsider.rsvpAndStart(rideId);
    await owner.call('remove-member', { groupId, uid, bar: true });
    return {
      doors: [...groupDoors(scene), ...ridersDoors(rideId)],
      stands: async () => !(await read(sandbox, `groups/${groupId}`)) || lists(owner, 'list-barred', { groupId }, uid),
    };
  },
  async 'the takedown of a ride'(scene) {
    await scene.outsider.rsvp(scene.rideId);
    await scene.operator.call('take-down', { rideId: scene.rideId, down: true });
    return { doors: rideDoors(scene), stands: async () => (await rideOf(scene)).takenDown };
  },
  async 'the takedown of a group'(scene) {
    const { owner, operator, groupId } = scene;
    await operator.call('take-down', { groupId, down: true });
    return {
      doors: [...groupDoors(scene), ...rideDoors(scene)],
      stands: async () => (await owner.call('get-group', { groupId })).group.takenDown,
    };
  },
  async 'a need for approval'(scene) {
    await requireApproval(scene);
    return { doors: approvalDoors(scene), stands: async () => (await rideOf(scene)).settings.requireApproval };
  },
  async 'an RSVP that waits'(scene) {
    await requireApproval(scene);
    const { outsider, rideId } = scene;
    await outsider.rsvp(rideId);
    const stands = async () => {
      const { result } = await outsider.attempt('get-ride', { rideId });
      return (await rideOf(scene)).settings.requireApproval && !['yes', 'maybe'].includes(result?.ride.myRsvp);
    };
    return { doors: approvalDoors(scene), stands };
  },
  async 'a detachment'(scene) {
    const { admin, rideId, groupId } = scene;
    await admin.call('detach-ride', { rideId });
    return {
      doors: [['list-rides', { groupId }, showing(rideId)]],
      stands: async () => (await rideOf(scene)).groupId === null,
    };
  },
  // The release does not read blocks, so it shuts no door for one.
  async 'a block'({ owner, uid }) {
    await owner.call('block-user', { uid });
    return { doors: [], stands: () => lists(owner, 'list-blocked-users', {}, uid) };
  },
};

/** What the release is asked, each from the same start: whatever might rewrite or delete a safeguard's documents. */
function errands({ owner, admin, outsider, operator, uid, groupId, rideId, offerId }) {
  const ask = (rider, name, data) => rider.attempt(name, data, urls.released);
  const inTurn =
    (rider, ...calls) =>
    async () => {
      for (const [name, data] of calls) await ask(rider, name, data);
    };
  const status = (uid, status) => ['set-account-status', { uid, status }];
  return {
    'an RSVP of no': inTurn(outsider, ['rsvp', { rideId, status: 'no' }]),
    leaving: inTurn(outsider, ['leave-group', { groupId }], ['cancel-join-request', { groupId }]),
    'a deletion taken back': inTurn(outsider, ['request-account-deletion'], ['cancel-account-deletion']),
    'a buddy request': inTurn(outsider, ['send-buddy-request', { uid: owner.uid }]),
    'bans taken back': inTurn(
      operator,
      ...[uid, owner.uid].flatMap((id) => [status(id, 'banned'), status(id, 'active')]),
    ),
    edits: inTurn(
      owner,
      ['update-ride', { rideId, title: 'Renamed' }],
      ['update-group', { groupId, name: 'Renamed' }],
      ['regenerate-invite-code', { groupId }],
      ['update-profile', { name: 'Renamed' }],
    ),
    promotions: inTurn(
      owner,
      ['decide-join-request', { groupId, uid, approve: true }],
      ['set-group-admin', { groupId, uid, admin: true }],
      ['set-ride-admin', { rideId, uid, admin: true }],
    ),
    'a rejection': inTurn(owner, ['decide-join-request', { groupId, uid, approve: false }]),
    'a removal': inTurn(owner, ['remove-member', { groupId, uid }]),
    "another's riding": inTurn(admin, ['rsvp', { rideId, status: 'maybe' }], ['start-ride', { rideId, ...START }]),
    "the group's deletion": inTurn(owner, ['delete-group', { groupId }]),
    'a transfer': inTurn(admin, ['accept-transfer', { offerId }]),
    "the ride's end": () => sandbox.advance(6 * HOUR),
    "another's purge": async () => {
      await ask(admin, 'request-account-deletion');
      await sandbox.advance(8 * DAY);
    },
  };
}

const nameOf = ([name, data]) => `${name}(${Object.keys(data)})`;

/** The doors through which the outsider gets. */
async function openDoors(outsider, doors, url) {
  const open = [];
  for (const [name, data, letsPast = () => true] of doors) {
    const { status, reason, result } = await outsider.attempt(name, data, url);
    assert.ok(!['RATE_LIMITED', 'INVALID_ARGUMENT'].includes(reason), `${name} was not really tried: ${reason}`);
    if (status === 200 && letsPast(result)) open.push(nameOf([name, data]));
  }
  return open;
}

test('with no safeguard, the release opens every door', async () => {
  const scene = await arrange();
  await scene.outsider.rsvp(scene.rideId);
  const doors = [...rideDoors(scene), ...approvalDoors(scene), ...groupDoors(scene)];
  assert.deepEqual(await openDoors(scene.outsider, doors, urls.released), doors.map(nameOf));
});

for (const [safeguard, impose] of Object.entries(SAFEGUARDS)) {
  test(`the release lets nobody past ${safeguard}, and does not drop it`, async () => {
    const scene = await arrange();
    const { doors, stands } = await impose(scene);
    const [start, time] = [await dump(sandbox), await sandbox.now()];
    assert.deepEqual(await openDoors(scene.outsider, doors, urls.new), [], 'this build lets them past');

    const faults = new Map();
    const note = (fault, errand) => faults.has(fault) || faults.set(fault, `${fault}, after ${errand}`);
    for (const [errand, run] of Object.entries({ nothing: () => {}, ...errands(scene) })) {
      await restore(sandbox, start);
      await setClock(sandbox, time);
      await run();
      // No new instance sweeps, as after a rollback.
      await sandbox.sweep(urls.released);
      if (errand !== 'nothing' && isDeepStrictEqual(await dump(sandbox), start)) continue;
      for (const door of await openDoors(scene.outsider, doors, urls.released)) note(`${door} is open`, errand);
      if (!(await stands())) note('it is dropped', errand);
    }
    assert.deepEqual([...faults.values()], []);
  });
}
