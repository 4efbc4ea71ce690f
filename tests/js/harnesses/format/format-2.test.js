// What only format 2's snapshot holds. The expected values are what story-2.js did.
import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { isDeepStrictEqual } from 'node:util';

import { collectionOf, documentsIn, dump, read } from '../../support/database.js';
import { HOUR, MINUTE, startSandbox } from '../../support/sandbox.js';
import { adding, openSnapshot, readSnapshot, SETTINGS, signInAll } from './snapshot.js';

const { ids, database: saved } = readSnapshot(2);
const sandbox = await startSandbox({ settings: SETTINGS });
const people = await signInAll(sandbox, 2);
const { operator, sara, tara, uma, vik, wen } = people;
beforeEach(() => openSnapshot(sandbox, undefined, 2));
after(() => sandbox.stop());

const uids = async (rider, name, data) => (await rider.list(name, data)).map(({ uid }) => uid).sort();
const rideOf = async (rider, rideId) => (await rider.call('get-ride', { rideId })).ride;
const kinds = (records) => records.map(({ kind }) => kind).sort();
const savedUnder = (prefix) => Object.keys(saved).flatMap((path) => (path.startsWith(prefix) ? [saved[path]] : []));

test('every notice and audit event is listed, and every account can be exported', async () => {
  for (const { uid, status } of documentsIn(saved, 'users')) {
    const events = await operator.list('list-audit-events', { uid });
    assert.deepEqual(kinds(events), kinds(savedUnder(`users/${uid}/audit/`)), uid);
    if (status !== 'active') continue;
    assert.deepEqual(kinds(await people[uid].notices()), kinds(savedUnder(`users/${uid}/inbox/`)), uid);
    assert.ok(kinds(await people[uid].list('export-account')).includes('account'), uid);
  }
});

test('bars and removals stand', async () => {
  const [groupId, rideId] = [ids.strictClub, ids.strictRide];
  for (const asset of [{ groupId }, { rideId }]) assert.deepEqual(await uids(sara, 'list-barred', asset), ['vik']);
  await vik.refused('get-ride', { rideId }, 'NOT_FOUND');
  await vik.refused('join-group', { groupId }, 'NOT_FOUND');
  assert.equal((await vik.call('sync-session', { sessionId: ids.vikSession })).session.endReason, 'removed');
  assert.equal((await wen.call('sync-session', { sessionId: ids.wenSession })).session.endReason, 'removed_from_group');
  assert.equal((await wen.call('join-group', { groupId })).membership, 'requested');
});

test("approvals, takedowns, a detachment, an owner's setting, a block and a report stand", async () => {
  assert.equal((await rideOf(uma, ids.approvalRide)).myRsvp, 'pending');
  assert.deepEqual(await uids(sara, 'list-rsvp-requests', { rideId: ids.approvalRide }), ['uma']);
  assert.equal((await rideOf(tara, ids.takenDownRide)).takenDown, true);
  await uma.refused('get-ride', { rideId: ids.takenDownRide }, 'NOT_FOUND');
  await uma.refused('get-group', { groupId: ids.takenDownGroup }, 'NOT_FOUND');
  assert.equal((await rideOf(tara, ids.takenOut)).groupId, null);
  assert.equal((await sara.call('get-group', { groupId: ids.strictClub })).group.settings.adminsCanChangeName, false);
  assert.deepEqual(await uids(tara, 'list-blocked-users'), ['vik']);
  await vik.refused('get-ride', { rideId: ids.endingRide }, 'NOT_FOUND');
  const [{ reporterUid, rideId, note, words }] = await operator.list('list-reports');
  assert.deepEqual([reporterUid, rideId, note, words.description], ['uma', ids.approvalRide, 'Too fast', 'Fast']);
});

