// The limits on one user. The clock stands still, so nothing refills unless a test moves it.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { phone } from '../../support/billing.js';
import { assertRefusal, hostedRide, refuses, several, stop, sync, tally } from '../../support/calls.js';
import { crowdOf } from '../../support/crowd.js';
import { HOUR, PLACE, startFunctions, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();

async function inTurn(count, act) {
  const answers = [];
  while (answers.length < count) answers.push(await act(answers.length));
  return answers;
}

async function rested(rider) {
  await sandbox.advance(HOUR);
  return rider;
}

const rename = (rider, url) => (n) => rider.attempt('update-profile', { name: `Name ${n}` }, url);

test('200 changes at once, then one a second; reads, a repeat and stop-ride go on', async () => {
  const rider = await sandbox.free();
  const { session } = await rider.rsvpAndStart((await hostedRide(sandbox)).rideId);
  await rested(rider);
  const first = await rider.call('register-device', { token: 'phone', requestId: 'once' });
  assert.deepEqual(tally(await several(230, rename(rider))), { ok: 199, RATE_LIMITED: 31 });
  await refuses(rider, 'update-profile', { noSuchField: 1 }, 'RATE_LIMITED');
  assert.equal((await rename(rider)(0)).retryAfterSeconds, 1);
  assert.deepEqual(await rider.call('register-device', { token: 'phone', requestId: 'once' }), first);
  await sync(rider, session, { position: { lat: 1, lng: 2 } });
  await stop(rider, session);
  await sandbox.advance(3);
  assert.deepEqual(tally(await inTurn(5, (n) => rename(rider)(-1 - n))), { ok: 3, RATE_LIMITED: 2 });
});

test("the count of changes holds across instances, and a store's event does not reset it", async () => {
  const other = await useSandbox({
    firestore: sandbox.firestoreHost,
    project: sandbox.projectId,
    settings: await sandbox.control('settings'),
  });
  const rider = await rested(await sandbox.subscriber());
  await other.control('clock', { to: await sandbox.now() });
  const urls = [sandbox.url, other.url];
  const add = (n) => rider.attempt('register-device', { token: `phone-${n}` }, urls[n % 2]);
  assert.deepEqual(tally(await several(220, add)), { ok: 200, RATE_LIMITED: 20 });
  await rider.subscription('cancel');
  assertRefusal(await add(999), 'RATE_LIMITED');
});

test('600 other calls at once, then 10 a second, and the status is reported first', async () => {
  const rider = await rested(await sandbox.free());
  assert.deepEqual(tally(await several(620, () => rider.attempt('get-account'))), { ok: 600, RATE_LIMITED: 20 });
  await rider.call('update-profile', { name: 'Still can' });
  await sandbox.advance(1);
  assert.deepEqual(tally(await several(12, () => rider.attempt('list-groups'))), { ok: 10, RATE_LIMITED: 2 });
  await rider.call('request-account-deletion');
  await rider.refused('list-groups', {}, 'PENDING_DELETION');
});

test('changes that are refused or change nothing are limited too', async () => {
  const [idle, refused] = [await sandbox.free(), await rested(await sandbox.free())];
  assert.deepEqual(tally(await inTurn(205, () => idle.attempt('open-app'))), { ok: 200, RATE_LIMITED: 5 });
  const guess = () => refused.attempt('join-group', { groupId: 'guess' });
  assert.deepEqual(tally(await inTurn(605, guess)), { NOT_FOUND: 600, RATE_LIMITED: 5 });
});

test('an owner who approves 100 requests in a row meets no limit, and an operator has none', async () => {
  const [owner, operator] = [await sandbox.subscriber(), await sandbox.operator()];
  const groupId = (await owner.createGroup({ settings: { requireApproval: true } })).id;
  const { pushed } = await phone(owner);
  const askers = await crowdOf(sandbox, 100);
  for (const asker of askers) await asker.call('join-group', { groupId });
  for (const { uid } of askers) await owner.call('decide-join-request', { groupId, uid, approve: true });
  assert.equal((await pushed()).length, 100);
  const toggle = (n) =>
    operator.attempt('set-account-status', { uid: askers[0].uid, status: n % 2 ? 'active' : 'banned' });
  assert.deepEqual(tally(await inTurn(210, toggle)), { ok: 210 });
});

test('a banned user with made-up tokens causes 30 look-ups an hour', async () => {
  const rider = await sandbox.free();
  await (await sandbox.operator()).call('set-account-status', { uid: rider.uid, status: 'banned' });
  const present = (n) => rider.attempt('register-purchase', { store: 'google', token: `made-up-${n}` });
  const answers = await several(100, present);
  assert.deepEqual(tally(answers), { INVALID_ARGUMENT: 30, RATE_LIMITED: 70 });
  assert.equal(answers.find(({ status }) => status === 429).retryAfterSeconds, HOUR);
  await sandbox.advance(HOUR);
  assertRefusal(await present(0), 'INVALID_ARGUMENT');
});

test('after 300 look-ups at Places in an hour, the last verdict stands', async () => {
  const rider = await sandbox.free();
  const place = (n) => ({ place: { ...PLACE, placeId: `place-${n}` } });
  for (let n = 0; n < 100; n++) await rider.call('add-favorite', place(n));
  const offered = async () => (await rider.list('list-favorites', { forPicker: true })).length;
  await sandbox.control('place', { placeId: 'place-0', valid: false });
  assert.deepEqual([await offered(), await offered(), await offered()], [99, 99, 99]);
  await sandbox.control('place', { placeId: 'place-1', valid: false });
  assert.equal(await offered(), 99);
  await rider.refused('add-favorite', place(0), 'STALE_FAVORITE');
  await sandbox.advance(HOUR);
  assert.equal(await offered(), 98);
});

test('repeating one request, offer, grant or update pushes 10 times an hour, and every notice is kept', async () => {
  const [owner, admin, asker] = [await sandbox.subscriber(), await sandbox.subscriber(), await sandbox.free()];
  const groupId = (await owner.createGroup()).id;
  const rideId = (await owner.createRide({ startsIn: 9 * HOUR })).id;
  await admin.call('join-group', { groupId });
  await admin.rsvp(rideId);
  await owner.call('set-group-admin', { groupId, uid: admin.uid, admin: true });
  await owner.call('update-group', { groupId, settings: { requireApproval: true } });
  const phones = [await phone(owner), await phone(admin)];
  const pushes = (kinds) =>
    Promise.all(phones.map(async ({ pushed }) => (await pushed()).filter((kind) => kinds.test(kind)).length));
  const ask = () => asker.call('join-group', { groupId }).then(() => asker.call('cancel-join-request', { groupId }));
  await inTurn(14, async (n) => {
    await ask();
    const { offer } = await owner.call('offer-transfer', { rideId, toUid: admin.uid });
    await owner.call('cancel-transfer', { offerId: offer.id });
    await owner.call('set-ride-admin', { rideId, uid: admin.uid, admin: n % 2 === 0 });
    await owner.call('update-ride', { rideId, title: `Title ${n}` });
  });
  await sandbox.sweep();
  assert.deepEqual(await pushes(/^join/), [10, 10]);
  for (const kinds of [/^transfer/, /^admin/, /^ride/]) assert.deepEqual(await pushes(kinds), [0, 10]);
  assert.equal((await admin.notices('join_requested')).length, 14);
  await sandbox.advance(HOUR);
  await ask();
  assert.deepEqual(await pushes(/^join/), [11, 11]);
});

test('100 people who ask to join and then for deletion leave the queue empty', async () => {
  const owner = await sandbox.subscriber();
  const groupId = (await owner.createGroup({ settings: { requireApproval: true } })).id;
  const [banned, ...leavers] = await crowdOf(sandbox, 100);
  await Promise.all([banned, ...leavers].map((asker) => asker.call('join-group', { groupId })));
  await Promise.all(leavers.map((leaver) => leaver.call('request-account-deletion')));
  await (await sandbox.operator()).call('set-account-status', { uid: banned.uid, status: 'banned' });
  await sandbox.sweep();
  assert.deepEqual(await owner.list('list-join-requests', { groupId }), []);
  const newcomers = await crowdOf(sandbox, 100);
  assert.deepEqual(tally(await Promise.all(newcomers.map((asker) => asker.attempt('join-group', { groupId })))), {
    ok: 100,
  });
});

test('a setting scales the rates, and one that makes no sense is refused', async () => {
  const scaled = await useSandbox({ settings: { RATE_LIMIT_SCALE: '0.1' } });
  const answers = await inTurn(25, rename(await scaled.free()));
  // Making the account took two.
  assert.deepEqual([tally(answers), answers.at(-1).retryAfterSeconds], [{ ok: 18, RATE_LIMITED: 7 }, 10]);
  for (const RATE_LIMIT_SCALE of ['0', '-1', 'NaN', 'off', '1e9']) {
    await assert.rejects(
      startFunctions({ ...(await scaled.control('settings')), RATE_LIMIT_SCALE }),
      /RATE_LIMIT_SCALE must/,
    );
  }
});
