import assert from 'node:assert/strict';
import { test } from 'node:test';

import { faultBench } from './trials.js';

const failEachCall = faultBench();

/** A store sends its event again until it gets a 200. */
function delivering(sandbox, { webhook }, check) {
  const send = async () => {
    const status = await sandbox.deliver(webhook);
    assert.ok(status === 200 || status >= 500, `the store was told ${status}`);
    return { failed: status !== 200 };
  };
  return { send, check };
}

const hasRole = (rider, role) => async () => assert.equal((await rider.account()).role, role);

for (const store of ['apple', 'google', 'revenuecat']) {
  test(`a purchase from ${store} is applied once, whichever Firestore call is lost`, (context) =>
    failEachCall(context, async (sandbox) => {
      const rider = await sandbox.free();
      // Buying again keeps the purchase, and undoes the last run's acknowledgement.
      const buy = () => rider.subscription('purchase', { store, deliver: false });
      return { ...delivering(sandbox, await buy(), hasRole(rider, 'subscriber')), reset: buy };
    }));

  test(`an expiry from ${store} is applied once, whichever Firestore call is lost`, (context) =>
    failEachCall(context, async (sandbox) => {
      const rider = await sandbox.subscriber({ store });
      await rider.createGroup();
      const event = await rider.subscription('expire', { store, deliver: false });
      return delivering(sandbox, event, hasRole(rider, 'free_premium'));
    }));
}

test('a RevenueCat transfer moves the subscription once, whichever Firestore call is lost', (context) =>
  failEachCall(context, async (sandbox) => {
    const [from, to] = [await sandbox.subscriber({ store: 'revenuecat' }), await sandbox.free()];
    const event = await from.subscription('transfer', { store: 'revenuecat', toUid: to.uid, deliver: false });
    return delivering(sandbox, event, hasRole(to, 'subscriber'));
  }));

for (const store of ['apple', 'revenuecat']) {
  test(`a refund that ${store} sends only once is applied, whichever Firestore call is lost`, (context) =>
    failEachCall(context, async (sandbox) => {
      const rider = await sandbox.subscriber({ store });
      const event = await rider.subscription('refund', { store, deliver: false });
      const { send, check } = delivering(sandbox, event, hasRole(rider, 'free_premium'));
      let sent;
      const sendOnce = () => (sent ? { failed: false } : (sent = send()));
      return { send: sendOnce, check, reset: () => (sent = undefined) };
    }));
}
