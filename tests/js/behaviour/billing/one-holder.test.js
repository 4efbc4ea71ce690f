// One purchase makes one subscriber, whatever RevenueCat does when a second user restores it.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as life from '../../support/billing.js';
import { DAY, HOUR, MINUTE } from '../../support/sandbox.js';
import { ANONYMOUS, REVENUECAT, subscribersAmong } from '../../support/stand-ins.js';

const { assertFree, assertLapsed, assertUnbroken, send, timeline, useSandbox, withhold } = life;
const sandbox = await useSandbox({ settings: { REVENUECAT_ENTITLEMENT_IDS: 'premium' } });
const pair = async () => [await sandbox.subscriber(REVENUECAT), await sandbox.free()];
const to = ({ uid }) => ({ ...REVENUECAT, toUid: uid });
const newPhone = ({ uid }) => ({ uid: `${ANONYMOUS}${uid}` });
const register = (rider) => rider.attempt('register-purchase', REVENUECAT);

async function assertOnly(holder, ...others) {
  await sandbox.sweep();
  assert.deepEqual(await subscribersAmong(holder, ...others), [holder.uid]);
}

const LEFT_BEHIND = {
  nothing: () => {},
  'a grant of something else': (giver) => send(giver, 'grant', { ...REVENUECAT, entitlementId: 'maps' }),
  'an ended grant': (giver) => send(giver, 'grant', { ...REVENUECAT, days: -1 }),
  'an expired test purchase': (giver) => send(giver, 'purchase', { ...REVENUECAT, test: true, days: -1 }),
};
for (const [name, prepare] of Object.entries(LEFT_BEHIND)) {
  test(`a transfer that leaves ${name} behind leaves only the receiver subscribed`, async () => {
    const [giver, receiver] = await pair();
    await prepare(giver);
    await send(giver, 'transfer', to(receiver));
    await assertOnly(receiver, giver);
    await assertLapsed(giver);
  });
}

test('a transfer to a customer with two UIDs makes one subscriber, and registering does not add one', async () => {
  const [[giver, first], second] = [await pair(), await sandbox.free()];
  await first.subscription('alias', to(second));
  await send(giver, 'transfer', to(first));
  const holders = await subscribersAmong(giver, first, second);
  assert.ok(holders.length === 1 && holders[0] !== giver.uid, `${holders}`);
  await Promise.all([first, second].map(register));
  assert.deepEqual(await subscribersAmong(giver, first, second), holders);
});

for (const event of ['purchase', 'renew', 'lifetime']) {
  test(`with the transfer's webhook lost, a ${event} moves when the receiver registers it`, async () => {
    const [giver, receiver] = [await sandbox.free(), await sandbox.free()];
    await send(giver, event === 'lifetime' ? event : 'purchase', REVENUECAT);
    await withhold(giver, 'transfer', { ...to(receiver), ...(event === 'lifetime' && { kind: event }) });
    if (event === 'renew') await withhold(receiver, event, REVENUECAT);
    await register(receiver);
    await assertOnly(receiver, giver);
  });
}

test('with the webhook lost, a transfer to someone who then creates an account moves it', async () => {
  const [giver, receiver] = [await sandbox.subscriber(REVENUECAT), await sandbox.signIn()];
  await withhold(giver, 'transfer', to(receiver));
  await receiver.call('create-account');
  await assertOnly(receiver, giver);
});

test('two transfers, their webhooks and three registrations at once leave it with the last', async () => {
  const [[first, second], third] = [await pair(), await sandbox.free()];
  const moves = [await withhold(first, 'transfer', to(second)), await withhold(second, 'transfer', to(third))];
  await Promise.all([...[first, second, third].map(register), ...moves.map(({ webhook }) => sandbox.deliver(webhook))]);
  await sandbox.advance(HOUR);
  await assertOnly(third, first, second);
});

test('where purchases stay with their first user, a second one who registers gets nothing', async () => {
  const [holder, other] = await pair();
  await register(other);
  await assertFree(other);
  await assertUnbroken(holder);
});

