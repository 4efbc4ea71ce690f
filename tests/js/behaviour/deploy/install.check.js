// Run by scripts/check-install, in an empty folder, on an installed sandbox.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { test } from 'node:test';
import { PLACE, binary, request } from '../../support/sandbox.js';

// Not startSandbox, which runs in the checkout, where the sandbox would find firestore.rules.
async function startInstalled(t) {
  const child = spawn(binary('octane-sandbox'), ['--port', '0'], { env: {}, stdio: ['ignore', 'pipe', 'inherit'] });
  t.after(() => child.kill('SIGKILL'));
  for await (const line of createInterface({ input: child.stdout })) {
    const url = /listening on (\S+)/.exec(line)?.[1];
    if (url) return url;
  }
  assert.fail('the sandbox ended without listening');
}

test('the installed sandbox serves its console and runs a ride to Start', async (t) => {
  const url = await startInstalled(t);
  const post = async (path, body, headers) => {
    const answer = await request(`${url}/${path}`, {
      body,
      headers: { 'content-type': 'application/json', ...headers },
    });
    assert.equal(answer.status, 200, `${path}: ${answer.text}`);
    return answer.json;
  };
  const signUp = async (uid) => {
    const authorization = `Bearer ${(await post('sandbox/token', { uid })).idToken}`;
    const call = async (name, data = {}) => (await post(name, { data }, { authorization })).result;
    await call('create-account');
    await call('complete-onboarding', { name: uid });
    return call;
  };
  assert.match((await request(url, { method: 'GET' })).text, /<!doctype html>/i);

  const [asHost, asGuest] = [await signUp('new-host'), await signUp('new-guest')];
  await post('sandbox/subscription', { uid: 'new-host', event: 'purchase' });
  const startAt = Date.parse((await post('sandbox/info', {})).now) + 600_000;
  const route = { origin: PLACE, destination: PLACE };
  const { ride } = await asHost('create-ride', { title: 'First ride', startAt, endAt: startAt + 3_600_000, ...route });
  await asGuest('rsvp', { rideId: ride.id, status: 'yes' });
  const { session, quota } = await asGuest('start-ride', { rideId: ride.id, deviceId: 'phone', preciseLocation: true });
  assert.deepEqual([session.tier, quota], ['premium', { used: 1, remaining: 3 }]);
});
