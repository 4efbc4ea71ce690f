// Late, repeated, failed and misleading store events.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { dump } from '../../support/database.js';
import { DAY, HOUR } from '../../support/sandbox.js';
import {
  DELETION,
  STORES,
  assertFree,
  assertLapsed,
  assertUnbroken,
  duringOutage,
  lapse,
  groupOwner,
  send,
  sight,
  timeline,
  useSandbox,
  withhold,
} from '../../support/billing.js';

const sandbox = await useSandbox();

async function deliverAll(events) {
  for (const { webhook } of events) assert.equal(await sandbox.deliver(webhook), 200);
}

async function assertSentAgain({ webhook }) {
  assert.match(String(await sandbox.deliver(webhook)), /^5\d\d$/);
}

for (const store of STORES) {
  describe(store, () => {
    for (const status of [500, 403, 200]) {
      test(`a look-up that gets a ${status} and no state stores only a job, and the retry succeeds`, async () => {
        const rider = await sandbox.subscriber({ store });
        const expiry = await withhold(rider, 'expire', { store });
        const before = await dump(sandbox);
        const { writes } = await duringOutage(sandbox, { service: store, status }, () =>
          sandbox.cost(() => assertSentAgain(expiry)),
        );
        const added = Object.entries(await dump(sandbox)).filter(([path]) => !(path in before));
        assert.deepEqual([writes, added.map(([, { task }]) => task?.kind)], [1, ['askStore']]);
        await assertUnbroken(rider);
        await deliverAll([expiry]);
        await assertLapsed(rider);
      });
    }

    test("failure, recovery and renewal in any order give the store's present state", async () => {
      for (const order of ['0120', '0211', '1022', '1200', '2010', '2101']) {
        const rider = await sandbox.subscriber({ store });
        const events = [];
        for (const event of ['hold', 'renew', 'renew']) events.push(await withhold(rider, event, { store }));
        await deliverAll([...order].map((index) => events[index]));
        await assertUnbroken(rider);
        assert.equal(Date.parse((await rider.account()).subscription.expiresAt), Date.parse(events[2].expiresAt));
      }
    });

    test('an old renewal arriving with copies of the expiry makes one lapse', async () => {
      const rider = await sandbox.subscriber({ store });
      const [renewal, expiry] = [await withhold(rider, 'renew', { store }), await withhold(rider, 'expire', { store })];
      await Promise.all([expiry, renewal, expiry].map((event) => deliverAll([event])));
      await deliverAll([renewal]);
      await assertLapsed(rider);
    });

    test('a slow look-up that found the subscription ended never overwrites a newer one', async () => {
      const rider = await sandbox.subscriber({ store });
      const expiry = await withhold(rider, 'expire', { store });
      const { slow } = await duringOutage(sandbox, { service: store, down: false, delayMillis: 3000 }, async () => {
        const { rpcs } = await sandbox.control('stats');
        const slow = sandbox.deliver(expiry.webhook);
        // The store is asked straight after the record is read, which a few round trips outlast.
        while ((await sandbox.control('stats')).rpcs === rpcs);
        for (let trip = 0; trip < 10; trip++) await rider.account();
        return { slow };
      });
      await send(rider, 'renew', { store });
      assert.equal(await slow, 200);
      await assertUnbroken(rider);
    });

    test('a refund of an earlier year leaves a subscriber', async () => {
      const rider = await sandbox.subscriber({ store });
      await send(rider, 'renew', { store });
      await send(rider, 'refund-earlier', { store });
      await assertUnbroken(rider);
    });

    test("a test purchase and its expiry do not touch a paying user's subscription", async () => {
      const rider = await sandbox.subscriber({ store });
      const before = await rider.account();
      await send(rider, 'purchase', { store, test: true, days: 1 });
      await send(rider, 'expire', { store, test: true });
      assert.deepEqual(await rider.account(), before);
    });

    test('an event for a deleted account is accepted, and no account appears', async () => {
      const rider = await sandbox.subscriber({ store });
      await rider.call('request-account-deletion');
      await (await timeline(sandbox)).sweepAt(7 * DAY);
      for (const event of ['renew', 'expire']) await send(rider, event, { store });
      await rider.refused('get-account', {}, 'NO_ACCOUNT');
      assert.ok(!JSON.stringify(await sandbox.documents()).includes(rider.uid));
    });

    test('a purchase of another product grants nothing', async () => {
      const rider = await sandbox.free();
      const { token } = await send(rider, 'purchase', { store, productId: 'sticker_pack' });
      await rider.attempt('register-purchase', { store, token });
      await assertFree(rider);
    });
  });
}

