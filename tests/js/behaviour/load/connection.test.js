// Firestore failing in passing, for good, or without a word.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { assertRefusal, eventually, several } from '../../support/calls.js';
import { startProxiedSandbox } from '../../support/proxy.js';
import { farSandbox } from '../../support/load.js';

const far = await farSandbox({ roundTrip: 0 });
const sandbox = await startProxiedSandbox({ args: ['--log'] });
after(() => sandbox.stop());
const CODES = {
  DEADLINE_EXCEEDED: 4,
  PERMISSION_DENIED: 7,
  RESOURCE_EXHAUSTED: 8,
  FAILED_PRECONDITION: 9,
  ABORTED: 10,
  UNAVAILABLE: 14,
};

/** Fails the first `times` calls of a method. Gives the answer, and how many were sent. */
async function failing(method, code, times, action) {
  let sent = 0;
  const decide = (call) =>
    call.method === method && ++sent <= times ? { code, message: 'in its own words' } : undefined;
  return { answer: await sandbox.proxy.during(decide, action), sent };
}

test('when the open connections go silent, the calls in hand and the next go over a new one', async () => {
  const rider = await far.free();
  await several(250, () => rider.account());
  far.proxy.silence();
  await several(5, (n) => rider.call('register-device', { token: `phone-${n}` }));
  assert.equal((await far.cost(() => rider.call('update-profile', { name: 'Heard' }))).rpcs, 2);
});

for (const name of ['DEADLINE_EXCEEDED', 'RESOURCE_EXHAUSTED', 'ABORTED', 'UNAVAILABLE']) {
  test(`a read that fails with ${name} is tried again within the request`, async () => {
    const rider = await sandbox.free();
    for (const [method, call] of [
      ['BatchGetDocuments', 'get-account'],
      ['RunQuery', 'list-rides'],
    ]) {
      const { answer, sent } = await failing(method, CODES[name], 3, () => rider.attempt(call));
      assert.deepEqual([answer.status, sent], [200, 4]);
    }
  });
}

for (const [what, method, name, most] of [
  ['a read that is denied is sent once', 'BatchGetDocuments', 'PERMISSION_DENIED', 1],
  ['a commit whose fate is unknown is sent once', 'Commit', 'UNAVAILABLE', 1],
  ['a commit that times out is sent once', 'Commit', 'DEADLINE_EXCEEDED', 1],
  ['a decision that keeps losing with nothing changed is given up', 'Commit', 'FAILED_PRECONDITION', 3],
]) {
  test(`${what}, and the log has Firestore's words`, async () => {
    const [rider, from] = [await sandbox.free(), sandbox.lines.length];
    const { answer, sent } = await failing(method, CODES[name], Infinity, () =>
      rider.attempt('update-profile', { name: 'New' }),
    );
    assertRefusal(answer, 'TRY_AGAIN');
    assert.equal(sent, most);
    await eventually(
      () => sandbox.lines.slice(from).some((line) => /"ERROR".*in its own words/.test(line)),
      'the line',
      10,
    );
  });
}

test('a request that could go on for ever is ended', async () => {
  const [rider, other, from] = [await sandbox.free(), await sandbox.free(), sandbox.lines.length];
  // Its reads are never answered, on a connection that is busy with others.
  let waiting = true;
  const busy = async () => {
    while (waiting) await other.account().then(() => new Promise((resolve) => setTimeout(resolve, 200)));
  };
  const hang = ({ text }) => (text.includes(rider.uid) ? new Promise(() => {}) : undefined);
  const stuck = () => rider.attempt('get-account').finally(() => (waiting = false));
  const [answer] = await sandbox.proxy.during(hang, () => Promise.all([stuck(), busy()]));
  assertRefusal(answer, 'TRY_AGAIN');
  await eventually(() => sandbox.lines.slice(from).some((line) => line.includes('ran out of time')), 'the line', 10);
});
