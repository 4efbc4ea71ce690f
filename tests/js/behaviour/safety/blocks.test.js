// A block, and how little the blocked person can tell of it.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { appoint, assertTold, phone } from '../../support/billing.js';
import { rideOf, several } from '../../support/calls.js';
import { ids, newClub, uids } from '../../support/club.js';
import { APPROVAL, exported, newRide, sendPosition } from '../../support/safety.js';
import { assertAbsent } from './absence.js';
import { useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const block = (blocker, { uid }) => blocker.call('block-user', { uid });

/** Asserts that calls about `person` are answered, word for word, as about a UID that nobody has. */
async function assertUnknown(caller, person, calls) {
  for (const [name, data = (uid) => ({ uid })] of calls) {
    const ask = async (uid) => ({ name, ...(await caller.attempt(name, data(uid))) });
    const answer = await ask(person.uid);
    assert.deepEqual(answer, await ask('nobody-at-all'));
    assert.notEqual(answer.reason, 'INVALID_ARGUMENT', name);
  }
}

const BUDDY_CALLS = [
  ...['send', 'accept', 'decline', 'cancel'].map((verb) => [`${verb}-buddy-request`]),
  ['remove-buddy'],
];
const BONDS = {
  strangers: async () => {},
  'a request from the blocker': (blocker, other) => blocker.call('send-buddy-request', { uid: other.uid }),
  'a request to the blocker': (blocker, other) => other.call('send-buddy-request', { uid: blocker.uid }),
  async buddies(blocker, other) {
    await blocker.call('send-buddy-request', { uid: other.uid });
    await other.call('accept-buddy-request', { uid: blocker.uid });
  },
};

for (const [index, [bond, make]] of Object.entries(BONDS).entries()) {
  test(`after ${bond}, a block makes each an unknown user to the other`, async () => {
    const query = `Pair${index}`;
    const [blocker, other] = await several(2, () => sandbox.free({ name: query }));
    const found = async (rider) => uids(await rider.list('search-users', { query }));
    await make(blocker, other);
    await block(blocker, other);
    for (const [one, two] of [
      [blocker, other],
      [other, blocker],
    ]) {
      await assertUnknown(one, two, BUDDY_CALLS);
      assert.deepEqual([await one.list('list-buddies'), await one.list('list-buddy-requests')], [[], []]);
      assert.ok(!(await found(one)).includes(two.uid));
    }
    assert.deepEqual(uids(await blocker.list('list-blocked-users')), [other.uid]);
    await blocker.call('unblock-user', { uid: other.uid });
    assert.ok((await found(other)).includes(blocker.uid));
    assert.deepEqual([await other.list('list-buddies'), await blocker.list('list-blocked-users')], [[], []]);
    await other.call('send-buddy-request', { uid: blocker.uid });
  });
}

test("nothing in the blocked person's account, inbox, pushes or export changes", async () => {
  const [blocker, other] = await several(2, () => sandbox.subscriber());
  const { pushed } = await phone(other);
  const all = () =>
    Promise.all([other.account(), other.notices(), pushed(), exported(other), other.list('list-blocked-users')]);
  const before = await all();
  await block(blocker, other);
  await sandbox.sweep();
  assert.deepEqual(await all(), before);
  await blocker.call('unblock-user', { uid: other.uid });
  assert.deepEqual(await all(), before);
});

test("the blocker's rides and groups, made before or after, do not exist for the blocked person", async () => {
  const club = await newClub(sandbox, { name: 'Quokka riders' });
  const { owner, groupId, inviteCode } = club;
  const [other, earlier] = [await sandbox.subscriber(), (await owner.createRide()).id];
  const discovered = async () => ids(await other.list('discover-groups', { query: 'quokka' }));
  await other.rsvp(earlier, 'no');
  await block(owner, other);
  for (const rideId of [earlier, (await owner.createRide()).id]) await assertAbsent(other, { rideId });
  await assertAbsent(other, { groupId, inviteCode });
  assert.deepEqual([await discovered(), await other.list('list-rides')], [[], []]);
  await owner.call('unblock-user', { uid: other.uid });
  assert.deepEqual(await discovered(), [groupId]);
  assert.equal((await other.rsvp(earlier)).ride.myRsvp, 'yes');
});

test("in a group that they share, the blocker's ride is left out for the blocked person alone", async () => {
  const club = await newClub(sandbox, { settings: { membersCanCreateRides: true } });
  const [host, other, { groupId }] = [await club.member('subscriber'), await club.member(), club];
  const rideId = (await host.createRide({ groupId })).id;
  await block(host, other);
  await assertAbsent(other, { rideId });
  assert.deepEqual(await other.list('list-rides', { groupId }), []);
  assert.deepEqual(ids(await club.owner.list('list-rides', { groupId })), [rideId]);
});

test('waiting requests end with a block, and nobody is told', async () => {
  const { owner, groupId, join } = await newClub(sandbox, APPROVAL);
  const [other, rideId] = [await sandbox.free(), (await owner.createRide(APPROVAL)).id];
  await join(other);
  await other.rsvp(rideId);
  await block(owner, other);
  await assertAbsent(other, { rideId });
  await assertAbsent(other, { groupId });
  assert.deepEqual(await owner.list('list-rsvp-requests', { rideId }), []);
  assert.deepEqual(await owner.list('list-join-requests', { groupId }), []);
  assert.deepEqual([await other.notices(), await other.list('list-rides')], [[], []]);
});

test('a seat and a membership outlast a block, offers do not, and leaving is for good', async () => {
  const { owner, groupId } = await newClub(sandbox);
  const [other, rideId] = [await sandbox.subscriber(), (await owner.createRide()).id];
  await appoint(owner, other, { groupId, rideId });
  const assets = [{ rideId }, { groupId }];
  for (const asset of assets) await owner.call('offer-transfer', { ...asset, toUid: other.uid });
  const view = () =>
    Promise.all([
      rideOf(other, rideId),
      other.list('list-participants', { rideId }),
      other.list('list-members', { groupId }),
    ]);
  const before = await view();
  await block(owner, other);
  assert.deepEqual(await view(), before);
  assert.deepEqual([await other.list('list-transfers'), await owner.list('list-transfers')], [[], []]);
  await assertUnknown(
    owner,
    other,
    assets.map((asset) => ['offer-transfer', (toUid) => ({ ...asset, toUid })]),
  );
  assert.doesNotMatch(JSON.stringify([await other.notices(), await exported(other)]), /block/i);
  await other.rsvp(rideId, 'no');
  await other.call('leave-group', { groupId });
  for (const asset of assets) await assertAbsent(other, asset);
});

test("on someone else's ride the blocker is warned and sees a mark, and both still see positions", async () => {
  const { owner, rideId } = await newRide(sandbox);
  const [blocker, other] = await several(2, () => sandbox.free());
  await block(blocker, other);
  await sendPosition(blocker, (await blocker.rsvpAndStart(rideId)).session);
  await other.rsvp(rideId, 'maybe');
  const { session } = await other.rsvpAndStart(rideId);
  await assertTold(blocker, 'blocked_rider_joined', [rideId]);
  assert.equal((await blocker.notices('blocked_rider_joined'))[0].uid, other.uid);
  const marked = async (rider) =>
    uids((await rider.list('list-participants', { rideId })).filter(({ blocked }) => blocked));
  assert.deepEqual(await Promise.all([blocker, other, owner].map(marked)), [[other.uid], [], []]);
  assert.deepEqual(uids((await sendPosition(other, session)).riders), [blocker.uid]);
  assert.deepEqual(await other.notices(), []);
});

test('a seat gained by approval warns the blocker then, and not before', async () => {
  const { owner, rideId, about, admin } = await newRide(sandbox, APPROVAL);
  const [blocker, other] = [await admin(), await sandbox.free()];
  await block(blocker, other);
  await other.rsvp(rideId);
  await assertTold(blocker, 'blocked_rider_joined', []);
  await owner.call('decide-rsvp', about(other, { approve: true }));
  await assertTold(blocker, 'blocked_rider_joined', [rideId]);
});

test('the blocked person can block back, and each block is lifted by its own maker', async () => {
  const [first, second] = await several(2, () => sandbox.free());
  await block(first, second);
  await block(second, first);
  await second.call('unblock-user', { uid: first.uid });
  await assertUnknown(second, first, BUDDY_CALLS);
  assert.deepEqual(uids(await first.list('list-blocked-users')), [second.uid]);
});

test("a request that was never answered does not keep a blocker's past ride in the list", async () => {
  const [owner, pest] = [await sandbox.subscriber(), await sandbox.free()];
  const { id: rideId, endAt } = await owner.createRide(APPROVAL);
  await pest.rsvp(rideId);
  await sandbox.control('clock', { to: endAt });
  await block(owner, pest);
  await pest.refused('get-ride', { rideId }, 'NOT_FOUND');
  for (const data of [{}, { when: 'past' }]) assert.deepEqual(await pest.list('list-rides', data), []);
});
