import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { assertFields, assertRefusal, eventually, hostedRide, rideOf, startArguments } from '../../support/calls.js';
import { startProxiedSandbox } from '../../support/proxy.js';

const sandbox = await startProxiedSandbox();
after(() => sandbox.stop());

test('with Firestore unreachable every call gives TRY_AGAIN, and service resumes with nothing changed', async () => {
  const rider = await sandbox.free();
  const { owner, rideId } = await hostedRide(sandbox, [rider]);
  const { session } = await owner.start(rideId);
  const before = await sandbox.documents();
  sandbox.proxy.cutOff(true);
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

  sandbox.proxy.cutOff(false);
  await eventually(async () => (await rider.attempt('get-account')).result, 'the functions to reconnect');
  assert.deepEqual(await sandbox.documents(), before);
  assert.equal((await rideOf(rider, rideId)).myRsvp, 'yes');
  assertFields(await rider.start(rideId, { requestId: 'tap' }), {
    quotaConsumed: true,
    quota: { used: 1, remaining: 3 },
  });
});
