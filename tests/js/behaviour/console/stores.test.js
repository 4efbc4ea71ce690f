// The stores' events and outages, and what an operator then sees.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { shows, skip, useConsole } from './browser.js';

describe('the console plays the stores', { skip }, () => {
  const shared = useConsole();

  async function openAt(t, store) {
    const rider = await shared.sandbox.free();
    const screen = await shared.open(t, rider.uid);
    await screen.page.getByLabel('Store', { exact: true }).selectOption(store);
    const form = async (name, fields) => {
      await screen.press(name);
      await screen.submit(fields);
    };
    return {
      rider,
      screen,
      async cause(label, fields) {
        await form('More events', { 'What happens': { label }, ...fields });
        assert.match(await screen.outcome(), /: done\./, label);
      },
      answer: (label) => form('Outage', { 'The store answers': { label } }),
      async inspect(pattern) {
        await form('Inspect', { 'Ask the stores first': true });
        await shows(screen.dialog, pattern);
        await screen.press('Close');
      },
    };
  }

  test('RevenueCat: a plan moves to an anonymous id, and a 429 is waited out', async (t) => {
    const { rider, cause, answer, inspect } = await openAt(t, 'revenuecat');
    await cause('Buy', { 'product:plan': 'octane_annual:yearly' });
    await cause('Transfer to the other id');
    await inspect(/Subscriber[^]*nobody is signed in/);
    await cause('Buy for life', { Delivery: { label: 'Lost' } });
    await answer('429: too many requests');
    await inspect(/gave no answer[^]*429/);
    await answer('As usual');
    await inspect(/asked us to wait/);
    await shared.sandbox.advance(61);
    await inspect(/octane_lifetime[^]*Gives access/);
    assert.match((await rider.account()).subscription.expiresAt, /^9999-01-01/);
    await cause('Erase the customer');
  });

  test('App Store: an offer code counts once it is restored, and a final error is reported', async (t) => {
    const { rider, screen, cause, answer, inspect } = await openAt(t, 'apple');
    await cause('Redeem an offer code');
    assert.equal((await rider.account()).role, 'free_premium');
    await screen.openTab('Account actions');
    await screen.act('register-purchase', { region: 'Account actions', fields: {} });
    await answer('404: no such account, for good');
    await inspect(/no longer knows/);
    assert.equal((await rider.account()).role, 'subscriber');
  });
});
