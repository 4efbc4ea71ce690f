// An export shows all that is held about a user, and after a purge no document holds anything of them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { SIGNATURES } from '../../support/api.js';
import { STORES, appoint, lapse, phone, send, timeline } from '../../support/billing.js';
import { DAY, PLACE, useSandbox } from '../../support/sandbox.js';
import { duringOutage } from '../../support/stage.js';
import { EXPORTED_AS, KINDS, NOT_EXPORTED, NOT_PURGED, kindOf } from '../../support/stored-kinds.js';

const SUBJECT = { uid: 'leaver-7f3a', name: 'Zenobia Quillfeather', googleId: 'google-5519', appleId: 'apple-8823' };
const POSITION = { lat: 12.3456789, lng: 76.5432198 };
const HOME = { name: 'Quiet cottage', lat: 11.9876543, lng: 75.1928374, placeId: 'place-of-cottage' };
const PHONE = 'phone-token-9921';
const PERSONAL = [SUBJECT.uid, ...SUBJECT.name.split(' '), POSITION.lat, POSITION.lng, HOME.name, HOME.lat, PHONE];
const OTHERS_NOTE = 'Words of a reporter';
const NEVER_STORED = [SUBJECT.googleId, SUBJECT.appleId];

const sandbox = await useSandbox();
const distinct = (values) => [...new Set(values)].sort();

/** Makes each of the rider's calls leave a receipt. */
function withRequestIds(rider) {
  const attempt = rider.attempt.bind(rider);
  let calls = 0;
  rider.attempt = (name, data) =>
    attempt(name, SIGNATURES[name].takesRequestId ? { requestId: `request-${++calls}`, ...data } : data);
  return rider;
}

/** The paths of the documents that hold `text` in their path or fields. */
function holding(documents, text) {
  const needle = String(text).toLowerCase();
  const found = documents.filter(({ path, fields }) => JSON.stringify([path, fields]).toLowerCase().includes(needle));
  return found.map(({ path }) => path);
}

async function useGroups(subject, friend) {
  const { uid } = subject;
  const create = async (owner, fields) => (await owner.createGroup(fields)).id;
  const [given, removedFrom] = [await create(subject), await create(friend)];
  await appoint(subject, friend, { groupId: given });
  const { offer } = await subject.call('offer-transfer', { groupId: given, toUid: friend.uid });
  await friend.call('accept-transfer', { offerId: offer.id });
  await friend.call('offer-transfer', { groupId: given, toUid: uid });
  await subject.call('join-group', { groupId: removedFrom });
  await friend.call('remove-member', { groupId: removedFrom, uid });
  await subject.call('join-group', { groupId: await create(friend, { settings: { requireApproval: true } }) });
  const stranger = await sandbox.free();
  await stranger.call('join-group', { groupId: given });
  await subject.call('remove-member', { groupId: given, uid: stranger.uid });
  await subject.call('update-group', { groupId: given, description: 'Sunday rides' });
  return given;
}

async function useRides(subject, friend, groupId) {
  const rideId = (await subject.createRide({ startsIn: 20 * DAY, groupId })).id;
  await appoint(subject, friend, { rideId });
  await subject.call('update-ride', { rideId, title: 'Dawn run' });
  const { offer } = await subject.call('offer-transfer', { rideId, toUid: friend.uid });
  await friend.call('accept-transfer', { offerId: offer.id });
  await subject.call('delete-ride', { rideId: (await subject.createRide()).id });
  await subject.rsvp((await friend.createRide({ startsIn: 20 * DAY })).id, 'no');
  for (const owner of [subject, friend]) {
    const ridden = (await owner.createRide()).id;
    for (const rider of [subject, friend]) {
      const sessionId = (await rider.rsvpAndStart(ridden)).session.id;
      const position = rider === subject ? POSITION : { lat: PLACE.lat, lng: PLACE.lng };
      await rider.call('sync-session', { sessionId, position });
      await rider.call('join-intercom', { sessionId });
    }
  }
}

async function useTheRest(subject, friend) {
  await phone(subject, PHONE);
  await subject.call('open-app');
  await subject.call('update-profile', { shareLocation: true });
  await subject.call('add-favorite', { place: HOME });
  await subject.list('search-users', { query: 'test' });
  await subject.call('send-buddy-request', { uid: friend.uid });
  await friend.call('accept-buddy-request', { uid: subject.uid });
  await subject.call('send-buddy-request', { uid: (await sandbox.free()).uid });
  await withRequestIds(await sandbox.free()).call('send-buddy-request', { uid: subject.uid });
  await withRequestIds(await sandbox.operator(subject.uid)).call('set-account-status', {
    uid: (await sandbox.free()).uid,
    status: 'banned',
    requestId: 'as-operator',
  });
}

