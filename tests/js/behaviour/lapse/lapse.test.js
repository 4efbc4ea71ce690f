// What a lapse and a purchase change at once: tiers, admin roles and offers.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  STORES,
  appoint,
  assertTold,
  club,
  groupRole,
  lapse,
  rideRole,
  send,
  timeline,
} from '../../support/billing.js';
import { DAY, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const UPSELL = { upsell: true };
const openRide = async () => (await (await sandbox.subscriber()).createRide()).id;
const tierOf = ({ session, quotaConsumed, quota }) => [session.tier, quotaConsumed, quota.remaining];

test('with no slot left a rider still starts, at Essential, and cannot create a ride', async () => {
  const rider = await sandbox.exhausted();
  await rider.call('update-profile', { shareLocation: false });
  const { session } = await rider.rsvpAndStart(await openRide());
  assert.deepEqual([session.tier, session.sharingLocation, session.sharingForced], ['essential', true, true]);
  assert.deepEqual(session.features, { traffic: false, seeRiders: false, intercom: false });
  await rider.refused('join-intercom', { sessionId: session.id }, 'PREMIUM_ONLY');
  await rider.refused('create-ride', await rider.rideDraft(), 'SUBSCRIPTION_REQUIRED', UPSELL);
});

test('a purchase makes an earlier RSVP Premium; after a lapse the segment runs on and the next is Essential', async () => {
  const [rider, rideId] = [await sandbox.exhausted(), await openRide()];
  await rider.rsvp(rideId);
  await send(rider, 'purchase');
  const started = await rider.start(rideId);
  assert.deepEqual(tierOf(started), ['premium', false, 0]);
  await lapse(rider);
  await sandbox.sweep();
  const sessionId = started.session.id;
  assert.deepEqual((await rider.call('sync-session', { sessionId })).session, started.session);
  assert.ok((await rider.call('join-intercom', { sessionId })).token);
  await rider.call('stop-ride', { sessionId });
  assert.deepEqual(tierOf(await rider.start(rideId)), ['essential', false, 0]);
});

test('unused slots wait out a subscription and are spent after it', async () => {
  const [rider, rideId] = [await sandbox.spendSlots(await sandbox.free(), 1), await openRide()];
  await send(rider, 'purchase');
  assert.deepEqual(tierOf(await rider.rsvpAndStart(rideId)), ['premium', false, 3]);
  await lapse(rider);
  assert.deepEqual(tierOf(await rider.start(rideId)), ['premium', true, 2]);
});

test('creating rides is an upsell from the lapse until the user subscribes again', async () => {
  const { owner, groupId } = await club(sandbox);
  await lapse(owner);
  await owner.refused('create-ride', await owner.rideDraft(), 'SUBSCRIPTION_REQUIRED', UPSELL);
  await owner.refused('create-ride', await owner.rideDraft({ groupId }), 'SUBSCRIPTION_REQUIRED', UPSELL);
  await send(owner, 'renew');
  assert.equal((await owner.createRide({ groupId })).ownerUid, owner.uid);
});

for (const store of STORES) {
  test(`a lapse at ${store} ends every admin role until an owner grants it again, and both are told`, async () => {
    const { owner, admin, groupId, rideId } = await club(sandbox, { store });
    const roles = async () => [await groupRole(admin, groupId), await rideRole(admin, rideId)];
    await lapse(admin, store);
    assert.deepEqual(await roles(), ['member', 'participant']);
    const { actions } = await admin.call('get-permissions', { groupId });
    assert.deepEqual(actions['become-admin'], { allowed: false, reason: 'SUBSCRIPTION_REQUIRED', upsell: true });
    await sandbox.advance(1);
    await send(admin, 'renew', { store });
    await sandbox.sweep();
    assert.deepEqual(await roles(), ['member', 'participant']);
    await admin.refused('update-group', { groupId, name: 'Mine' }, 'NOT_ADMIN');
    await admin.refused('update-ride', { rideId, title: 'Mine' }, 'NOT_ADMIN');
    await assertTold(admin, 'admin_revoked', [groupId, rideId]);
    await assertTold(owner, 'admin_lost', [groupId, rideId]);
    await appoint(owner, admin, { groupId, rideId });
    await sandbox.sweep();
    assert.deepEqual(await roles(), ['admin', 'admin']);
  });
}

test("a group offer is cancelled by its recipient's lapse, even if they subscribe again", async () => {
  const { owner, admin, groupId } = await club(sandbox);
  const { offer } = await owner.call('offer-transfer', { groupId, toUid: admin.uid });
  await lapse(admin);
  await send(admin, 'renew');
  await admin.refused('accept-transfer', { offerId: offer.id }, 'OFFER_CLOSED');
  await sandbox.sweep();
  await assertTold(owner, 'transfer_cancelled', [groupId]);
});

const LOSSES = {
  'lapses with no slot': { spent: 4, subscribed: true, lose: lapse },
  'spends the last slot': { spent: 3, subscribed: false, lose: (rider) => sandbox.spendSlots(rider, 1) },
};

/** A ride offer whose recipient has just become ineligible, a day after it was made. */
async function offerAfterLoss({ spent, subscribed, lose }) {
  const owner = await sandbox.subscriber();
  const recipient = await sandbox.spendSlots(await sandbox.free(), spent);
  if (subscribed) await send(recipient, 'purchase');
  const rideId = (await owner.createRide({ startsIn: 20 * DAY })).id;
  await recipient.rsvp(rideId);
  const { offer } = await owner.call('offer-transfer', { rideId, toUid: recipient.uid });
  await sandbox.advance(DAY);
  await lose(recipient);
  return { owner, recipient, rideId, answer: { offerId: offer.id }, time: await timeline(sandbox) };
}

for (const [how, loss] of Object.entries(LOSSES)) {
  test(`a ride's recipient who ${how} can subscribe and accept within 24 hours`, async () => {
    const { recipient, rideId, answer, time } = await offerAfterLoss(loss);
    await time.sweepAt(DAY - 1);
    await recipient.refused('accept-transfer', answer, 'SUBSCRIPTION_REQUIRED', UPSELL);
    await send(recipient, 'purchase');
    await time.sweepAt(2 * DAY);
    await recipient.call('accept-transfer', answer);
    assert.equal(await rideRole(recipient, rideId), 'owner');
  });

  test(`a ride's recipient who ${how} loses the offer after 24 hours, and paying then is too late`, async () => {
    const { owner, recipient, rideId, answer, time } = await offerAfterLoss(loss);
    await time.at(DAY);
    await recipient.refused('accept-transfer', answer, 'OFFER_CLOSED');
    await send(recipient, 'purchase');
    await recipient.refused('accept-transfer', answer, 'OFFER_CLOSED');
    await time.sweepAt(DAY + 1);
    await assertTold(owner, 'transfer_cancelled', [rideId]);
  });
}

test('the sweep tells the sender when the 24 hours run out', async () => {
  const { owner, rideId, time } = await offerAfterLoss(LOSSES['lapses with no slot']);
  await time.sweepAt(DAY - 1);
  await assertTold(owner, 'transfer_cancelled', []);
  await time.sweepAt(DAY + 1);
  await assertTold(owner, 'transfer_cancelled', [rideId]);
});

test('dismissing the upsell cancels the offer and tells the sender', async () => {
  const { owner, recipient, rideId, answer } = await offerAfterLoss(LOSSES['lapses with no slot']);
  const { offer } = await recipient.call('decline-transfer', { ...answer, dismissedUpsell: true });
  assert.equal(offer.status, 'cancelled');
  await assertTold(owner, 'transfer_cancelled', [rideId]);
});
