// What support sees of an account, and what it can mend.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as life from '../../support/billing.js';
import { REVENUECAT, requestsTo } from '../../support/stand-ins.js';

const { STORES, assertFree, assertUnbroken, duringOutage, send, withhold } = life;
const sandbox = await life.useSandbox();
const operator = await sandbox.operator();
const inspect = ({ uid }, refresh) => operator.call('inspect-account', { uid, refresh });
const inspections = async ({ uid }) =>
  (await operator.list('list-audit-events', { uid })).filter(({ kind }) => kind === 'inspected');

test('only an operator inspects, and only an account that exists', async () => {
  const rider = await sandbox.subscriber();
  assert.equal((await rider.attempt('inspect-account', { uid: rider.uid })).status, 403);
  assert.deepEqual(await inspections(rider), []);
  for (const refresh of [false, true])
    await operator.refused('inspect-account', { uid: 'nobody', refresh }, 'NOT_FOUND');
  await operator.refused('inspect-account', { uid: rider.uid, refresh: 'yes' }, 'INVALID_ARGUMENT');
});

test('each use is in the audit trail once, with who did it', async () => {
  const rider = await sandbox.subscriber();
  for (const refresh of [false, true]) await inspect(rider, refresh);
  assert.deepEqual(
    (await inspections(rider)).map(({ by }) => by),
    [operator.uid, operator.uid],
  );
});

for (const store of STORES) {
  test(`${store}: it shows the account, the subscription and what is owned, and asks no store`, async () => {
    const { owner, groupId, rideId } = await life.club(sandbox, { store });
    let seen;
    assert.equal(await requestsTo(sandbox, store, async () => (seen = await inspect(owner))), 0);
    assert.equal(seen.account.role, 'subscriber');
    assert.deepEqual(
      seen.subscriptions.map((record) => [record.store, record.givesAccess]),
      [[store, true]],
    );
    assert.deepEqual(
      [...seen.groups, ...seen.rides].map(({ id }) => id),
      [groupId, rideId],
    );
  });

  test(`${store}: refresh reports an outage with no token in it, and afterwards mends a lost recovery`, async () => {
    const rider = await sandbox.subscriber({ store });
    await send(rider, 'hold', { store });
    const { token } = await withhold(rider, 'renew', { store });
    const failed = await duringOutage(sandbox, { service: store }, () => inspect(rider, true));
    assert.deepEqual([failed.account.role, failed.failures.map((failure) => failure.store)], ['free_premium', [store]]);
    const mended = await inspect(rider, true);
    assert.deepEqual([mended.account.role, mended.account.lapse, mended.failures], ['subscriber', null, []]);
    assert.equal((await rider.account()).role, 'subscriber');
    const shown = JSON.stringify([failed, mended, await operator.list('list-audit-events', { uid: rider.uid })]);
    assert.ok(!token || !shown.includes(token));
    assert.doesNotMatch(shown, /sandbox\.[0-9a-f]{32}|\b20{10}\d{5}\b/);
  });
}

test('refresh finds a RevenueCat purchase that we never heard of, while another store is down', async () => {
  const rider = await sandbox.subscriber({ store: 'apple' });
  await send(rider, 'hold', { store: 'apple' });
  await withhold(rider, 'purchase', REVENUECAT);
  const { account, failures } = await duringOutage(sandbox, { service: 'apple' }, () => inspect(rider, true));
  assert.deepEqual([account.role, failures.length], ['subscriber', 1]);
});

for (const store of STORES) {
  for (const [options, why] of [
    [{ test: true }, /test/i],
    [{ productId: 'stickers' }, /product/i],
  ]) {
    test(`${store}: it says why a purchase with ${JSON.stringify(options)} gives nothing`, async () => {
      const rider = await sandbox.free();
      await send(rider, 'purchase', { store, ...options });
      await assertFree(rider);
      const { subscriptions } = await inspect(rider, true);
      assert.ok(
        subscriptions.some((record) => record.store === store && !record.givesAccess && why.test(record.why)),
        JSON.stringify(subscriptions),
      );
    });
  }
}

test('refresh takes nothing from a subscriber whose store is down', async () => {
  const rider = await sandbox.subscriber();
  await duringOutage(sandbox, { service: 'google', status: 403 }, () => inspect(rider, true));
  await assertUnbroken(rider);
});
