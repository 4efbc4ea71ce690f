// A purchase that RevenueCat moves to an anonymous id, as when a new phone restores before anyone signs in on it.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as life from '../../support/billing.js';
import { DAY, HOUR } from '../../support/sandbox.js';
import { ANONYMOUS, REVENUECAT } from '../../support/stand-ins.js';

const { assertLapsed, assertUnbroken, duringOutage, withhold } = life;
const sandbox = await life.useSandbox();
const SECOND_MOVE = 10 * HOUR;

const deliver = async (webhook) => assert.equal(await sandbox.deliver(webhook), 200);

/** Each is refused while RevenueCat is down, which leaves a job. */
const putOff = (...webhooks) =>
  duringOutage(sandbox, { service: 'revenuecat' }, async () => {
    for (const webhook of webhooks) assert.equal(await sandbox.deliver(webhook), 503);
  });

function withEventTime(webhook, millis) {
  const body = typeof webhook.body === 'string' ? JSON.parse(webhook.body) : webhook.body;
  return { ...webhook, body: { ...body, event: { ...body.event, event_timestamp_ms: millis } } };
}

/** A subscriber whose purchase can `leave` and `comeBack`. Each gives its webhook, and does not send it. */
async function phoneOwner() {
  const { rider, time } = await life.newSubscriber(sandbox, REVENUECAT);
  const move = async (from, toUid) =>
    (await sandbox.control('subscription', { ...REVENUECAT, uid: from, toUid, event: 'transfer', deliver: false }))
      .webhook;
  const phone = `${ANONYMOUS}${rider.uid}`;
  return {
    rider,
    time,
    leave: (to = phone) => move(rider.uid, to),
    comeBack: (from = phone) => move(from, rider.uid),
    async assertLapsesAt(seconds) {
      await time.sweepAt(seconds - 1);
      await assertUnbroken(rider);
      await time.sweepAt(seconds);
      assert.equal(Date.parse((await assertLapsed(rider)).lapsedAt), time.millis(seconds));
    },
  };
}

/** The first move is delivered at once. We hear nothing of the return, and the second is for the test to send. */
async function movedTwice(refill = ({ comeBack }) => comeBack()) {
  const scene = await phoneOwner();
  const first = await scene.leave();
  await deliver(first);
  await scene.time.at(HOUR);
  await refill(scene);
  await scene.time.at(SECOND_MOVE);
  return { ...scene, first, second: await scene.leave() };
}

const REFILLS = {
  'the same purchase': undefined,
  'a new purchase': ({ rider }) => withhold(rider, 'purchase', REVENUECAT),
  'a purchase that we saw come back': async ({ comeBack }) => deliver(await comeBack()),
};
for (const [what, refill] of Object.entries(REFILLS)) {
  test(`a second move, of ${what}, has its own 24 hours`, async () => {
    const { second, assertLapsesAt } = await movedTwice(refill);
    await deliver(second);
    await assertLapsesAt(SECOND_MOVE + DAY);
  });
}

test('a second move has its own 24 hours when the first has run out with no sweep', async () => {
  const { time, leave, comeBack, assertLapsesAt } = await phoneOwner();
  await deliver(await leave());
  await comeBack();
  await time.at(2 * DAY);
  await deliver(await leave());
  await assertLapsesAt(3 * DAY);
});

test('neither move extends the wait when it is delivered again', async () => {
  const { time, first, second, assertLapsesAt } = await movedTwice();
  await deliver(second);
  await time.at(20 * HOUR);
  for (const webhook of [second, first, second]) await deliver(webhook);
  await assertLapsesAt(SECOND_MOVE + DAY);
});

test('an older move that first arrives after the newer one extends nothing', async () => {
  const { time, leave, comeBack, assertLapsesAt } = await phoneOwner();
  const first = await leave();
  await comeBack();
  await time.at(SECOND_MOVE);
  await deliver(await leave());
  await time.at(20 * HOUR);
  await deliver(first);
  await assertLapsesAt(SECOND_MOVE + DAY);
});

