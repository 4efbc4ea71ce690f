// What support sees of an account, and what it can mend.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as life from '../../support/billing.js';
import { DAY } from '../../support/sandbox.js';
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

const LOOK_UPS = {
  refresh: (rider) => inspect(rider, true),
  'a webhook': (rider, store) => send(rider, 'renew', { store }),
  'its own register-purchase': (rider, store, token) => rider.call('register-purchase', { store, token }),
};
for (const store of STORES) {
  for (const [cause, lookUp] of Object.entries(LOOK_UPS)) {
    test(`${store}: past the deletion grace, the role agrees with the subscriptions after ${cause}`, async () => {
      const rider = await sandbox.free();
      const { token } = await send(rider, 'purchase', { store });
      const shown = async () => {
        const { account, subscriptions } = await inspect(rider);
        const records = subscriptions.filter((record) => record.store === store);
        return [account.role, account.subscription?.store, records.map((record) => record.givesAccess)];
      };
      const subscribed = ['subscriber', store, [true]];
      await rider.call('request-account-deletion');
      await sandbox.advance(7 * DAY - 1);
      await lookUp(rider, store, token ?? undefined);
      await sandbox.advance(1);
      assert.deepEqual(await shown(), subscribed);
      await lookUp(rider, store, token ?? undefined);
      // RevenueCat's record is the UID's own, so it stays until the purge.
      assert.deepEqual(await shown(), store === 'revenuecat' ? subscribed : ['free_premium', undefined, []]);
    });
  }
}

test('past the deletion grace, the answer to a refresh already shows what it released, and nothing else', async () => {
  const rider = await sandbox.subscriber({ store: 'apple' });
  await send(rider, 'purchase', { store: 'google', days: 20 });
  await rider.call('request-account-deletion');
  await sandbox.advance(7 * DAY);
  const { account, subscriptions } = await duringOutage(sandbox, { service: 'google' }, () => inspect(rider, true));
  assert.deepEqual(
    [account.role, account.subscription.store, subscriptions.map(({ store }) => store)],
    ['subscriber', 'google', ['google']],
  );
});
