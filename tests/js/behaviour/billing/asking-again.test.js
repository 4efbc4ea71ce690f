// The stores are asked again without being prompted: after a failure, during a lapse, and as a routine.
import assert from 'node:assert/strict';
import { beforeEach, describe, test } from 'node:test';
import { documentsIn, dump, restore } from '../../support/database.js';
import * as life from '../../support/billing.js';
import { DAY, HOUR } from '../../support/sandbox.js';
import { requestsTo, subscribersAmong, sweepDaily, watchLog } from '../../support/stand-ins.js';

const { FREEZE, STORES, assertLapsed, assertUnbroken, duringOutage, lapse, send, sight, timeline, withhold } = life;
const sandbox = await life.useSandbox({ args: ['--log'] });
const isWatch = ({ task }) => task?.kind.startsWith('watch');

// Each test passes months, in which the riders of the earlier ones would all be checked again.
beforeEach(() => restore(sandbox, {}));

for (const store of STORES) {
  describe(store, () => {
    test('a webhook that fails is applied later, though the store never sends it again', async () => {
      const [buyer, refunded] = [await sandbox.free(), await sandbox.subscriber({ store })];
      await duringOutage(sandbox, { service: store }, async () => {
        assert.ok((await buyer.subscription('purchase', { store })).webhookStatus >= 500);
        assert.ok((await refunded.subscription('refund', { store })).webhookStatus >= 500);
        await sweepDaily(sandbox, 2);
      });
      await sandbox.advance(HOUR);
      await sandbox.sweep();
      assert.deepEqual(await subscribersAmong(buyer, refunded), [buyer.uid]);
    });

    test('a refund with no webhook is found within 30 days, in a later month too', async () => {
      const { rider, time } = await life.newSubscriber(sandbox, { store });
      await time.sweepAt(30 * DAY);
      await withhold(rider, 'refund', { store });
      await time.sweepAt(60 * DAY);
      await assertLapsed(rider);
    });

    test('a card that recovers unannounced is found within a day', async () => {
      const rider = await sandbox.subscriber({ store });
      await send(rider, 'hold', { store });
      await sweepDaily(sandbox, 3);
      await withhold(rider, 'renew', { store });
      await sweepDaily(sandbox, 1);
      const { role, lapse } = await rider.account();
      assert.deepEqual([role, lapse], ['subscriber', null]);
    });

    test('a recovery just before day 7 is found by the freeze sweep, which announces nothing', async () => {
      const { owner, groupId } = await life.groupOwner(sandbox, { store });
      await send(owner, 'hold', { store });
      const time = await timeline(sandbox);
      await time.sweepAt(FREEZE - 1);
      await withhold(owner, 'renew', { store });
      await time.at(FREEZE);
      await life.cron(sandbox, 'freeze-sweep');
      assert.equal(await sight(owner, { groupId }), 'open');
      await sandbox.sweep();
      await life.assertTold(owner, 'asset_frozen', []);
    });

    test('an outage of months begins no lapse', async () => {
      const { rider, time } = await life.newSubscriber(sandbox, { store, days: 5 });
      await withhold(rider, 'renew', { store });
      await duringOutage(sandbox, { service: store }, async () => {
        for (const day of [6, 36, 100]) await time.sweepAt(day * DAY);
      });
      await time.sweepAt(101 * DAY);
      await assertUnbroken(rider);
    });
  });
}

for (const store of ['apple', 'revenuecat']) {
  test(`${store}: an erased customer is reported, and lapses 30 days past the recorded expiry`, async () => {
    const { rider, time } = await life.newSubscriber(sandbox, { store, days: 10 });
    const logged = watchLog(sandbox);
    await rider.subscription('erase', { store });
    await time.at(10 * DAY);
    assert.ok((await sandbox.sweep()).failing > 0);
    await logged(/no longer knows/);
    await time.sweepAt(40 * DAY - 1);
    assert.equal((await rider.account()).lapse, null);
    await time.sweepAt(40 * DAY + HOUR);
    await assertLapsed(rider);
  });

  test(`${store}: a lapsed owner's test purchase is answered with 200, and changes nothing`, async () => {
    const { owner } = await life.groupOwner(sandbox, { store });
    await lapse(owner, store);
    const before = await assertLapsed(owner);
    const { token } = await send(owner, 'purchase', { store, test: true });
    await owner.call('register-purchase', { store, token });
    assert.deepEqual(await assertLapsed(owner), before);
  });

  test(`${store}: the webhook of an ended subscription that the store has erased is accepted`, async () => {
    const rider = await sandbox.subscriber({ store });
    const { webhook, token } = await send(rider, 'expire', { store });
    await rider.subscription('erase', { store });
    assert.equal(await sandbox.deliver(webhook), 200);
    assert.ok((await rider.attempt('register-purchase', { store, token })).status < 500);
    await assertLapsed(rider);
  });
}

test('subscriptions bought together are each checked once in 30 days, on different days', async () => {
  await Promise.all(Array.from({ length: 24 }, () => sandbox.subscriber({ store: 'apple' })));
  const daily = [];
  for (let day = 0; day < 30; day++) daily.push(await requestsTo(sandbox, 'apple', () => sweepDaily(sandbox, 1)));
  assert.equal(
    daily.reduce((sum, count) => sum + count),
    24,
  );
  assert.ok(daily.filter(Boolean).length >= 4, `${daily}`);
});

test('one run takes 500 routine checks at most, and they do not hold up an expiry', async () => {
  const rider = await sandbox.subscriber({ days: 40 });
  await sandbox.sweep();
  const database = await dump(sandbox);
  const watch = documentsIn(database, 'jobs').find(isWatch);
  // Checks of records that are gone cost no look-up, which keeps this cheap.
  for (let copy = 0; copy < 520; copy++) {
    const key = copy.toString(16).padStart(32, '0');
    database[`jobs/${key}`] = { ...watch, task: { ...watch.task, key } };
  }
  await restore(sandbox, database);
  await sandbox.advance(42 * DAY);
  assert.equal((await life.cron(sandbox, 'expiry-sweep')).status, 200);
  await assertLapsed(rider);
  const left = documentsIn(await dump(sandbox), 'jobs').filter(({ task }) => task.key?.startsWith('0'.repeat(20)));
  assert.ok(left.length >= 20 && left.length < 520, `${left.length} are left`);
});

test('records from before there were routine checks get them with no step by hand', async (t) => {
  // An instance looks for work left by an upgrade only until it has seen that there is none.
  const sandbox = await life.useSandbox({}, t);
  const [refunded, recovered] = [[], []];
  for (const store of STORES) {
    refunded.push(await sandbox.subscriber({ store }));
    await withhold(refunded.at(-1), 'refund', { store });
    recovered.push(await sandbox.subscriber({ store }));
    await send(recovered.at(-1), 'hold', { store });
    await withhold(recovered.at(-1), 'renew', { store });
  }
  const released = Object.entries(await dump(sandbox)).filter(
    ([path, document]) => !isWatch(document) && !/^(upgrades|claims)\//.test(path),
  );
  for (const [, document] of released) delete document.checkedAt;
  await restore(sandbox, Object.fromEntries(released));
  await sandbox.sweep();
  await sweepDaily(sandbox, 1);
  assert.equal((await subscribersAmong(...recovered)).length, STORES.length);
  await sandbox.advance(29 * DAY);
  await sandbox.sweep();
  assert.deepEqual(await subscribersAmong(...refunded), []);
});