test('where purchases are shared, the first UID keeps it through renewals and routine checks', async () => {
  const [[holder, other], newcomer] = [await pair(), await sandbox.signIn()];
  for (const alias of [other, newcomer]) await holder.subscription('alias', to(alias));
  await other.refused('register-purchase', REVENUECAT, 'PURCHASE_BELONGS_TO_ANOTHER');
  await newcomer.call('create-account');
  await send(other, 'renew', REVENUECAT);
  await sandbox.advance(30 * DAY);
  await assertOnly(holder, other, newcomer);
  await assertUnbroken(holder);
});

test('four UIDs of one customer who register at once make one subscriber', async () => {
  const riders = await Promise.all([1, 2, 3, 4].map(() => sandbox.free()));
  await withhold(riders[0], 'purchase', REVENUECAT);
  for (const alias of riders.slice(1)) await riders[0].subscription('alias', to(alias));
  await Promise.all(riders.map(register));
  await sandbox.sweep();
  assert.equal((await subscribersAmong(...riders)).length, 1);
});

test('an admin whose new phone restores before sign-in keeps the role', async () => {
  const [{ owner, groupId }, admin] = [await life.groupOwner(sandbox), await sandbox.subscriber(REVENUECAT)];
  await life.appoint(owner, admin, { groupId });
  const time = await timeline(sandbox);
  await send(admin, 'transfer', to(newPhone(admin)));
  await time.sweepAt(DAY - MINUTE);
  await sandbox.control('subscription', { ...newPhone(admin), event: 'transfer', ...to(admin) });
  await time.sweepAt(3 * DAY);
  await assertUnbroken(admin);
  assert.equal(await life.groupRole(admin, groupId), 'admin');
});

test('a purchase that stays with an anonymous id lapses after 24 hours, whatever is sent again', async () => {
  const { rider, time } = await life.newSubscriber(sandbox, REVENUECAT);
  const { webhook } = await send(rider, 'transfer', to(newPhone(rider)));
  await time.sweepAt(DAY - 1);
  assert.equal(await sandbox.deliver(webhook), 200);
  await assertUnbroken(rider);
  await time.sweepAt(DAY);
  await assertLapsed(rider);
});

for (const deliver of [true, false]) {
  test(`the 24 hours end when another account gets the purchase ${deliver ? 'by' : 'with no'} webhook`, async () => {
    const [giver, receiver] = await pair();
    await send(giver, 'transfer', to(newPhone(giver)));
    await sandbox.control('subscription', { ...newPhone(giver), event: 'transfer', ...to(receiver), deliver });
    if (!deliver) await register(receiver);
    await assertOnly(receiver, giver);
  });
}

test("an offer code on a shared Apple account is its buyer's, though the webhook comes first", async () => {
  const apple = { store: 'apple' };
  const [former, buyer, third] = [await sandbox.subscriber(apple), await sandbox.free(), await sandbox.free()];
  await send(former, 'expire', apple);
  await sandbox.advance(200 * DAY);
  await sandbox.sweep();
  const { token } = await send(buyer, 'offer-code', { ...apple, paidBy: former.uid });
  await buyer.call('register-purchase', { ...apple, token });
  for (const late of [former, third]) {
    await late.refused('register-purchase', { ...apple, token }, 'PURCHASE_BELONGS_TO_ANOTHER');
  }
  await assertOnly(buyer, former, third);
});

test('a lifetime purchase that is refunded ends, though its customer was once erased', async () => {
  const { rider, time } = await life.newSubscriber(sandbox, REVENUECAT);
  await send(rider, 'expire', REVENUECAT);
  await time.at(MINUTE);
  await withhold(rider, 'erase', REVENUECAT);
  await send(rider, 'lifetime', REVENUECAT);
  await time.at(2 * MINUTE);
  await send(rider, 'refund', { ...REVENUECAT, kind: 'lifetime' });
  assert.equal((await rider.account()).role, 'free_premium');
});