test('a move that arrives late has 24 hours from then, once', async () => {
  const { time, leave, assertLapsesAt } = await phoneOwner();
  const webhook = await leave();
  for (const hour of [5, 9]) await time.at(hour * HOUR).then(() => deliver(webhook));
  await assertLapsesAt(5 * HOUR + DAY);
});

const BAD_TIMES = { 'no time': () => undefined, 'a time far ahead': (time) => time.millis(400 * DAY) };
for (const [what, millisOf] of Object.entries(BAD_TIMES)) {
  test(`an event with ${what} begins a wait, and never extends it`, async () => {
    const { time, leave, assertLapsesAt } = await phoneOwner();
    const webhook = withEventTime(await leave(), millisOf(time));
    await deliver(webhook);
    await time.at(20 * HOUR);
    await deliver(webhook);
    await assertLapsesAt(DAY);
  });
}

test('a second move that an outage puts off has 24 hours from its look-up', async () => {
  const { time, second, assertLapsesAt } = await movedTwice();
  await putOff(second);
  await time.sweepAt(12 * HOUR);
  await assertLapsesAt(12 * HOUR + DAY);
});

test('the job of a move that was put off extends nothing once the event has got through', async () => {
  const { time, second, assertLapsesAt } = await movedTwice();
  await putOff(second);
  await deliver(second);
  await time.sweepAt(20 * HOUR);
  await assertLapsesAt(SECOND_MOVE + DAY);
});

test('a redelivery that an outage puts off extends nothing', async () => {
  const { time, leave, assertLapsesAt } = await phoneOwner();
  const webhook = await leave();
  await deliver(webhook);
  await time.at(10 * HOUR);
  await putOff(webhook);
  await time.sweepAt(12 * HOUR);
  await assertLapsesAt(DAY);
});

test('a second move that is put off keeps its 24 hours when the first is put off after it', async () => {
  const { time, first, second, assertLapsesAt } = await movedTwice();
  await putOff(second, first);
  await time.sweepAt(12 * HOUR);
  await assertLapsesAt(12 * HOUR + DAY);
});

test('a move that was undone does not delay a later lapse when it is delivered again', async () => {
  const { rider, time, leave, comeBack } = await phoneOwner();
  const webhook = await leave();
  await deliver(webhook);
  await time.at(HOUR);
  await deliver(await comeBack());
  await time.at(2 * HOUR);
  const refund = await withhold(rider, 'refund', REVENUECAT);
  await deliver(webhook);
  await deliver(refund.webhook);
  await assertLapsed(rider);
});

test('an older move to another id does not cut the wait short when it is delivered again', async () => {
  const { time, leave, comeBack, assertLapsesAt } = await phoneOwner();
  const older = await leave('someone-with-no-account');
  await time.at(HOUR);
  await deliver(await comeBack('someone-with-no-account'));
  await deliver(older);
  await time.at(SECOND_MOVE);
  await deliver(await leave());
  await deliver(older);
  await assertLapsesAt(SECOND_MOVE + DAY);
});

test('a move to another id ends the wait that began when the giver’s own app found the purchase gone', async () => {
  const { rider, time, leave } = await phoneOwner();
  await time.at(HOUR);
  const webhook = await leave('another-with-no-account');
  await time.at(2 * HOUR);
  await rider.call('register-purchase', REVENUECAT);
  await assertUnbroken(rider);
  await deliver(webhook);
  await assertLapsed(rider);
});

test('the giver of a purchase that we never saw lapses at the next expiry sweep, if it moves with no webhook', async () => {
  const [{ rider, time, leave }, receiver] = [await phoneOwner(), await sandbox.free()];
  await deliver(await leave());
  await time.at(DAY + HOUR);
  await withhold(rider, 'purchase', REVENUECAT);
  await leave(receiver.uid);
  await receiver.call('register-purchase', REVENUECAT);
  for (const subscriber of [rider, receiver]) await assertUnbroken(subscriber);
  await sandbox.sweep();
  await assertLapsed(rider);
  await assertUnbroken(receiver);
});
