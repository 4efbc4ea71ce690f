// What an owner whose subscription has ended is told, and can still do.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { DELETION, FREEZE, assertTold, club, lapse, phone, send } from '../../support/billing.js';
import { DAY, HOUR, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const offerOf = async (owner, asset, { uid }) => (await owner.call('offer-transfer', { ...asset, toUid: uid })).offer;

for (const [owns, slots, named] of [
  [[], 4, []],
  [['ride'], 4, []],
  [['group', 'ride'], 4, ['group']],
  [['ride'], 0, ['ride']],
  [['group', 'ride'], 0, ['group', 'ride']],
]) {
  test(`with ${slots} slots and [${owns}], the notice of a lapse speaks of [${named}]`, async () => {
    const owner = await (slots ? sandbox.free() : sandbox.exhausted());
    await send(owner, 'purchase');
    if (owns.includes('group')) await owner.createGroup();
    if (owns.includes('ride')) await owner.createRide({ startsIn: 20 * DAY });
    await lapse(owner);
    const [{ message }] = await owner.notices('subscription_lapsed');
    assert.deepEqual(
      ['group', 'ride'].filter((word) => message.includes(word)),
      named,
      message,
    );
    assert.equal(/transfer/i.test(message), named.length > 0, message);
  });
}

test('an owner who spends the last slot on day 5 hears that their ride will freeze, as its admin does', async () => {
  const { owner, admin, groupId, rideId } = await club(sandbox, { slots: 1 });
  const { pushed } = await phone(owner);
  const time = await lapse(owner);
  await time.sweepAt(5 * DAY);
  await assertTold(owner, 'handoff_started', []);
  await sandbox.spendSlots(owner, 1);
  await sandbox.sweep();
  await assertTold(admin, 'handoff_started', [groupId, rideId]);
  await assertTold(owner, 'handoff_started', [rideId]);
  const [{ deadline, title }] = await owner.notices('handoff_started');
  assert.deepEqual([Date.parse(deadline), title, await pushed()], [time.millis(FREEZE), 'Test ride', []]);
});

test('an offer made on day 29 expires when its group or ride is due to be deleted', async () => {
  const { owner, admin, groupId, rideId } = await club(sandbox, { slots: 0 });
  const time = await lapse(owner);
  await time.sweepAt(22 * DAY);
  const early = await offerOf(owner, { groupId }, admin);
  assert.equal(Date.parse(early.expiresAt), time.millis(29 * DAY));
  await time.sweepAt(29 * DAY);
  const offers = [await offerOf(owner, { groupId }, admin), await offerOf(owner, { rideId }, admin)];
  assert.deepEqual(
    offers.map(({ title }) => title),
    ['Test group', 'Test ride'],
  );
  const [listed, notices] = [await admin.list('list-transfers'), await admin.notices('transfer_offered')];
  for (const { id, expiresAt } of offers) {
    const told = [
      expiresAt,
      listed.find((offer) => offer.id === id).expiresAt,
      notices.find(({ offerId }) => offerId === id).deadline,
    ];
    assert.deepEqual(told.map(Date.parse), Array(3).fill(time.millis(DELETION)));
  }
  await time.at(DELETION - 1);
  assert.equal((await admin.call('accept-transfer', { offerId: offers[0].id })).offer.status, 'accepted');
  await time.at(DELETION);
  await admin.refused('accept-transfer', { offerId: offers[1].id }, 'OFFER_CLOSED');
});

test('an offer of a ride that will not be deleted keeps its 7 days', async () => {
  const { owner, admin, rideId } = await club(sandbox);
  const time = await lapse(owner);
  await time.sweepAt(29 * DAY);
  await owner.call('update-ride', { rideId, startAt: time.millis(50 * DAY), endAt: time.millis(50 * DAY + HOUR) });
  assert.equal(Date.parse((await offerOf(owner, { rideId }, admin)).expiresAt), time.millis(36 * DAY));
});

test('with no slot left, an owner can update a ride that came back to them only if they created it', async () => {
  const [creator, other] = [await sandbox.exhausted(), await sandbox.exhausted()];
  for (const rider of [creator, other]) await send(rider, 'purchase');
  const rides = [(await creator.createRide()).id, (await other.createRide()).id];
  const pass = async (rideId, from, to) => {
    await to.rsvp(rideId);
    await to.call('accept-transfer', { offerId: (await offerOf(from, { rideId }, to)).id });
  };
  await pass(rides[0], creator, other);
  await pass(rides[0], other, creator);
  await pass(rides[1], other, creator);
  await lapse(creator);
  const allowed = async (rideId) => (await creator.call('get-permissions', { rideId })).actions['update-ride'].allowed;
  assert.deepEqual(await Promise.all(rides.map(allowed)), [true, false]);
  assert.equal((await creator.call('update-ride', { rideId: rides[0], title: 'Back' })).ride.title, 'Back');
  assert.equal(
    (await creator.attempt('update-ride', { rideId: rides[1], title: 'No' })).reason,
    'SUBSCRIPTION_REQUIRED',
  );
});
