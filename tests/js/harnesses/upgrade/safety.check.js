// A bar, a takedown, a need for approval, a detachment or a block that one build sets holds on both, and outlasts
// whatever the other build then does.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { isDeepStrictEqual } from 'node:util';
import { START } from '../../support/calls.js';
import { dump, read, restore } from '../../support/database.js';
import { setClock } from '../../support/stage.js';
import { DAY, HOUR, PLACE } from '../../support/sandbox.js';
import { startPair } from './pair.js';

const sandbox = await startPair();
const { urls } = sandbox;
after(() => sandbox.stop());

// The build that gets every call which does not name one.
let serving = urls.new;
const signIn = sandbox.signIn;
sandbox.signIn = async (...who) => {
  const rider = await signIn(...who);
  const attempt = rider.attempt;
  return Object.assign(rider, { attempt: (name, data, url = serving) => attempt(name, data, url) });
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
const personDoors = ({ owner: { uid } }) => [
  ['get-people', { uids: [uid] }, ({ items }) => items.some((person) => person.uid === uid)],
];
const approvalDoors = ({ rideId }) => [
  ['rsvp', { rideId, status: 'yes' }, ({ ride }) => ride?.myRsvp !== 'pending'],
  ...ridersDoors(rideId),
];

const lists = async (rider, name, data, uid) => (await rider.list(name, data)).some((person) => person.uid === uid);
const isDeleted = async ({ groupId }) => !(await read(sandbox, `groups/${groupId}`));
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
      stands: async () => (await isDeleted(scene)) || lists(owner, 'list-barred', { groupId }, uid),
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
      stands: async () => (await isDeleted(scene)) || (await owner.call('get-group', { groupId })).group.takenDown,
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
  async 'a block'(scene) {
    const { owner, uid } = scene;
    await owner.call('block-user', { uid });
    const doors = [...rideDoors(scene), ...personDoors(scene)];
    return { doors, stands: () => lists(owner, 'list-blocked-users', {}, uid) };
  },
};

/** What the other build is asked, each from the same start: whatever might rewrite or delete a safeguard's documents. */
function errands({ owner, admin, outsider, operator, uid, groupId, rideId, offerId }) {
  const inTurn =
    (rider, ...calls) =>
    async () => {
      for (const [name, data] of calls) await rider.attempt(name, data);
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
      await admin.attempt('request-account-deletion');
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

for (const [change, before, later] of [
  ['an upgrade', urls.released, urls.new],
  ['a rollback', urls.new, urls.released],
]) {
  test(`with no safeguard, every door is open after ${change}`, async () => {
    serving = before;
    const scene = await arrange();
    await scene.outsider.rsvp(scene.rideId);
    const doors = [rideDoors, approvalDoors, groupDoors, personDoors].flatMap((doorsOf) => doorsOf(scene));
    assert.deepEqual(await openDoors(scene.outsider, doors, later), doors.map(nameOf));
  });

  for (const [safeguard, impose] of Object.entries(SAFEGUARDS)) {
    test(`${safeguard} lets nobody past after ${change}, and is not dropped`, async () => {
      serving = before;
      const scene = await arrange();
      const { doors, stands } = await impose(scene);
      const [start, time] = [await dump(sandbox), await sandbox.now()];
      assert.deepEqual(await openDoors(scene.outsider, doors, before), [], 'the build that set it lets them past');

      const faults = new Map();
      const note = (fault, errand) => faults.has(fault) || faults.set(fault, `${fault}, after ${errand}`);
      for (const [errand, run] of Object.entries({ nothing: () => {}, ...errands(scene) })) {
        await restore(sandbox, start);
        await setClock(sandbox, time);
        serving = later;
        await run();
        await sandbox.sweep(later);
        if (errand !== 'nothing' && isDeepStrictEqual(await dump(sandbox), start)) continue;
        for (const door of await openDoors(scene.outsider, doors, later)) note(`${door} is open`, errand);
        serving = before;
        if (!(await stands())) note('it is dropped', errand);
      }
      assert.deepEqual([...faults.values()], []);
    });
  }
}
