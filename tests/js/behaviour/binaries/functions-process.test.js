// The deployed binary, run against a sandbox's Firestore and stand-ins.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { json } from 'node:stream/consumers';
import { test } from 'node:test';
import { JSON_TYPE, assertRefusal, eventually, post, startArguments } from '../../support/calls.js';
import { request, startFunctions, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox({ holdClock: false });
const settings = await sandbox.control('settings');
const { GOOGLE_CLOUD_PROJECT, FIRESTORE_EMULATOR_HOST } = settings;
// Nothing listens there, and checking an emulator's token needs no call.
const FIREBASE_AUTH_EMULATOR_HOST = '127.0.0.1:9';
const rider = await sandbox.subscriber();

async function running(t, environment) {
  const instance = await startFunctions(environment);
  t.after(() => instance.stop());
  return instance;
}

/** What the binary says as it refuses to start. */
async function complaint(environment) {
  const started = startFunctions(environment).then((instance) => instance.stop());
  const { message } = await started.then(
    () => assert.fail('it started'),
    (error) => error,
  );
  assert.match(message, /exited with [1-9]/);
  return message;
}

test('every missing setting is named at once', async () => {
  const message = await complaint({ FIRESTORE_EMULATOR_HOST });
  for (const name of ['GOOGLE_CLOUD_PROJECT', 'LEDGER_KEY', 'LIVEKIT_URL', 'LIVEKIT_API_SECRET', 'PLACES_API_KEY']) {
    assert.ok(message.includes(name), `${name} is not in: ${message}`);
  }
});

for (const [name, value] of Object.entries({
  PORT: '70000',
  ENFORCE_APP_CHECK: 'perhaps',
  LEDGER_KEY: 'hunter2',
  LIVEKIT_URL: 'no-scheme',
  GOOGLE_CREDENTIALS_JSON: '{"private_key":"hunter2"',
})) {
  test(`an unusable ${name} is named and not quoted`, async () => {
    const message = await complaint({ ...settings, [name]: value });
    assert.ok(message.includes(name) && !message.includes('hunter2'), message);
  });
}

test('the Auth emulator is refused on a project that is not a demo', async () => {
  const message = await complaint({ ...settings, GOOGLE_CLOUD_PROJECT: 'octane-live', FIREBASE_AUTH_EMULATOR_HOST });
  assert.match(message, /FIREBASE_AUTH_EMULATOR_HOST.*demo-/);
});

test('an unknown FUNCTION_TARGET is named', async () => {
  assert.match(await complaint({ ...settings, FUNCTION_TARGET: 'get-ride,startRide' }), /FUNCTION_TARGET.*startRide/);
});

for (const [FUNCTION_TARGET, statuses] of [
  ['list-rides', [200, 404, 404]],
  ['list-rides, get-account', [200, 200, 404]],
]) {
  test(`FUNCTION_TARGET="${FUNCTION_TARGET}" serves nothing else`, async (t) => {
    const { url } = await running(t, { ...settings, FUNCTION_TARGET });
    const answers = await Promise.all(
      ['list-rides', 'get-account', 'open-app'].map((name) => rider.attempt(name, {}, url)),
    );
    assert.deepEqual(
      answers.map(({ status }) => status),
      statuses,
    );
    for (const path of ['lapse-webhook/google', 'cron/expiry-sweep'])
      assertRefusal(await post(`${url}/${path}`), 'NOT_FOUND');
    assert.equal((await request(`${url}/health`, { method: 'GET' })).status, 200);
  });
}

test("get-account runs alone on the usual settings, and checks the claims of the Auth emulator's tokens", async (t) => {
  const { url } = await running(t, {
    FUNCTION_TARGET: 'get-account',
    GOOGLE_CLOUD_PROJECT,
    FIRESTORE_EMULATOR_HOST,
    FIREBASE_AUTH_EMULATOR_HOST,
  });
  const claims = JSON.parse(Buffer.from(rider.idToken.split('.')[1], 'base64url'));
  const unsigned = (changes) => {
    const parts = [
      { alg: 'none', typ: 'JWT' },
      { ...claims, ...changes },
    ].map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'));
    return post(`${url}/get-account`, { token: `${parts.join('.')}.` });
  };
  assert.deepEqual((await unsigned()).result, { account: await rider.account() });
  for (const changes of [{ exp: 1 }, { aud: 'demo-other' }]) assertRefusal(await unsigned(changes), 'UNAUTHENTICATED');
});

test('PATH_PREFIX serves the functions behind a rewrite that keeps its prefix', async (t) => {
  const { url } = await running(t, { ...settings, PATH_PREFIX: '/api/' });
  for (const base of [`${url}/api`, `${url}/api/`, url])
    assert.equal((await rider.call('get-account', {}, base)).account.uid, rider.uid);
  assert.equal((await request(`${url}/api/health`, { method: 'GET' })).status, 200);
  assertRefusal(await post(`${url}/api/cron/expiry-sweep`), 'UNAUTHENTICATED');
  assertRefusal(await rider.attempt('get-account', {}, `${url}/apiary`), 'NOT_FOUND');
});

test('there are no sandbox controls', async (t) => {
  const { url } = await running(t, settings);
  for (const control of ['info', 'token', 'clock', 'sweep', 'subscription', 'settings', 'stats']) {
    assertRefusal(await post(`${url}/sandbox/${control}`, { body: { uid: rider.uid } }), 'NOT_FOUND');
  }
});

test("each request logs one JSON line, with no token, position or user's text", async (t) => {
  const { url, lines, stop } = await running(t, settings);
  const { ride } = await rider.call('create-ride', await rider.rideDraft({ title: 'private title' }), url);
  const { session } = await rider.call('start-ride', startArguments(ride.id, { deviceId: 'private phone' }), url);
  await rider.call('sync-session', { sessionId: session.id, position: { lat: 48.858372, lng: 2.294481 } }, url);
  await rider.call('join-intercom', { sessionId: session.id }, url);
  await rider.attempt('rsvp', { rideId: ride.id, status: 'private answer' }, url);
  await post(`${url}/get-account?private`, { token: 'private.bad.token' });
  await post(`${url}/private-path`);
  await stop('SIGTERM');
  const logged = lines.map((line) => JSON.parse(line)).filter((line) => 'status' in line);
  assert.deepEqual(
    logged.map(({ status }) => status),
    [200, 200, 200, 200, 400, 401, 404],
  );
  assert.deepEqual(
    logged.slice(0, 6).map((line) => line.function),
    ['create-ride', 'start-ride', 'sync-session', 'join-intercom', 'rsvp', 'get-account'],
  );
  assert.doesNotMatch(lines.join('\n'), /private|eyJ|48\.8583|2\.2944/);
});

test('on SIGTERM it takes no new connection, answers the request in hand and exits cleanly', async (t) => {
  const { url, stop } = await running(t, settings);
  const headers = { ...JSON_TYPE, authorization: `Bearer ${rider.idToken}`, expect: '100-continue' };
  const inHand = http.request(`${url}/update-profile`, { method: 'POST', headers, agent: false });
  await once(inHand, 'continue');
  const exited = stop('SIGTERM');
  await eventually(
    () =>
      post(`${url}/health`).then(
        () => false,
        ({ code }) => code === 'ECONNREFUSED',
      ),
    'the port to close',
  );
  const [response] = await once(inHand.end(JSON.stringify({ data: { name: 'Drained' } })), 'response');
  assert.equal((await json(response)).result.account.name, 'Drained');
  assert.deepEqual(await exited, [0, null]);
});