test('each subscription gives what it gave, on the same basis', async () => {
  const basisOf = async (uid) => {
    const { subscriptions } = await operator.call('inspect-account', { uid });
    return subscriptions.filter(({ givesAccess }) => givesAccess).map(({ basis }) => basis);
  };
  for (const [uid, basis] of Object.entries({
    'by-plan': ['plan'],
    'by-entitlement': ['entitlement'],
    'by-grant': ['grant'],
    'for-life': ['lifetime'],
    'signed-out': ['product'],
    presumed: ['product'],
    upgraded: ['product'],
    forgotten: [],
    switching: [],
    'other-product': [],
  })) {
    assert.deepEqual(await basisOf(uid), basis, uid);
    assert.equal((await people[uid].account()).role === 'subscriber', basis.length > 0, uid);
  }
});

test('a store that asked us to wait is left alone until its time is up', async () => {
  const buy = async () => (await uma.subscription('purchase', { store: 'apple' })).webhookStatus;
  assert.equal(await buy(), 503);
  await sandbox.advance(10 * MINUTE);
  assert.equal(await buy(), 200);
});

test('sweeps finish the saved jobs', async () => {
  const warnings = async () => (await tara.notices('blocked_rider_joined')).map(({ rideId }) => rideId);
  assert.deepEqual(await warnings(), [ids.approvalRide]);
  await sandbox.control('intercom', { room: `ride-${ids.strictRide}`, identity: 'vik', connected: true });
  await sandbox.advance(MINUTE);
  await sandbox.sweep();
  const opened = await rideOf(uma, ids.openedRide);
  assert.equal(opened.myRsvp, 'yes');
  assert.equal(
    Date.parse((await read(sandbox, `rides/${opened.id}/seats/uma`)).startAt.$time),
    Date.parse(opened.startAt),
  );
  assert.deepEqual((await warnings()).sort(), [ids.approvalRide, ids.openedRide].sort());
  assert.equal(
    (await sandbox.control('intercom', { room: `ride-${ids.strictRide}`, identity: 'vik' })).connected,
    false,
  );
  assert.equal((await uma.start(ids.strictRide)).session.active, true);

  await sandbox.advance(4.5 * HOUR);
  await sandbox.sweep();
  assert.deepEqual(
    (await sara.notices('ride_ending')).map(({ rideId }) => rideId),
    [ids.strictRide],
  );
});

/** Each is [the document, the fields that the action is meant to change there, action]. */
const retitle = (owner, rideId) => [
  `rides/${rideId}`,
  ['title'],
  () => owner.call('update-ride', { rideId, title: 'New' }),
];
const REWRITES = [
  retitle(sara, ids.approvalRide),
  retitle(tara, ids.takenOut),
  retitle(wen, ids.openedRide),
  [
    `rides/${ids.takenDownRide}`,
    ['takenDown', 'format'],
    () => operator.call('take-down', { rideId: ids.takenDownRide, down: false }),
  ],
  [
    `groups/${ids.strictClub}`,
    ['description'],
    () => sara.call('update-group', { groupId: ids.strictClub, description: 'New' }),
  ],
  [
    `groups/${ids.strictClub}/members/vik`,
    ['barred', 'format'],
    () => sara.call('readmit', { groupId: ids.strictClub, uid: 'vik' }),
  ],
  [
    `rides/${ids.strictRide}/seats/vik`,
    ['barred', 'format'],
    () => sara.call('readmit', { rideId: ids.strictRide, uid: 'vik' }),
  ],
  [
    'users/for-life',
    ['shareLocation', 'changesFullAt'],
    () => people['for-life'].call('update-profile', { shareLocation: false }),
  ],
];

test('a rewritten document loses no field', async () => {
  for (const [path, changed, action] of REWRITES) {
    // Only a rewrite removes this mark.
    await openSnapshot(sandbox, adding({ mark: true }, collectionOf(path)), 2);
    await action();
    const rewritten = (await dump(sandbox))[path];
    const isHarmed = (field) => !changed.includes(field) && !isDeepStrictEqual(rewritten[field], saved[path][field]);
    assert.deepEqual(['mark', ...Object.keys(saved[path])].filter(isHarmed), [], path);
  }
});
