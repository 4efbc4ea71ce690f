import assert from 'node:assert/strict';
import { test } from 'node:test';
import { several, tally } from '../../support/calls.js';
import { ban, uids } from '../../support/club.js';
import { wholePages } from '../../support/pages.js';
import { DAY, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const twoRiders = () => several(2, () => sandbox.free());
const act = (verb) => (from, to) => from.call(`${verb}-buddy-request`, { uid: to.uid });
const [send, accept, decline, cancel] = ['send', 'accept', 'decline', 'cancel'].map(act);

/** What each rider's own lists say: `buddy`, `sent`, `received` or nothing. */
function standings(...riders) {
  const standing = async (rider) => {
    const [buddies, requests] = [await rider.list('list-buddies'), await rider.list('list-buddy-requests')];
    return [...buddies.map(() => 'buddy'), ...requests.map(({ direction }) => direction)].join();
  };
  return Promise.all(riders.map(standing));
}

test('a request shows to both, and accepting it makes them buddies until either removes the other', async () => {
  const [asha, ben] = [await sandbox.exhausted({ name: 'Asha' }), await sandbox.subscriber({ name: 'Ben' })];
  await send(asha, ben);
  assert.deepEqual(await standings(asha, ben), ['sent', 'received']);
  assert.equal((await ben.notices('buddy_requested'))[0].uid, asha.uid);
  await accept(ben, asha);
  assert.deepEqual(await standings(asha, ben), ['buddy', 'buddy']);
  assert.equal((await asha.notices('buddy_accepted'))[0].uid, ben.uid);
  await ben.call('update-profile', { name: 'Benoît' });
  assert.deepEqual(await asha.list('list-buddies'), [{ uid: ben.uid, name: 'Benoît' }]);
  await ben.call('remove-buddy', { uid: asha.uid });
  assert.deepEqual(await standings(asha, ben), ['', '']);
  await asha.refused('remove-buddy', { uid: ben.uid }, 'NOT_FOUND');
});

test('only the recipient answers a request, and only its sender cancels it', async () => {
  const [asha, ben] = await twoRiders();
  await send(asha, ben);
  for (const name of ['accept-buddy-request', 'decline-buddy-request', 'remove-buddy']) {
    await asha.refused(name, { uid: ben.uid }, 'NOT_FOUND');
  }
  await ben.refused('cancel-buddy-request', { uid: asha.uid }, 'NOT_FOUND');
  await (await sandbox.free()).refused('accept-buddy-request', { uid: asha.uid }, 'NOT_FOUND');
  assert.deepEqual(await standings(asha, ben), ['sent', 'received']);
});

test('one user sends another 3 requests in all, however they end and however long ago', async () => {
  const [asha, ben] = await twoRiders();
  for (const end of [() => decline(ben, asha), () => cancel(asha, ben), () => sandbox.advance(400 * DAY)]) {
    await send(asha, ben);
    await end();
    assert.deepEqual(await standings(asha, ben), ['', '']);
    await ben.refused('accept-buddy-request', { uid: asha.uid }, 'NOT_FOUND');
  }
  await sandbox.sweep();
  await asha.refused('send-buddy-request', { uid: ben.uid }, 'RATE_LIMITED');
  await send(asha, await sandbox.free());
  await send(ben, asha);
  await accept(asha, ben);
  await ben.call('remove-buddy', { uid: asha.uid });
  await asha.refused('send-buddy-request', { uid: ben.uid }, 'RATE_LIMITED');
});

test('repeating an open request neither notifies again nor counts', async () => {
  const [asha, ben] = await twoRiders();
  await several(5, () => send(asha, ben));
  assert.equal((await ben.notices('buddy_requested')).length, 1);
  await cancel(asha, ben);
  await send(asha, ben);
  assert.deepEqual(await standings(asha, ben), ['sent', 'received']);
});

test('a request lasts 30 days to the second, with no sweep', async () => {
  const [[asha, ben], [chen, dev]] = await several(2, twoRiders);
  await send(asha, ben);
  await send(chen, dev);
  await sandbox.advance(30 * DAY - 1);
  assert.deepEqual(await standings(chen, dev), ['sent', 'received']);
  await accept(ben, asha);
  await sandbox.advance(1);
  assert.deepEqual(await standings(chen, dev), ['', '']);
  await dev.refused('accept-buddy-request', { uid: chen.uid }, 'NOT_FOUND');
  await send(dev, chen);
  await sandbox.sweep();
  assert.deepEqual(await standings(asha, ben, chen, dev), ['buddy', 'buddy', 'received', 'sent']);
});

test('requests that cross at once make one friendship', async () => {
  for (const [asha, ben] of await several(6, twoRiders)) {
    await Promise.all([send(asha, ben), send(ben, asha)]);
    assert.deepEqual(await standings(asha, ben), ['buddy', 'buddy']);
  }
});

test('of an acceptance and a cancellation at once, exactly one wins', async () => {
  const [asha, ben] = await twoRiders();
  await send(asha, ben);
  const answers = await Promise.all([
    ben.attempt('accept-buddy-request', { uid: asha.uid }),
    asha.attempt('cancel-buddy-request', { uid: ben.uid }),
  ]);
  assert.deepEqual(tally(answers), { ok: 1, NOT_FOUND: 1 });
  assert.deepEqual(await standings(asha, ben), answers[0].result ? ['buddy', 'buddy'] : ['', '']);
});

test('a request goes only to another active user', async () => {
  const [asha, banned, deleting] = await several(3, () => sandbox.free());
  const onboarding = await sandbox.signIn();
  await onboarding.call('create-account');
  await ban(sandbox, banned);
  await deleting.call('request-account-deletion');
  for (const [{ uid }, reason] of [
    [asha, 'INVALID_ARGUMENT'],
    [{ uid: 'no/body' }, 'NOT_FOUND'],
    [deleting, 'NOT_FOUND'],
    [banned, 'RECIPIENT_NOT_ELIGIBLE'],
    [onboarding, 'RECIPIENT_NOT_ELIGIBLE'],
  ]) {
    await asha.refused('send-buddy-request', { uid }, reason);
  }
  assert.deepEqual(await standings(asha), ['']);
});

test('buddies and requests page whole though one rider has both', async () => {
  const asha = await sandbox.free();
  const others = await several(10, () => sandbox.free());
  for (const other of others) await send(asha, other);
  for (const other of others.slice(0, 5)) await accept(other, asha);
  assert.deepEqual(uids(await wholePages(asha, 'list-buddies', {}, 2)), uids(others.slice(0, 5)));
  assert.deepEqual(uids(await wholePages(asha, 'list-buddy-requests', {}, 2)), uids(others.slice(5)));
});
