// Who may call each store's webhook, and what it accepts.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { request, startFunctions } from '../../support/sandbox.js';
import {
  STORES,
  WRONG_CLAIMS,
  assertFree,
  assertLapsed,
  assertUnbroken,
  duringOutage,
  useSandbox,
  withhold,
} from '../../support/billing.js';

const BODY_LIMIT = 256 * 1024;
const sandbox = await useSandbox();

const decode = (text) => JSON.parse(Buffer.from(text, 'base64url').toString());
const encode = (value, encoding = 'base64url') => Buffer.from(JSON.stringify(value)).toString(encoding);
const payloadOf = (jws) => decode(jws.split('.')[1]);
const sign = async (payload, signer = sandbox) => (await signer.control('apple-sign', { payload })).jws;
const withPart = (jws, index, part) => jws.split('.').with(index, part).join('.');

/** A subscriber whose store has ended the subscription, so that an accepted webhook shows as a lapse. */
async function untoldExpiry(store) {
  const rider = await sandbox.subscriber({ store });
  const { webhook } = await withhold(rider, 'expire', { store });
  const post = (changes) => sandbox.deliver({ ...webhook, ...changes });
  return { rider, webhook, post };
}

/** Each variant, made from the true webhook, must get `status` and change nothing; the true one then works. */
async function assertNoEffect(store, status, variants) {
  const { rider, webhook, post } = await untoldExpiry(store);
  for (const [name, changes] of Object.entries(await variants(webhook)))
    assert.equal(await post(changes), status, name);
  await assertUnbroken(rider);
  assert.equal(await post(), 200);
  await assertLapsed(rider);
}

const authorized = (authorization) => ({ headers: { 'content-type': 'application/json', authorization } });
const UNAUTHORIZED = { headers: { 'content-type': 'application/json' } };

describe('Google Play', () => {
  const bearer = async (kind, claims) =>
    authorized(`Bearer ${(await sandbox.control('service-token', { kind, claims })).token}`);
  const push = (event) => ({ body: { message: { data: encode(event, 'base64'), messageId: '1' } } });

  test("only the push service account's token is accepted", () =>
    assertNoEffect('google', 401, async ({ headers }) => {
      const variants = {
        'no token': UNAUTHORIZED,
        "the scheduler's token": await bearer('scheduler'),
        "a rider's token": authorized(`Bearer ${(await sandbox.signIn()).idToken}`),
        'no signature': authorized(withPart(headers.authorization, 2, '')),
      };
      for (const [name, claims] of Object.entries(WRONG_CLAIMS)) variants[name] = await bearer('play-push', claims);
      return variants;
    }));

  test('events that concern no subscription of this app are accepted and ignored', () =>
    assertNoEffect('google', 200, ({ body }) => {
      const { subscriptionNotification, ...event } = decode(body.message.data);
      return {
        'a test': push({ ...event, eventTimeMillis: 1, testNotification: { version: '1.0' } }),
        'a one-time product': push({ ...event, oneTimeProductNotification: { purchaseToken: 'other', sku: 'pin' } }),
        'a new kind': push({ ...event, futureNotification: {} }),
        'another app': push({ ...event, subscriptionNotification, packageName: 'com.example.other' }),
      };
    }));

  test('an unknown type with unknown fields still prompts a look-up', async () => {
    const { rider, webhook, post } = await untoldExpiry('google');
    const event = decode(webhook.body.message.data);
    Object.assign(event.subscriptionNotification, { notificationType: 999, future: true });
    assert.equal(await post(push({ ...event, eventTimeMillis: 1, future: [] })), 200);
    await assertLapsed(rider);
  });
});

