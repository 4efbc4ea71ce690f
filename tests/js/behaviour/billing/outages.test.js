// A store that is busy, down or silent.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import * as life from '../../support/billing.js';
import { DAY, HOUR, MINUTE, startFunctions } from '../../support/sandbox.js';
import { REVENUECAT, requestsTo, subscribersAmong } from '../../support/stand-ins.js';

const { STORES, assertUnbroken, duringOutage, timeline, withhold } = life;
const sandbox = await life.useSandbox();
const second = await startFunctions(await sandbox.control('settings'));
after(() => second.stop());
const operator = await sandbox.operator();

for (const store of STORES) {
  test(`${store}: after a 429 no instance asks until Retry-After has passed, and nothing is lost`, async () => {
    const [refunded, buyer] = [await sandbox.subscriber({ store }), await sandbox.free()];
    await sandbox.sweep();
    const [refund, purchase] = [
      await withhold(refunded, 'refund', { store }),
      await withhold(buyer, 'purchase', { store }),
    ];
    const time = await timeline(sandbox);
    await duringOutage(sandbox, { service: store, status: 429, retryAfter: 40 * MINUTE }, async () => {
      assert.ok((await sandbox.deliver(refund.webhook)) >= 500);
    });
    const asked = await requestsTo(sandbox, store, async () => {
      for (const url of [sandbox.url, second.url]) {
        assert.ok((await sandbox.deliver(purchase.webhook, url)) >= 500);
        assert.equal(
          (await buyer.attempt('register-purchase', { store, token: purchase.token }, url)).reason,
          'TRY_AGAIN',
        );
        const { failures } = await operator.call('inspect-account', { uid: refunded.uid, refresh: true }, url);
        assert.ok(failures.some((failure) => failure.store === store));
        await (await sandbox.signIn()).call('create-account', {}, url);
      }
      for (const seconds of [MINUTE, 10 * MINUTE, 40 * MINUTE - 1]) await time.sweepAt(seconds);
    });
    assert.equal(asked, 0);
    await time.sweepAt(2 * HOUR);
    assert.deepEqual(await subscribersAmong(refunded, buyer), [buyer.uid]);
  });
}

test("one store's Retry-After does not hold up another", async () => {
  const rider = await sandbox.free();
  await duringOutage(sandbox, { service: 'apple', status: 429, retryAfter: HOUR }, async () => {
    assert.ok((await rider.subscription('purchase', { store: 'apple' })).webhookStatus >= 500);
    await assertUnbroken(await sandbox.subscriber({ store: 'google' }));
  });
  await sandbox.advance(2 * HOUR);
});

const TROUBLES = {
  'is down': { status: 503 },
  'refuses our key': { status: 401 },
  'talks nonsense': { status: 200 },
  hangs: { down: false, delayMillis: 60_000 },
};
for (const [name, trouble] of Object.entries(TROUBLES)) {
  test(`while RevenueCat ${name} a payer's account is created, and it is a subscriber afterwards`, async () => {
    const rider = await sandbox.signIn();
    await withhold(rider, 'purchase', REVENUECAT);
    await duringOutage(sandbox, { service: 'revenuecat', ...trouble }, () => rider.call('create-account'));
    await rider.call('complete-onboarding', { name: 'Early payer' });
    await sandbox.advance(HOUR);
    await sandbox.sweep();
    await assertUnbroken(rider);
  });
}

for (const [name, trouble] of Object.entries(TROUBLES)) {
  test(`while every store ${name} rides start, for those whose renewal is overdue too`, async (t) => {
    const riders = await Promise.all(STORES.map((store) => sandbox.subscriber({ store, days: 1 })));
    riders.push(await sandbox.free());
    const host = await sandbox.subscriber();
    await sandbox.advance(3 * DAY);
    const ride = await host.createRide();
    for (const service of STORES) {
      await sandbox.control('outage', { service, down: true, ...trouble });
      t.after(() => sandbox.control('outage', { service, down: false }));
    }
    for (const { session } of await Promise.all(riders.map((rider) => rider.rsvpAndStart(ride.id)))) {
      assert.equal(session.rideId, ride.id);
    }
  });
}
