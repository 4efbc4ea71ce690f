import assert from 'node:assert/strict';
import { test } from 'node:test';
import { UNKNOWN_ID, assertFields, hostedRide, offer, refusesField } from '../../support/calls.js';
import { useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();

/** Has `count` rides offered to the rider, a second apart. Gives the offers' ids, newest first. */
async function notify(rider, count = 1) {
  const ids = [];
  while (ids.length < count) {
    const { owner, rideId } = await hostedRide(sandbox, [rider]);
    ids.unshift((await offer(owner, rideId, rider)).id);
    await sandbox.advance(1);
  }
  await sandbox.sweep();
  return ids;
}

const offerIds = (notices) => notices.map((notice) => notice.offerId);
const pushCount = async (token) => (await sandbox.control('pushes', { token })).items.length;

test('the inbox pages newest first, and a notice arriving meanwhile shifts nothing', async () => {
  const rider = await sandbox.free();
  assert.deepEqual(await rider.call('list-notifications'), { items: [], nextPageToken: null });
  const ids = await notify(rider, 4);
  const first = await rider.call('list-notifications', { pageSize: 2 });
  assertFields(first.items[0], { kind: 'transfer_offered', read: false });
  await notify(rider);
  const second = await rider.call('list-notifications', { pageSize: 2, pageToken: first.nextPageToken });
  assert.deepEqual([offerIds(first.items), offerIds(second.items)], [ids.slice(0, 2), ids.slice(2)]);
  assert.equal(second.nextPageToken, null);
});

test("marking read touches only the named notices in the caller's own inbox", async () => {
  const [rider, other] = [await sandbox.free(), await sandbox.free()];
  await notify(rider, 2);
  const [newer, older] = await rider.notices();
  await other.attempt('mark-notifications-read', { ids: [newer.id] });
  for (let round = 0; round < 2; round++)
    await rider.call('mark-notifications-read', { ids: [older.id, older.id, UNKNOWN_ID] });
  assert.deepEqual(await rider.notices(), [newer, { ...older, read: true }]);
  assert.deepEqual(await other.notices(), []);
});

test('a page token works only for the list and the caller that it was given to', async () => {
  const [rider, other] = [await sandbox.free(), await sandbox.free()];
  await notify(rider, 2);
  const { nextPageToken: pageToken } = await rider.call('list-notifications', { pageSize: 1 });
  await refusesField(other, 'list-notifications', { pageToken }, 'pageToken');
  await refusesField(rider, 'list-rides', { pageToken }, 'pageToken');
  const encoded = (text) => Buffer.from(text).toString('base64url');
  for (const forged of [
    '?!',
    pageToken.slice(0, -6),
    pageToken.slice(3),
    encoded('["../../users/x"]'),
    encoded('{}'),
    5,
  ]) {
    await refusesField(rider, 'list-notifications', { pageToken: forged }, 'pageToken');
  }
});

test('a page holds 1 to 200 items', async () => {
  const rider = await sandbox.free();
  for (const pageSize of [0, -1, 201, 1.5]) await refusesField(rider, 'list-notifications', { pageSize }, 'pageSize');
  for (const pageSize of [1, 200]) await rider.call('list-notifications', { pageSize });
});

test('each registered device is pushed to once, until it is unregistered', async () => {
  const rider = await sandbox.free();
  const [phone, tablet] = ['phone:APA91b/x-y_z', 'tablet'];
  for (const token of [phone, phone, tablet]) await rider.call('register-device', { token });
  await notify(rider);
  await rider.call('unregister-device', { token: tablet });
  await notify(rider);
  assert.deepEqual([await pushCount(phone), await pushCount(tablet)], [2, 1]);
});

test("a device that changes hands stops getting its former user's pushes", async () => {
  const [former, present] = [await sandbox.free(), await sandbox.free()];
  const token = 'shared-phone';
  for (const rider of [former, present]) await rider.call('register-device', { token });
  await notify(former);
  assert.equal(await pushCount(token), 0);
  await former.call('unregister-device', { token });
  await notify(present);
  assert.equal(await pushCount(token), 1);
});