describe('the App Store', () => {
  const signed = (signedPayload) => ({ body: { signedPayload } });

  test('a payload must be signed under our root, for our app, down to its nested parts', async (t) => {
    const foreign = await useSandbox({}, t);
    await assertNoEffect('apple', 401, async ({ body: { signedPayload: jws } }) => {
      const [header, payload] = [decode(jws.split('.')[0]), payloadOf(jws)];
      const withData = async (data) => signed(await sign({ ...payload, data: { ...payload.data, ...data } }));
      const resigned = async (field) => withData({ [field]: await sign(payloadOf(payload.data[field]), foreign) });
      const foreignJws = await sign(payload, foreign);
      const foreignChain = decode(foreignJws.split('.')[0]).x5c;
      const withChain = (from, x5c) => signed(withPart(from, 0, encode({ ...header, x5c })));
      return {
        'an altered payload': signed(withPart(jws, 1, encode({ ...payload, notificationType: 'REFUND' }))),
        'no signature': signed(withPart(withPart(jws, 0, encode({ ...header, alg: 'none' })), 2, '')),
        'a foreign chain': signed(foreignJws),
        'a foreign leaf under our root': withChain(foreignJws, foreignChain.with(2, header.x5c[2])),
        'two certificates': withChain(jws, header.x5c.slice(0, 2)),
        'a foreign transaction': await resigned('signedTransactionInfo'),
        'a foreign renewal': await resigned('signedRenewalInfo'),
        'another bundle': await withData({ bundleId: 'com.example.other' }),
        'another app id': await withData({ appAppleId: 96 }),
        'the Xcode environment': await withData({ environment: 'Xcode' }),
        'the LocalTesting environment': await withData({ environment: 'LocalTesting' }),
      };
    });
  });

  test('events with no transaction or no data are accepted and ignored', () =>
    assertNoEffect('apple', 200, async ({ body }) => {
      const { data, ...rest } = payloadOf(body.signedPayload);
      const app = { bundleId: data.bundleId, appAppleId: data.appAppleId, environment: data.environment };
      return {
        'a test': signed(await sign({ ...rest, notificationType: 'TEST', data: app })),
        'a summary': signed(await sign({ ...rest, notificationType: 'RENEWAL_EXTENSION', summary: app })),
        'a new kind': signed(await sign({ ...rest, notificationType: 'FUTURE', future: {} })),
      };
    }));

  test('an unknown type with unknown fields still prompts a look-up', async () => {
    const { rider, webhook, post } = await untoldExpiry('apple');
    const payload = { ...payloadOf(webhook.body.signedPayload), notificationType: 'FUTURE', subtype: 'NEW', future: 1 };
    assert.equal(await post({ body: { signedPayload: await sign(payload), future: 1 } }), 200);
    await assertLapsed(rider);
  });

  test("a rider cannot register another app's transaction, or one that they altered", async () => {
    const rider = await sandbox.free();
    const { token } = await withhold(rider, 'purchase', { store: 'apple' });
    const otherApp = await sign({ ...payloadOf(token), bundleId: 'com.example.other' });
    for (const wrong of [otherApp, withPart(token, 1, encode({ ...payloadOf(token), expiresDate: 4e12 }))]) {
      await rider.refused('register-purchase', { store: 'apple', token: wrong }, 'INVALID_ARGUMENT');
    }
    await assertFree(rider);
  });
});

describe('RevenueCat', () => {
  const ANONYMOUS = '$RCAnonymousID:77';

  test('only the exact Authorization value is accepted', () =>
    assertNoEffect('revenuecat', 401, ({ headers: { authorization } }) => ({
      none: UNAUTHORIZED,
      empty: authorized(''),
      shorter: authorized(authorization.slice(0, -1)),
      longer: authorized(`${authorization}0`),
      'in capitals': authorized(authorization.toUpperCase()),
    })));

  test('events about nobody are accepted and ignored', () =>
    assertNoEffect('revenuecat', 200, () => ({
      anonymous: { body: { event: { type: 'EXPIRATION', app_user_id: ANONYMOUS, aliases: [ANONYMOUS] } } },
      'no account': { body: { event: { type: 'TEST', app_user_id: 'nobody' } } },
      'no user': { body: { event: { type: 'FUTURE' } } },
    })));

  for (const field of ['app_user_id', 'original_app_user_id', 'aliases']) {
    test(`an unknown type that names its user in ${field} alone prompts a look-up`, async () => {
      const { rider, post } = await untoldExpiry('revenuecat');
      const user = { app_user_id: ANONYMOUS, [field]: field === 'aliases' ? [ANONYMOUS, rider.uid] : rider.uid };
      assert.equal(await post({ body: { event: { type: 'FUTURE', future: 1, ...user } } }), 200);
      await assertLapsed(rider);
    });
  }
});

for (const store of STORES) {
  test(`the ${store} webhook takes 256 KiB and no more`, async () => {
    const { rider, webhook, post } = await untoldExpiry(store);
    const padded = (length) => ({ body: JSON.stringify(webhook.body).padEnd(length) });
    assert.equal(await post(padded(BODY_LIMIT + 1)), 400);
    await assertUnbroken(rider);
    assert.equal(await post(padded(BODY_LIMIT)), 200);
    await assertLapsed(rider);
  });

  test(`the ${store} webhook refuses a body that is no event`, () =>
    assertNoEffect(store, 400, () => ({ text: { body: 'expired' }, empty: { body: {} }, list: { body: [] } })));
}

test('a push is sent again when the keys that would verify it cannot be fetched', async (t) => {
  const fresh = await useSandbox({}, t);
  const { webhook } = await fresh.control('subscription', { uid: 'nobody', event: 'purchase', deliver: false });
  assert.equal(await duringOutage(fresh, { service: 'keys' }, () => fresh.deliver(webhook)), 503);
});

test('a store without settings has no webhook, and the others work', async (t) => {
  const settings = Object.entries(await sandbox.control('settings'));
  const functions = await startFunctions(Object.fromEntries(settings.filter(([name]) => !name.startsWith('APPLE_'))));
  t.after(() => functions.stop());
  const [apple, google] = [await untoldExpiry('apple'), await untoldExpiry('google')];
  assert.equal(await sandbox.deliver(apple.webhook, functions.url), 404);
  assert.equal(await sandbox.deliver(google.webhook, functions.url), 200);
  await assertUnbroken(apple.rider);
  assert.equal((await google.rider.notices('subscription_lapsed')).length, 1);
});

test('an unknown store has no webhook', async () => {
  assert.equal((await request(`${sandbox.url}/lapse-webhook/amazon`, { body: {} })).status, 404);
});
