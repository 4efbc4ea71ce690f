// Which notices are pushed, and what happens when FCM fails.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { DELETION, FREEZE, club, lapse, phone, send, timeline } from '../../support/billing.js';
import { DAY, HOUR, MINUTE, useSandbox } from '../../support/sandbox.js';
import { duringOutage } from '../../support/stage.js';

const sandbox = await useSandbox();
const kindsOf = async (rider) => (await rider.notices()).map(({ kind }) => kind).sort();
const BUDDY = ['buddy_requested'];

/** Gives the rider a notice that is to be pushed. */
async function nudge(rider) {
  await (await sandbox.free()).call('send-buddy-request', { uid: rider.uid });
  await sandbox.sweep();
}

async function riderWithPhone() {
  const rider = await sandbox.free();
  return { rider, ...(await phone(rider)), time: await timeline(sandbox) };
}

test('nothing that a subscription change causes is pushed, and all of it is in the inbox', async () => {
  const { owner, admin, member, groupId, rideId } = await club(sandbox, { slots: 0 });
  await owner.call('offer-transfer', { groupId, toUid: admin.uid });
  await sandbox.sweep();
  const riders = [owner, admin, member];
  const phones = await Promise.all(riders.map((rider) => phone(rider)));
  const first = await lapse(owner);
  await sandbox.sweep();
  await lapse(admin);
  await first.sweepAt(FREEZE);
  await send(owner, 'renew');
  const second = await lapse(owner);
  await second.sweepAt(FREEZE);
  await second.sweepAt(DELETION);
  assert.deepEqual(await Promise.all(phones.map(({ pushed }) => pushed())), [[], [], []]);
  const kinds = new Set((await Promise.all(riders.map(kindsOf))).flat());
  const caused = ['subscription_lapsed', 'handoff_started', 'admin_revoked', 'admin_lost', 'transfer_cancelled'];
  for (const kind of [...caused, 'asset_frozen', 'asset_restored', 'asset_deleted']) assert.ok(kinds.has(kind), kind);
  await member.refused('get-ride', { rideId }, 'NOT_FOUND');
});

test('an offer that expires because its ride is due for deletion on day 30 is not pushed either', async () => {
  const { owner, member, rideId } = await club(sandbox, { slots: 0 });
  const time = await lapse(owner);
  await time.sweepAt(DELETION - DAY);
  await owner.call('offer-transfer', { rideId, toUid: member.uid });
  await sandbox.sweep();
  const phones = [await phone(owner), await phone(member)];
  await time.sweepAt(DELETION);
  assert.equal((await owner.notices('transfer_expired')).length, 1);
  assert.deepEqual(await member.notices('transfer_cancelled'), []);
  assert.deepEqual(await Promise.all(phones.map(({ pushed }) => pushed())), [[], []]);
});

test('every other notice is both in the inbox and pushed, once', async () => {
  const [owner, rider] = [await sandbox.subscriber(), await sandbox.subscriber()];
  const phones = new Map([
    [owner, await phone(owner)],
    [rider, await phone(rider)],
  ]);
  const { uid } = rider;
  const groupId = (await owner.createGroup({ settings: { requireApproval: true } })).id;
  const rideId = (await owner.createRide({ startsIn: 20 * DAY })).id;
  const offer = async () => ({ offerId: (await owner.call('offer-transfer', { rideId, toUid: uid })).offer.id });
  await rider.call('send-buddy-request', { uid: owner.uid });
  await owner.call('accept-buddy-request', { uid });
  await rider.call('join-group', { groupId });
  await owner.call('decide-join-request', { groupId, uid, approve: true });
  for (const admin of [true, false]) await owner.call('set-group-admin', { groupId, uid, admin });
  await owner.call('remove-member', { groupId, uid });
  await rider.rsvp(rideId);
  await owner.call('update-ride', { rideId, title: 'Dawn run' });
  await rider.call('decline-transfer', await offer());
  await owner.call('cancel-transfer', await offer());
  await offer();
  await (await timeline(sandbox)).sweepAt(7 * DAY);
  await rider.call('accept-transfer', await offer());
  await rider.call('delete-ride', { rideId });
  await sandbox.sweep();
  const expected = new Map([
    [owner, 'asset_deleted buddy_requested join_requested transfer_accepted transfer_declined transfer_expired'],
    [
      rider,
      'admin_granted admin_revoked buddy_accepted join_approved member_removed ride_updated transfer_cancelled' +
        ' transfer_offered'.repeat(4),
    ],
  ]);
  for (const [reader, kinds] of expected) {
    assert.deepEqual(await kindsOf(reader), kinds.split(' '));
    assert.deepEqual((await phones.get(reader).pushed()).sort(), kinds.split(' '));
  }
});

for (const status of [500, 503, 429]) {
  test(`after a ${status} from FCM the token is kept and the push is sent once, later`, async () => {
    const { rider, pushed, time } = await riderWithPhone();
    await duringOutage(sandbox, { service: 'fcm', status }, () => nudge(rider));
    assert.deepEqual([await kindsOf(rider), await pushed()], [BUDDY, []]);
    await time.sweepAt(HOUR);
    await time.sweepAt(2 * HOUR);
    assert.deepEqual(await pushed(), BUDDY);
  });
}

test('a retry waits for as long as Retry-After asks', async () => {
  const { rider, pushed, time } = await riderWithPhone();
  await duringOutage(sandbox, { service: 'fcm', status: 429, retryAfter: 10 * MINUTE }, () => nudge(rider));
  await time.sweepAt(10 * MINUTE - 1);
  assert.deepEqual(await pushed(), []);
  await time.sweepAt(10 * MINUTE + 1);
  assert.deepEqual(await pushed(), BUDDY);
});

test('a dead token is dropped, and the other phone gets every push', async () => {
  const { rider, token, pushed } = await riderWithPhone();
  const other = await phone(rider, `${token}-tablet`);
  await sandbox.control('device', { token, dead: true });
  await nudge(rider);
  await sandbox.control('device', { token, dead: false });
  await nudge(rider);
  assert.deepEqual([await pushed(), await other.pushed()], [[], [...BUDDY, ...BUDDY]]);
});

test('a phone gets pushes for its latest user only, and none once unregistered', async () => {
  const { rider, token, pushed } = await riderWithPhone();
  const next = await sandbox.free();
  await phone(next, token);
  await rider.call('unregister-device', { token });
  await nudge(rider);
  assert.deepEqual(await pushed(), []);
  await nudge(next);
  await next.call('unregister-device', { token });
  await nudge(next);
  assert.deepEqual(await pushed(), BUDDY);
});

test('the inbox is newest first, and only its reader marks a notice read', async () => {
  const [rider, other] = [await sandbox.free(), await sandbox.free()];
  const time = await timeline(sandbox);
  await nudge(rider);
  await time.at(1);
  await nudge(rider);
  const [newer, older] = await rider.notices();
  assert.deepEqual([newer.createdAt, older.createdAt].map(Date.parse), [1, 0].map(time.millis));
  await other.attempt('mark-notifications-read', { ids: [newer.id] });
  await rider.call('mark-notifications-read', { ids: [older.id] });
  assert.deepEqual(await rider.notices(), [newer, { ...older, read: true }]);
});
