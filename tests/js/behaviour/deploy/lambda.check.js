// Run by scripts/check-lambda: the Lambda build under cargo-lambda's local runtime, against a sandbox.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import path from 'node:path';
import { after, before, test } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { DAY, ROOT, request, startSandbox } from '../../support/sandbox.js';
import { listen, spawnFunction } from './lambda-host.js';

const children = [];
let sandbox, runtime, functionUrl;

async function startRuntime() {
  const spare = await listen();
  spare.close();
  const args = ['lambda', 'watch', '--only-lambda-apis', '--ignore-changes', '--invoke-address', '127.0.0.1'];
  args.push('--invoke-port', spare.host.split(':')[1]);
  const options = { cwd: path.join(ROOT, 'functions'), stdio: ['ignore', 'ignore', 'inherit'] };
  const child = spawn(path.join(ROOT, '.venv/bin/cargo-lambda'), args, options);
  children.push(child);
  const url = `http://${spare.host}`;
  for (let tries = 0; tries < 600 && child.exitCode === null; tries++) {
    if (await request(`${url}/.rt`, { method: 'OPTIONS' }).catch(() => null)) return url;
    await pause(100);
  }
  assert.fail("cargo-lambda's runtime did not start");
}

before(async () => {
  sandbox = await startSandbox({ holdClock: false });
  runtime = await startRuntime();
  functionUrl = `${runtime}/lambda-url/octane-functions`;
  const settings = await sandbox.control('settings');
  // As in the template.
  delete settings.SCHEDULER_SERVICE_ACCOUNT;
  delete settings.SCHEDULER_AUDIENCE;
  children.push(spawnFunction(process.env.LAMBDA_BOOTSTRAP, `${runtime}/.rt/octane-functions`, settings));
});
after(() => {
  children.forEach((child) => child.kill('SIGKILL'));
  return sandbox.stop();
});
const options = { timeout: 120_000 };

test('a callable starts a ride, and refuses with an upsell', options, async () => {
  const ride = await (await sandbox.subscriber()).createRide();
  const rider = await sandbox.free();
  await rider.call('rsvp', { rideId: ride.id, status: 'yes' }, functionUrl);
  const start = { rideId: ride.id, deviceId: 'phone', preciseLocation: true };
  assert.equal((await rider.call('start-ride', start, functionUrl)).session.tier, 'premium');
  assert.deepEqual((await rider.account()).quota, { used: 1, remaining: 3 });

  const { status, reason, upsell } = await rider.attempt('create-ride', await rider.rideDraft(), functionUrl);
  assert.deepEqual({ status, reason, upsell }, { status: 403, reason: 'SUBSCRIPTION_REQUIRED', upsell: true });
});

test("each store's webhook makes a subscriber", options, async () => {
  for (const store of ['apple', 'google', 'revenuecat']) {
    const rider = await sandbox.free();
    const { webhook } = await rider.subscription('purchase', { store, deliver: false });
    assert.equal((await rider.account()).role, 'free_premium');
    assert.equal(await sandbox.deliver(webhook, functionUrl), 200);
    assert.equal((await rider.account()).role, 'subscriber', store);
  }
});

test('a scheduled event runs a sweep, and an HTTP caller cannot imitate one', options, async (t) => {
  // The function keeps real time, so this deletion fell due for it a day ago.
  await sandbox.advance(-8 * DAY);
  const leaver = await sandbox.free();
  await leaver.call('request-account-deletion');
  await sandbox.advance(8 * DAY);
  const deleted = async () => (await sandbox.control('calls')).deletedUsers;

  const event = { sweep: 'deletion-sweep' };
  const { token } = await sandbox.control('service-token', { kind: 'scheduler' });
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${token}`, ...event };
  for (const [route, status] of [
    ['/', 404],
    ['/?sweep=deletion-sweep', 404],
    ['/deletion-sweep', 404],
    ['/cron/deletion-sweep', 401],
  ]) {
    const body = { ...event, requestContext: null };
    assert.equal((await request(functionUrl + route, { headers, body })).status, status, route);
  }
  assert.deepEqual(await deleted(), []);

  const invoked = await request(`${runtime}/2015-03-31/functions/octane-functions/invocations`, { body: event });
  t.diagnostic(invoked.text);
  const { sweep, failed } = JSON.parse(invoked.text);
  assert.deepEqual({ sweep, failed }, { sweep: 'deletion-sweep', failed: 0 });
  assert.deepEqual(await deleted(), [leaver.uid]);
});

test('the check command passes, with a line for each thing that it tried', options, async () => {
  const body = { command: 'check' };
  const invoked = await request(`${runtime}/2015-03-31/functions/octane-functions/invocations`, { body });
  const { ok, lines } = JSON.parse(invoked.text);
  assert.equal(ok, true, invoked.text);
  for (const name of ['Firestore', 'App Store', 'Google Play', 'RevenueCat', 'FCM']) {
    assert.ok(lines.includes(`ok    ${name}`), name);
  }
});
