// What counts as a subscription, and until when.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import * as life from '../../support/billing.js';
import { DAY } from '../../support/sandbox.js';
import { REVENUECAT, assertTerm, subscribersAmong } from '../../support/stand-ins.js';

const { assertFree, assertLapsed, assertUnbroken, send, sight, timeline, useSandbox, withhold } = life;
const FOR_EVER = '9999-01-01T00:00:00Z';
const sandbox = await useSandbox({
  settings: { REVENUECAT_PRODUCT_IDS: 'tourer:twelve-months,octane_annual,octane_lifetime,rc_promo_premium_monthly' },
});
const byEntitlement = await useSandbox({
  settings: { REVENUECAT_ENTITLEMENT_IDS: 'gold,premium', REVENUECAT_PRODUCT_IDS: '' },
});

for (const [productId, counts] of [
  ['tourer:twelve-months', true],
  ['tourer:one-week', false],
  ['stickers:twelve-months', false],
  ['octane_annual:any-plan', true],
]) {
  test(`RevenueCat's ${productId} ${counts ? 'counts' : 'does not count'} by the list of products`, async () => {
    const rider = await sandbox.free();
    await send(rider, 'purchase', { ...REVENUECAT, productId });
    await (counts ? assertUnbroken : assertFree)(rider);
  });
}

test('a listed grant or lifetime product counts with no entitlement set, and an unlisted one does not', async () => {
  for (const [event, productId] of [
    ['grant', 'rc_promo_premium_monthly'],
    ['lifetime', 'octane_lifetime'],
  ]) {
    const [listed, unlisted] = [await sandbox.free(), await sandbox.free()];
    await send(listed, event, { ...REVENUECAT, productId });
    await send(unlisted, event, { ...REVENUECAT, productId: `${productId}_2`, entitlementId: 'premium' });
    assert.deepEqual(await subscribersAmong(listed, unlisted), [listed.uid], event);
  }
});

describe('with entitlements listed and no products', () => {
  for (const event of ['purchase', 'prepaid', 'grant', 'lifetime']) {
    test(`a ${event} counts if it unlocks a listed one`, async () => {
      const [gold, other] = [await byEntitlement.free(), await byEntitlement.free()];
      const { expiresAt } = await send(gold, event, { ...REVENUECAT, entitlementId: 'gold' });
      await send(other, event, { ...REVENUECAT, entitlementId: 'maps' });
      await assertTerm(gold, event === 'lifetime' ? FOR_EVER : expiresAt, event === 'purchase');
      await assertFree(other);
    });
  }

  test('a grant carries a club through a failing card, and the lapse begins when the grant ends', async () => {
    const { owner, groupId } = await life.groupOwner(byEntitlement, REVENUECAT);
    const time = await timeline(byEntitlement);
    await send(owner, 'grace', REVENUECAT);
    await send(owner, 'grant', { ...REVENUECAT, days: 60 });
    await send(owner, 'hold', REVENUECAT);
    await time.sweepAt(60 * DAY - 1);
    await assertUnbroken(owner);
    assert.equal(await sight(owner, { groupId }), 'open');
    await time.sweepAt(60 * DAY);
    await assertLapsed(owner);
  });

  test('a lifetime purchase outlasts a subscription, and its refund is found with no webhook', async () => {
    const rider = await byEntitlement.subscriber(REVENUECAT);
    const time = await timeline(byEntitlement);
    await send(rider, 'lifetime', REVENUECAT);
    await send(rider, 'expire', REVENUECAT);
    await time.sweepAt(800 * DAY);
    await assertTerm(rider, FOR_EVER, false);
    await withhold(rider, 'refund', { ...REVENUECAT, kind: 'lifetime' });
    await time.sweepAt(830 * DAY);
    await assertLapsed(rider);
  });
});

for (const store of ['google', 'revenuecat']) {
  for (const event of ['prepaid', 'pause']) {
    test(`${store}: after ${event} nothing renews, and access ends on the second`, async () => {
      const [rider, time] = [await sandbox.free(), await timeline(sandbox)];
      if (event === 'pause') await send(rider, 'purchase', { store, days: 9 });
      const { expiresAt } = await send(rider, event, { store, days: 9 });
      // Play goes on calling a plan renewing until its pause has begun.
      const announced = store === 'revenuecat' || event === 'prepaid';
      await time.at(9 * DAY - 1);
      if (announced) await assertTerm(rider, expiresAt, false);
      await time.at(9 * DAY);
      if (announced) assert.deepEqual(await subscribersAmong(rider), []);
      await sandbox.sweep();
      await assertLapsed(rider);
    });
  }
}

test('a deferred change in Play renews, and leaves no gap before its late webhook', async () => {
  const { rider, time } = await life.newSubscriber(sandbox, { days: 12 });
  await send(rider, 'defer');
  await assertTerm(rider, new Date(time.millis(12 * DAY)).toISOString(), true);
  await time.at(12 * DAY + 60);
  await assertUnbroken(rider);
  const { expiresAt } = await withhold(rider, 'renew');
  await sandbox.sweep();
  await assertTerm(rider, expiresAt, true);
  await assertUnbroken(rider);
});

for (const failures of [['grace'], ['hold'], ['grace', 'hold']]) {
  test(`a renewal after a deferred change and ${failures.join(' and ')} has its own end`, async () => {
    const { rider, time } = await life.newSubscriber(sandbox, { days: 365 });
    for (const event of ['defer', ...failures]) await send(rider, event);
    await time.at(DAY);
    await send(rider, 'renew', { days: 20 });
    await assertTerm(rider, new Date(time.millis(21 * DAY)).toISOString(), true);
    await time.sweepAt(21 * DAY);
    assert.equal((await rider.account()).role, 'free_premium');
  });
}

test('after a deferred change and an early renewal, grace has its own end', async () => {
  const { rider, time } = await life.newSubscriber(sandbox, { days: 365 });
  for (const event of ['defer', 'renew', 'grace']) await send(rider, event);
  await assertTerm(rider, new Date(time.millis(16 * DAY)).toISOString(), true);
});

test('a deferred change from an unlisted product is acknowledged at once, and counts from the switch', async () => {
  const [rider, time] = [await sandbox.free(), await timeline(sandbox)];
  await send(rider, 'purchase', { productId: 'maps_only', days: 12 });
  await send(rider, 'defer');
  await sandbox.sweep();
  assert.equal((await rider.subscription('inspect')).acknowledged, true);
  await assertFree(rider);
  await time.at(12 * DAY);
  await send(rider, 'renew');
  await assertUnbroken(rider);
});

test('whoever already pays or has a grant at RevenueCat is a subscriber in the answer to create-account', async () => {
  for (const event of ['purchase', 'grant', 'lifetime']) {
    const rider = await byEntitlement.signIn();
    await withhold(rider, event, REVENUECAT);
    assert.equal((await rider.call('create-account')).account.role, 'subscriber', event);
  }
});

test('a purchase that ended before the account began gives neither access nor a lapse', async () => {
  const rider = await sandbox.signIn();
  for (const event of ['purchase', 'expire']) await withhold(rider, event, REVENUECAT);
  await rider.call('create-account');
  await assertFree(rider);
});
