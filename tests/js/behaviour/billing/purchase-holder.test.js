// register-purchase, and whose a purchase is.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { DAY } from '../../support/sandbox.js';
import {
  STORES,
  assertFree,
  assertLapsed,
  assertUnbroken,
  duringOutage,
  lapse,
  send,
  timeline,
  useSandbox,
  withhold,
} from '../../support/billing.js';

const sandbox = await useSandbox();
const tester = await sandbox.free({ uid: 'tester' });
const roleAfterRegistering = async (rider, purchase) => (await rider.call('register-purchase', purchase)).account.role;

for (const store of STORES) {
  describe(store, () => {
    test('registering a purchase needs the store but no webhook, and works during onboarding', async () => {
      const rider = await sandbox.signIn();
      await rider.call('create-account');
      const purchase = { store, token: (await withhold(rider, 'purchase', { store })).token };
      await duringOutage(sandbox, { service: store }, () => rider.refused('register-purchase', purchase, 'TRY_AGAIN'));
      await assertFree(rider);
      assert.equal(await roleAfterRegistering(rider, purchase), 'subscriber');
    });

    test('a test purchase counts only for a listed user', async () => {
      const rider = await sandbox.free();
      const { token } = await send(rider, 'purchase', { store, test: true });
      await rider.attempt('register-purchase', { store, token });
      await assertFree(rider);
      await send(tester, 'purchase', { store, test: true });
      assert.equal((await tester.account()).subscription.store, store);
      await send(tester, 'expire', { store, test: true });
      assert.equal((await tester.account()).role, 'free_premium');
    });
  });
}

for (const store of ['apple', 'google']) {
  describe(`${store} tokens`, () => {
    const buy = async (rider, options) => ({
      store,
      token: (await send(rider, 'purchase', { store, ...options })).token,
    });

    test('a purchase with no account token is kept until it is registered, and then followed', async () => {
      const rider = await sandbox.free();
      const purchase = await buy(rider, { accountToken: false });
      await assertFree(rider);
      assert.equal(await roleAfterRegistering(rider, purchase), 'subscriber');
      await (await sandbox.free()).refused('register-purchase', purchase, 'PURCHASE_BELONGS_TO_ANOTHER');
      await lapse(rider, store);
      await assertLapsed(rider);
    });

    test("someone else's live purchase is refused, and a new purchase after its expiry is the buyer's", async () => {
      const [holder, other] = [await sandbox.free(), await sandbox.free()];
      await other.refused('register-purchase', await buy(holder), 'PURCHASE_BELONGS_TO_ANOTHER');
      await assertUnbroken(holder);
      await assertFree(other);
      await lapse(holder, store);
      assert.equal(await roleAfterRegistering(other, await buy(other, { paidBy: holder.uid })), 'subscriber');
      await assertLapsed(holder);
    });

    test("a purchase that names its buyer is not someone else's for presenting it before the webhook", async () => {
      const { token } = await withhold(await sandbox.free(), 'purchase', { store });
      await (await sandbox.free()).refused('register-purchase', { store, token }, 'PURCHASE_BELONGS_TO_ANOTHER');
    });

    test('a live subscription stays with its holder when the store names another buyer, until it expires', async () => {
      const [holder, other] = [await sandbox.subscriber({ store }), await sandbox.free()];
      await buy(other, { paidBy: holder.uid });
      await assertUnbroken(holder);
      await assertFree(other);
      await lapse(holder, store);
      await buy(other, { paidBy: holder.uid });
      await assertUnbroken(other);
      await assertLapsed(holder);
    });

    test('of two users who present an unclaimed purchase together, one gets it', async () => {
      const riders = [await sandbox.free(), await sandbox.free()];
      const purchase = await buy(riders[0], { accountToken: false });
      await Promise.all(riders.map((rider) => rider.attempt('register-purchase', purchase)));
      const accounts = await Promise.all(riders.map((rider) => rider.account()));
      assert.deepEqual(accounts.map(({ role }) => role).sort(), ['free_premium', 'subscriber']);
    });

    test("a purchase is free to claim once its holder's account is deleted, and not in the grace period", async () => {
      const [holder, heir] = [await sandbox.free(), await sandbox.free()];
      const [purchase, time] = [await buy(holder), await timeline(sandbox)];
      await holder.call('request-account-deletion');
      await time.sweepAt(7 * DAY - 1);
      await heir.refused('register-purchase', purchase, 'PURCHASE_BELONGS_TO_ANOTHER');
      await time.sweepAt(7 * DAY);
      assert.equal(await roleAfterRegistering(heir, purchase), 'subscriber');
    });

    // Only Play sells outside the app.
    for (const event of store === 'google' ? ['renew', 'resubscribe'] : ['renew']) {
      test(`a purchase moves to a new account with the same sign-in, which keeps it on ${event}`, async () => {
        const identity = { googleId: `moved-${store}-${event}` };
        const [old, present] = [await sandbox.free(identity), await sandbox.free(identity)];
        assert.equal(await roleAfterRegistering(present, await buy(old)), 'subscriber');
        await lapse(old, store);
        await assertLapsed(present);
        await send(old, event, { store });
        assert.deepEqual([(await old.account()).role, (await present.account()).role], ['free_premium', 'subscriber']);
      });
    }

    test('a missing or unknown token is refused by name', async () => {
      const rider = await sandbox.free();
      for (const token of [undefined, 'no-such-purchase']) {
        assert.equal((await rider.refused('register-purchase', { store, token }, 'INVALID_ARGUMENT')).field, 'token');
      }
    });
  });
}

test('registering at RevenueCat with no purchase changes nothing, and a later purchase counts', async () => {
  const rider = await sandbox.free();
  await rider.call('register-purchase', { store: 'revenuecat' });
  await assertFree(rider);
  await send(rider, 'purchase', { store: 'revenuecat' });
  await assertUnbroken(rider);
});
