import assert from 'node:assert/strict';
import { once } from 'node:events';
import net from 'node:net';
import { after, test } from 'node:test';
import { assertFields, assertRefusal, eventually, hostedRide, rideOf, startArguments } from '../../support/calls.js';
import { useSandbox } from '../../support/sandbox.js';

const sockets = new Set();
let down = false;
const proxy = net.createServer({ noDelay: true }, (client) => {
  if (down) return client.destroy();
  const [host, port] = sandbox.firestoreHost.split(':');
  const server = net.connect({ host, port, noDelay: true });
  for (const socket of [client, server]) sockets.add(socket.on('error', () => {}));
  client.pipe(server).pipe(client);
});
await once(proxy.listen(0, '127.0.0.1'), 'listening');
const sandbox = await useSandbox({ args: ['--firestore-via', `127.0.0.1:${proxy.address().port}`] });

function cutOff() {
  down = true;
  sockets.forEach((socket) => socket.destroy());
}

after(() => {
  cutOff();
  proxy.close();
});

test('with Firestore unreachable every call gives TRY_AGAIN, and service resumes with nothing changed', async () => {
  const rider = await sandbox.free();
  const { owner, rideId } = await hostedRide(sandbox, [rider]);
  const { session } = await owner.start(rideId);
  const before = await sandbox.documents();
  cutOff();
  const answers = await Promise.all([
    rider.attempt('get-account'),
    rider.attempt('create-account'),
    rider.attempt('get-permissions', { rideId }),
    rider.attempt('list-rides'),
    rider.attempt('start-ride', startArguments(rideId, { requestId: 'tap' })),
    owner.attempt('create-ride', await owner.rideDraft()),
    owner.attempt('sync-session', { sessionId: session.id }),
    owner.attempt('join-intercom', { sessionId: session.id }),
  ]);
  for (const answer of answers) assertRefusal(answer, 'TRY_AGAIN');
  assert.doesNotMatch(JSON.stringify(answers), /127\.0\.0\.1/);

  down = false;
  await eventually(async () => (await rider.attempt('get-account')).result, 'the functions to reconnect');
  assert.deepEqual(await sandbox.documents(), before);
  assert.equal((await rideOf(rider, rideId)).myRsvp, 'yes');
  assertFields(await rider.start(rideId, { requestId: 'tap' }), {
    quotaConsumed: true,
    quota: { used: 1, remaining: 3 },
  });
});
