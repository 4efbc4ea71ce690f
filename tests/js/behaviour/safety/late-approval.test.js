// Switching approval off lets a waiting rider in at once, however late the job that seats them runs.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { assertTold } from '../../support/billing.js';
import { rideOf } from '../../support/calls.js';
import { ban } from '../../support/club.js';
import { isQuery, startProxiedSandbox } from '../../support/proxy.js';
import { APPROVAL, newRide } from '../../support/safety.js';
import { HOUR } from '../../support/sandbox.js';

const sandbox = await startProxiedSandbox();
after(sandbox.stop);

const switchOff = (owner, rideId) => owner.call('update-ride', { rideId, settings: { requireApproval: false } });

/** Each of these would end or replace a request that was still waiting. */
const MEANWHILE = {
  'the owner blocks them': ({ owner, rider }) => owner.call('block-user', { uid: rider.uid }),
  'they block the owner': ({ owner, rider }) => rider.call('block-user', { uid: owner.uid }),
  'they answer again': ({ rider, rideId }) => rider.rsvp(rideId),
  'the owner tries to reject them': ({ owner, rider, rideId }) =>
    owner.refused('decide-rsvp', { rideId, uid: rider.uid, approve: false }, 'NOT_FOUND'),
  async 'they are banned and let back'({ rider }) {
    await ban(sandbox, rider);
    await ban(sandbox, rider, 'active');
  },
  async 'they ask for deletion and think again'({ rider }) {
    await rider.call('request-account-deletion');
    await rider.call('cancel-account-deletion');
  },
};

for (const [name, change] of Object.entries(MEANWHILE)) {
  test(`a rider who was let in keeps their seat, and is told once, if ${name} before the job runs`, async () => {
    const { owner, rideId } = await newRide(sandbox, APPROVAL);
    const rider = await sandbox.free();
    assert.equal((await rider.rsvp(rideId)).ride.myRsvp, 'pending');
    await sandbox.proxy.leavingJobs(() => switchOff(owner, rideId));
    await change({ owner, rider, rideId });
    await sandbox.advance(HOUR);
    await sandbox.sweep();
    assert.equal((await rideOf(rider, rideId)).myRsvp, 'yes');
    await assertTold(rider, 'rsvp_approved', [rideId]);
  });
}

test('the job lets in nobody who asked after approval was switched on again', async () => {
  const { owner, rideId } = await newRide(sandbox, APPROVAL);
  const stranger = await sandbox.free();
  let overtaken = false;
  async function overtake(call) {
    if (overtaken || !isQuery(call)) return;
    overtaken = true;
    await owner.call('update-ride', { rideId, ...APPROVAL });
    await stranger.rsvp(rideId);
  }
  await sandbox.proxy.during(overtake, () => switchOff(owner, rideId));
  assert.equal((await rideOf(stranger, rideId)).myRsvp, 'pending');
});
