// When paid access starts and stops, and when a lapse begins.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { DAY, HOUR } from '../../support/sandbox.js';
import {
  DELETION,
  FREEZE,
  STORES,
  assertFree,
  assertLapsed,
  assertUnbroken,
  club,
  duringOutage,
  groupRole,
  newSubscriber,
  send,
  timeline,
  useSandbox,
  withhold,
} from '../../support/billing.js';

const sandbox = await useSandbox();
const expiryNotice = async (rider) => (await rider.call('open-app')).expiryNotice;

for (const store of STORES) {
  describe(store, () => {
    test('a purchase makes a subscriber at once', async () => {
      const { rider, time } = await newSubscriber(sandbox, { store, days: 365 });
      const { subscription } = await rider.account();
      assert.deepEqual(
        [subscription.store, Date.parse(subscription.expiresAt), subscription.autoRenew],
        [store, time.millis(365 * DAY), true],
      );
      await assertUnbroken(rider);
    });

    test('with auto-renew off, access stops at the expiry and the sweep begins the lapse', async () => {
      const { rider, time } = await newSubscriber(sandbox, { store, days: 10 });
      await send(rider, 'cancel', { store });
      await time.sweepAt(10 * DAY - 1);
      await assertUnbroken(rider);
      await time.at(10 * DAY);
      await assertFree(rider);
      await time.sweepAt(10 * DAY + 1);
      const { lapsedAt, freezeAt, deleteAt } = await assertLapsed(rider);
      const expected = [0, FREEZE, DELETION].map((offset) => time.millis(10 * DAY + 1 + offset));
      assert.deepEqual([lapsedAt, freezeAt, deleteAt].map(Date.parse), expected);
    });

    test('with auto-renew on, access lasts 24 hours more and no lapse begins while the store is silent', async () => {
      const { rider, time } = await newSubscriber(sandbox, { store, days: 10 });
      await duringOutage(sandbox, { service: store }, async () => {
        await time.sweepAt(11 * DAY - 1);
        await assertUnbroken(rider);
        await time.at(11 * DAY);
        await assertFree(rider);
        await time.sweepAt(50 * DAY);
        await assertFree(rider);
      });
      await time.sweepAt(50 * DAY + HOUR);
      assert.equal(Date.parse((await assertLapsed(rider)).lapsedAt), time.millis(50 * DAY + HOUR));
    });

    test('the sweep finds a renewal whose webhook was lost, and the suspended admin role works again', async () => {
      const { admin, groupId } = await club(sandbox, { store, days: 1000 });
      const time = await timeline(sandbox);
      await withhold(admin, 'renew', { store });
      await time.at(366 * DAY);
      await admin.refused('regenerate-invite-code', { groupId }, 'SUBSCRIPTION_REQUIRED');
      await sandbox.sweep();
      await assertUnbroken(admin);
      assert.equal(await groupRole(admin, groupId), 'admin');
      await time.sweepAt(731 * DAY);
      await assertLapsed(admin);
    });

    test('a grace period keeps the subscription live until it ends', async () => {
      const { rider, time } = await newSubscriber(sandbox, { store });
      await send(rider, 'grace', { store });
      await time.sweepAt(16 * DAY - 1);
      await assertUnbroken(rider);
      await time.sweepAt(16 * DAY + 1);
      await assertLapsed(rider);
    });

    test('the sweep finds a grace period whose webhook was lost', async () => {
      const { rider, time } = await newSubscriber(sandbox, { store, days: 10 });
      await time.at(10 * DAY);
      await withhold(rider, 'grace', { store });
      await time.sweepAt(12 * DAY);
      await assertUnbroken(rider);
    });

    for (const event of ['expire', 'refund', 'hold']) {
      test(`${event} begins the lapse at once, and a repeat does not move day 0`, async () => {
        const { rider, time } = await newSubscriber(sandbox, { store });
        await send(rider, event, { store });
        await time.at(DAY);
        await send(rider, 'redeliver', { store });
        assert.equal(Date.parse((await assertLapsed(rider)).lapsedAt), time.millis(0));
      });
    }

    test('the expiry notice is shown once in each period, which a grace period only prolongs', async () => {
      const { rider, time } = await newSubscriber(sandbox, { store, days: 100 });
      await time.at(70 * DAY - 1);
      assert.equal(await expiryNotice(rider), null);
      await time.at(70 * DAY + 1);
      assert.equal(Date.parse((await expiryNotice(rider)).expiresAt), time.millis(100 * DAY));
      assert.equal(await expiryNotice(await sandbox.signIn(rider.uid)), null);
      await send(rider, 'cancel', { store });
      assert.equal(await expiryNotice(rider), null);
      await time.at(100 * DAY);
      await send(rider, 'grace', { store });
      assert.equal(await expiryNotice(rider), null);
      await send(rider, 'renew', { store, days: 100 });
      assert.equal(await expiryNotice(rider), null);
      await time.at(170 * DAY + 1);
      assert.equal(Date.parse((await expiryNotice(rider)).expiresAt), time.millis(200 * DAY));
    });
  });
}

test('of several devices opening the app together, one shows the expiry notice', async () => {
  const rider = await sandbox.subscriber({ days: 20 });
  const notices = await Promise.all(Array.from({ length: 5 }, () => expiryNotice(rider)));
  assert.equal(notices.filter(Boolean).length, 1);
});

test('a period that the store extends by a day gets no second expiry notice', async () => {
  const rider = await sandbox.subscriber({ days: 20 });
  assert.ok(await expiryNotice(rider));
  await send(rider, 'renew', { days: 1 });
  assert.equal(await expiryNotice(rider), null);
});

test('a user with two subscriptions lapses only when both have ended', async () => {
  const rider = await sandbox.subscriber({ store: 'apple', days: 10 });
  await send(rider, 'purchase', { store: 'google' });
  assert.equal(await expiryNotice(rider), null);
  await (await timeline(sandbox)).sweepAt(12 * DAY);
  await assertUnbroken(rider);
  await send(rider, 'expire', { store: 'google' });
  await assertLapsed(rider);
});

test('a refund of the longer subscription leaves the shorter one', async () => {
  const { rider, time } = await newSubscriber(sandbox, { store: 'apple', days: 10 });
  await send(rider, 'cancel', { store: 'apple' });
  await send(rider, 'purchase', { store: 'google' });
  await send(rider, 'refund', { store: 'google' });
  await time.at(10 * DAY - 1);
  await assertUnbroken(rider);
  await time.at(10 * DAY);
  await assertFree(rider);
});

test('one store ending a subscription is no lapse while the other has yet to answer', async () => {
  const rider = await sandbox.subscriber({ store: 'apple', days: 10 });
  await send(rider, 'purchase', { store: 'google' });
  await withhold(rider, 'renew', { store: 'apple' });
  await sandbox.advance(12 * DAY);
  await send(rider, 'expire', { store: 'google' });
  await sandbox.sweep();
  await assertUnbroken(rider);
});

test('two subscriptions that end together make one lapse', async () => {
  const rider = await sandbox.subscriber({ store: 'apple' });
  await send(rider, 'purchase', { store: 'google' });
  await Promise.all(['apple', 'google'].map((store) => send(rider, 'expire', { store })));
  await assertLapsed(rider);
});