async function useSafety(subject, friend) {
  const { uid } = subject;
  const other = withRequestIds(await sandbox.subscriber());
  const guarded = { startsIn: 20 * DAY, settings: { requireApproval: true } };
  const [barredFrom, groupId] = [(await other.createRide(guarded)).id, (await other.createGroup()).id];
  for (const rideId of [barredFrom, (await friend.createRide(guarded)).id]) await subject.rsvp(rideId);
  await other.call('decide-rsvp', { rideId: barredFrom, uid, approve: false });
  await other.call('remove-member', { groupId, uid, bar: true });
  const own = (await subject.createGroup()).id;
  for (const about of [{ uid }, { groupId: own }])
    await other.call('report', { ...about, reason: 'spam', note: OTHERS_NOTE });
  await subject.call('report', { uid: other.uid, reason: 'other' });
  await other.call('block-user', { uid });
  await subject.call('block-user', { uid: (await sandbox.free()).uid });
}

async function assertExportIsWhole(subject, documents) {
  const items = await subject.list('export-account');
  assert.deepEqual(distinct(items.map(({ kind }) => kind)), Object.values(EXPORTED_AS).sort());
  assert.deepEqual(await subject.list('export-account', { pageSize: 7 }), items);
  assert.equal(items.filter(({ kind }) => kind === 'block').length, 1);
  const text = JSON.stringify(items);
  for (const own of PERSONAL.filter((value) => value !== PHONE)) assert.ok(text.includes(own), `${own} is exported`);
  const { ledgerKeys } = documents.find(({ path }) => path === `users/${subject.uid}`).fields;
  const keys = ledgerKeys.arrayValue.values.map(({ stringValue }) => stringValue);
  for (const secret of [PHONE, OTHERS_NOTE, ...keys]) assert.ok(!text.includes(secret), `${secret} is kept back`);
}

test('each kind of stored document is exported, or listed with a reason', () => {
  assert.deepEqual([...Object.keys(EXPORTED_AS), ...Object.keys(NOT_EXPORTED)].sort(), [...KINDS].sort());
});

test('a user who has used every feature can export it all, and leaves no name, position or UID behind', async () => {
  const [subject, friend] = [await sandbox.free(SUBJECT), await sandbox.subscriber()].map(withRequestIds);
  await phone(friend);
  await sandbox.spendSlots(subject, 1);
  for (const store of STORES) {
    await subject.call('register-purchase', { store, token: (await send(subject, 'purchase', { store })).token });
  }
  // With these down, jobs that name the user are still waiting when the purge comes.
  await sandbox.control('outage', { service: 'livekit', down: true });
  await duringOutage(sandbox, { service: 'fcm' }, async () => {
    await useRides(subject, friend, await useGroups(subject, friend));
    await useTheRest(subject, friend);
    await useSafety(subject, friend);
    for (const store of STORES) await lapse(subject, store);
    await send(subject, 'renew', { store: 'revenuecat' });
    const before = await sandbox.documents();
    for (const text of PERSONAL) assert.notDeepEqual(holding(before, text), [], `the scan can find ${text}`);
    const toPurge = KINDS.filter((kind) => !NOT_PURGED[kind]).sort();
    assert.deepEqual(distinct(holding(before, subject.uid).map(kindOf)), toPurge, 'the user is in every kind');
    await assertExportIsWhole(subject, before);

    const operator = withRequestIds(await sandbox.operator());
    await operator.call('set-account-status', { uid: subject.uid, status: 'banned', note: SUBJECT.name });
    await subject.call('request-account-deletion');
    await (await timeline(sandbox)).sweepAt(7 * DAY);
  });

  const left = await sandbox.documents();
  for (const text of [...PERSONAL, ...NEVER_STORED]) assert.deepEqual(holding(left, text), [], String(text));
  await send(subject, 'expire', { store: 'revenuecat' });
  await (await timeline(sandbox)).sweepAt(40 * DAY);
  assert.deepEqual(holding(await sandbox.documents(), SUBJECT.uid), []);
});