test('a look-up that times out changes nothing, and the retry succeeds', async () => {
  const riders = await Promise.all(STORES.map((store) => sandbox.subscriber({ store })));
  const cases = STORES.map(async (store, index) => {
    const expiry = await withhold(riders[index], 'expire', { store });
    await duringOutage(sandbox, { service: store, down: false, delayMillis: 60_000 }, () => assertSentAgain(expiry));
    await assertUnbroken(riders[index]);
    await deliverAll([expiry]);
    await assertLapsed(riders[index]);
  });
  await Promise.all(cases);
});

describe('Play tokens', () => {
  for (const event of ['expire', 'forget']) {
    test(`after an upgrade, the old token's ${event} event leaves a subscriber`, async () => {
      const rider = await sandbox.subscriber({ days: 10 });
      await send(rider, 'upgrade');
      await send(rider, event, { previous: true });
      await (await timeline(sandbox)).sweepAt(12 * DAY);
      await assertUnbroken(rider);
      await send(rider, 'refund');
      await assertLapsed(rider);
    });
  }

  test("the old token's event arriving before the upgrade's is no lapse", async () => {
    const rider = await sandbox.free();
    const purchase = await send(rider, 'purchase');
    await deliverAll([purchase, await withhold(rider, 'upgrade')]);
    await assertUnbroken(rider);
  });

  test("an upgrade's event arriving before the first purchase's finds its user", async () => {
    const rider = await sandbox.free();
    const purchase = await withhold(rider, 'purchase');
    await deliverAll([await withhold(rider, 'upgrade'), purchase]);
    await assertUnbroken(rider);
  });

  for (const order of ['in order', 'in reverse']) {
    test(`two upgrades whose events arrive late and ${order} are no lapse`, async () => {
      const rider = await sandbox.subscriber({ days: 10 });
      const upgrades = [await withhold(rider, 'upgrade'), await withhold(rider, 'upgrade')];
      await deliverAll(order === 'in order' ? upgrades : upgrades.reverse());
      await assertUnbroken(rider);
      await (await timeline(sandbox)).sweepAt(12 * DAY);
      await assertUnbroken(rider);
      await send(rider, 'refund');
      await assertLapsed(rider);
    });
  }

  test('subscribing again in the Play Store on day 20 is bound to the user and saves the group', async () => {
    const { owner, groupId } = await groupOwner(sandbox);
    const time = await lapse(owner);
    await time.sweepAt(20 * DAY);
    await send(owner, 'resubscribe');
    assert.equal(await sight(owner, { groupId }), 'open');
    await time.sweepAt(DELETION + 1);
    assert.equal((await owner.subscription('inspect')).acknowledged, true);
    const { expiresAt } = await send(owner, 'renew');
    assert.equal((await owner.account()).subscription.expiresAt, expiresAt);
    assert.equal(await sight(owner, { groupId }), 'open');
  });

  test('a failed acknowledgement is made later, with no help from the app', async () => {
    const rider = await duringOutage(sandbox, { service: 'google-acknowledge' }, () => sandbox.subscriber());
    await assertUnbroken(rider);
    assert.equal((await rider.subscription('inspect')).acknowledged, false);
    await (await timeline(sandbox)).sweepAt(HOUR);
    assert.equal((await rider.subscription('inspect')).acknowledged, true);
  });
});

test("RevenueCat's transfers arriving in reverse leave only the last holder a subscriber", async () => {
  const store = 'revenuecat';
  const [first, second, third] = [await sandbox.subscriber({ store }), await sandbox.free(), await sandbox.free()];
  await sandbox.advance(HOUR);
  const earlier = await withhold(first, 'transfer', { store, toUid: second.uid });
  await deliverAll([await withhold(second, 'transfer', { store, toUid: third.uid }), earlier]);
  await assertLapsed(first);
  await assertFree(second);
  await assertUnbroken(third);
});

test('a 201 from RevenueCat is no proof of a lapse', async () => {
  const rider = await sandbox.subscriber({ store: 'revenuecat' });
  const renewal = await withhold(rider, 'renew', { store: 'revenuecat' });
  await sandbox.advance(HOUR);
  await duringOutage(sandbox, { service: 'revenuecat', status: 201 }, () => assertSentAgain(renewal));
  await assertUnbroken(rider);
});
