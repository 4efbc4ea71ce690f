import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  assertFields,
  handOver,
  hostedRide,
  offer,
  participant,
  refuses,
  rideOf,
  setStatus,
  several,
} from '../../support/calls.js';
import { DAY, HOUR, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const ANSWERS = ['accept-transfer', 'decline-transfer', 'cancel-transfer'];

async function offered(recipient, fields = { startsIn: 20 * DAY }) {
  recipient ??= await sandbox.free();
  const { owner, rideId } = await hostedRide(sandbox, [recipient], fields);
  const sent = await offer(owner, rideId, recipient);
  return { owner, recipient, rideId, sent, data: { offerId: sent.id } };
}

async function assertTold(rider, kind, sent) {
  await sandbox.sweep();
  assert.equal((await rider.notices(kind)).filter((notice) => notice.offerId === sent.id).length, 1, kind);
}

async function assertClosed({ owner, recipient, rideId, data }) {
  await refuses(recipient, 'accept-transfer', data, 'OFFER_CLOSED');
  assert.deepEqual([await owner.list('list-transfers'), await recipient.list('list-transfers')], [[], []]);
  assert.equal((await rideOf(owner, rideId)).ownerUid, owner.uid);
}

test('accepting moves the ride, spends no slot and makes a subscribed former owner an admin', async () => {
  const { owner, recipient, rideId, sent, data } = await offered();
  for (const party of [owner, recipient]) assert.deepEqual(await party.list('list-transfers'), [sent]);
  await assertTold(recipient, 'transfer_offered', sent);
  assert.equal((await recipient.call('accept-transfer', data)).offer.status, 'accepted');
  await assertTold(owner, 'transfer_accepted', sent);
  assert.equal((await participant(owner, rideId, recipient)).role, 'owner');
  assertFields(await participant(owner, rideId, owner), { role: 'admin', rsvp: 'yes' });
  assert.equal((await recipient.account()).quota.used, 0);
  await refuses(owner, 'delete-ride', { rideId }, 'NOT_OWNER');
  await refuses(owner, 'cancel-transfer', data, 'OFFER_CLOSED');
});

test('a former owner who no longer subscribes becomes a participant', async () => {
  const { owner, recipient, rideId, data } = await offered();
  await owner.subscription('expire');
  await recipient.call('accept-transfer', data);
  await owner.subscription('purchase');
  assert.equal((await participant(owner, rideId, owner)).role, 'participant');
});

test('a rider who said maybe can take over a full ride, which stays full', async () => {
  const [recipient, late] = await several(2, () => sandbox.free());
  const { owner, rideId } = await hostedRide(sandbox, [], { maxRiders: 1 });
  await recipient.rsvp(rideId, 'maybe');
  await handOver(owner, rideId, recipient);
  await refuses(late, 'rsvp', { rideId, status: 'yes' }, 'RIDE_FULL');
  await owner.rsvp(rideId, 'no');
  assert.equal((await late.rsvp(rideId)).ride.ownerUid, recipient.uid);
});

test('a ride has one open offer, which only its two parties can act on', async () => {
  const { owner, recipient, rideId, data } = await offered();
  const third = await sandbox.subscriber();
  await third.rsvp(rideId);
  await refuses(owner, 'offer-transfer', { rideId, toUid: third.uid }, 'OFFER_ALREADY_OPEN');
  for (const name of ANSWERS) await refuses(third, name, data, 'NOT_FOUND');
  await refuses(owner, 'accept-transfer', data, 'NOT_FOUND');
  await refuses(recipient, 'cancel-transfer', data, 'NOT_OWNER');
  await owner.call('cancel-transfer', data);
  for (const toUid of [owner.uid, 'nobody'])
    await refuses(owner, 'offer-transfer', { rideId, toUid }, 'RECIPIENT_NOT_ELIGIBLE');
  await offer(owner, rideId, third);
  await refuses(recipient, 'accept-transfer', data, 'OFFER_CLOSED');
});

for (const [party, name, status, told] of [
  ['recipient', 'decline-transfer', 'declined', 'owner'],
  ['owner', 'cancel-transfer', 'cancelled', 'recipient'],
]) {
  test(`an offer ${status} by the ${party} closes, and the ${told} is told`, async () => {
    const scene = await offered();
    assert.equal((await scene[party].call(name, scene.data)).offer.status, status);
    await assertClosed(scene);
    await assertTold(scene[told], `transfer_${status}`, scene.sent);
  });
}

test('an offer expires after 7 days to the second, with no sweep', async () => {
  const [prompt, slow] = await several(2, () => offered());
  assert.equal(Date.parse(slow.sent.expiresAt), (await sandbox.now()) + 7 * DAY * 1000);
  await sandbox.advance(7 * DAY - 1);
  await prompt.recipient.call('accept-transfer', prompt.data);
  await sandbox.advance(1);
  await assertClosed(slow);
  await offer(slow.owner, slow.rideId, slow.recipient);
  await assertTold(slow.owner, 'transfer_expired', slow.sent);
});

test("the recipient's cap is checked on acceptance, and the ride changes caps", async () => {
  const { owner, recipient, data } = await offered(await sandbox.subscriber());
  await several(3, () => owner.createRide());
  const [spare] = await several(4, () => recipient.createRide());
  await refuses(recipient, 'accept-transfer', data, 'OWNER_RIDE_CAP');
  await recipient.call('delete-ride', { rideId: spare.id });
  await recipient.call('accept-transfer', data);
  await refuses(recipient, 'create-ride', await recipient.rideDraft(), 'OWNER_RIDE_CAP');
  await owner.createRide();
});

const thereAndBack = (party, there, back) => async (scene) => {
  await there(scene[party], scene.rideId);
  await back(scene[party], scene.rideId);
};
const banned = (party) =>
  thereAndBack(
    party,
    (rider) => setStatus(rider, 'banned'),
    (rider) => setStatus(rider, 'active'),
  );
const CANCELLATIONS = {
  'the ride starts': ({ owner, rideId }) => owner.start(rideId),
  'the ride completes': () => sandbox.advance(5 * HOUR),
  'its recipient answers no, even briefly': thereAndBack(
    'recipient',
    (rider, id) => rider.rsvp(id, 'no'),
    (rider, id) => rider.rsvp(id),
  ),
  'its recipient is banned, even briefly': banned('recipient'),
  'its sender is banned, even briefly': banned('owner'),
  'its recipient asks for deletion, even briefly': thereAndBack(
    'recipient',
    (rider) => rider.call('request-account-deletion'),
    (rider) => rider.call('cancel-account-deletion'),
  ),
};

for (const [cause, happen] of Object.entries(CANCELLATIONS)) {
  test(`an offer is cancelled at once when ${cause}`, async () => {
    const scene = await offered(null, {});
    await happen(scene);
    await assertClosed(scene);
    await assertTold(scene.owner, 'transfer_cancelled', scene.sent);
  });
}

const LOSSES = {
  'lapses with no slot': async () => {
    const rider = await sandbox.exhausted();
    await rider.subscription('purchase');
    return [rider, () => rider.subscription('expire')];
  },
  'spends the last slot': async () => {
    const rider = await sandbox.spendSlots(await sandbox.free(), 3);
    return [rider, () => sandbox.spendSlots(rider, 1)];
  },
};

for (const [loss, prepare] of Object.entries(LOSSES)) {
  /** An offer whose recipient lost eligibility `seconds` ago, a day after it was made, and now sees the upsell. */
  const upsold = async (seconds) => {
    const [rider, lose] = await prepare();
    const scene = await offered(rider);
    await sandbox.advance(DAY);
    await lose();
    await sandbox.advance(seconds);
    await sandbox.sweep();
    await refuses(rider, 'accept-transfer', scene.data, 'SUBSCRIPTION_REQUIRED', { upsell: true });
    return scene;
  };

  test(`a recipient who ${loss} keeps the offer by subscribing within 24 hours`, async () => {
    const { recipient, data } = await upsold(DAY - 1);
    await recipient.subscription('purchase');
    await sandbox.advance(DAY);
    await sandbox.sweep();
    assert.equal((await recipient.call('accept-transfer', data)).offer.status, 'accepted');
  });

  test(`a recipient who ${loss} has lost the offer after 24 hours, and paying then is too late`, async () => {
    const scene = await upsold(DAY - 1);
    await sandbox.advance(1);
    await assertClosed(scene);
    await scene.recipient.subscription('purchase');
    await assertClosed(scene);
    await assertTold(scene.owner, 'transfer_cancelled', scene.sent);
  });

  test(`a recipient who ${loss} cancels the offer by dismissing the upsell`, async () => {
    const scene = await upsold(0);
    const answer = await scene.recipient.call('decline-transfer', { ...scene.data, dismissedUpsell: true });
    assert.equal(answer.offer.status, 'cancelled');
    await assertClosed(scene);
    await assertTold(scene.owner, 'transfer_cancelled', scene.sent);
  });
}
