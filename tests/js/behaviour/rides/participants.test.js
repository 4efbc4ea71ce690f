import assert from 'node:assert/strict';
import { test } from 'node:test';
import { hostedRide, participant, promote, refuses, refusesField, rideOf, several, stop } from '../../support/calls.js';
import { DAY, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const roleOf = async (rider, rideId) => (await participant(rider, rideId, rider))?.role;

test('the creator is going, and cannot answer no', async () => {
  const { owner, rideId } = await hostedRide(sandbox);
  await refuses(owner, 'rsvp', { rideId, status: 'no' }, 'OWNER_CANNOT_LEAVE');
  assert.deepEqual(await owner.list('list-participants', { rideId }), [
    {
      uid: owner.uid,
      name: 'Test rider',
      rsvp: 'yes',
      role: 'owner',
      blocked: false,
      canBeAdmin: false,
      canReceive: false,
    },
  ]);
});

test('RSVPs spend no slot, however many there are', async () => {
  const rider = await sandbox.free();
  await several(5, () => hostedRide(sandbox, [rider]));
  await sandbox.advance(DAY);
  assert.deepEqual((await rider.account()).quota, { used: 0, remaining: 4 });
});

test('yes and maybe each take one place, the owner takes none, and no frees one', async () => {
  const [sure, unsure, late] = await several(3, () => sandbox.free());
  const { owner, rideId } = await hostedRide(sandbox, [sure, sure], { maxRiders: 2 });
  await unsure.rsvp(rideId, 'maybe');
  await late.rsvp(rideId, 'no');
  for (const status of ['yes', 'maybe']) await refuses(late, 'rsvp', { rideId, status }, 'RIDE_FULL');
  await refusesField(owner, 'update-ride', { rideId, maxRiders: 1 }, 'maxRiders');
  await unsure.rsvp(rideId, 'yes');
  await several(2, () => sure.rsvp(rideId, 'no'));
  await late.rsvp(rideId);
  await refuses(sure, 'rsvp', { rideId, status: 'yes' }, 'RIDE_FULL');
  assert.equal(await participant(owner, rideId, sure), undefined);
  await owner.call('update-ride', { rideId, maxRiders: 3 });
  assert.equal((await sure.rsvp(rideId)).ride.myRsvp, 'yes');
});

test("a rider's own Start locks their RSVP, and nobody else's", async () => {
  const [starter, other] = await several(2, () => sandbox.free());
  const { rideId } = await hostedRide(sandbox, [starter, other]);
  await stop(starter, (await starter.start(rideId)).session);
  for (const status of ['maybe', 'no']) await refuses(starter, 'rsvp', { rideId, status }, 'RSVP_LOCKED');
  assert.equal((await rideOf(starter, rideId)).myRsvp, 'yes');
  assert.equal((await other.rsvp(rideId, 'no')).ride.myRsvp, 'no');
});

test('an admin is promoted from yes or maybe, is told, and loses the role by answering no', async () => {
  const rider = await sandbox.subscriber();
  const { owner, rideId } = await hostedRide(sandbox);
  await rider.rsvp(rideId, 'no');
  await refuses(owner, 'set-ride-admin', { rideId, uid: rider.uid, admin: true }, 'RECIPIENT_NOT_ELIGIBLE');
  await rider.rsvp(rideId, 'maybe');
  await promote(owner, rideId, rider);
  await promote(owner, rideId, rider);
  assert.equal(await roleOf(rider, rideId), 'admin');
  assert.equal((await rider.notices('admin_granted')).length, 1);
  await rider.rsvp(rideId, 'no');
  await rider.rsvp(rideId, 'yes');
  assert.equal(await roleOf(rider, rideId), 'participant');
});

test('only the owner promotes and demotes, even after their subscription ends', async () => {
  const [admin, rider] = await several(2, () => sandbox.subscriber());
  const { owner, rideId } = await hostedRide(sandbox, [admin, rider]);
  await owner.subscription('expire');
  await promote(owner, rideId, admin);
  for (const caller of [admin, rider]) {
    await refuses(caller, 'set-ride-admin', { rideId, uid: rider.uid, admin: true }, 'NOT_OWNER');
    await refuses(caller, 'set-ride-admin', { rideId, uid: admin.uid, admin: false }, 'NOT_OWNER');
  }
  await promote(owner, rideId, admin, false);
  await refuses(admin, 'update-ride', { rideId, title: 'Mine' }, 'NOT_ADMIN');
  assert.equal((await admin.notices('admin_revoked')).length, 1);
});

test('promotion works during a ride and after it', async () => {
  const [during, afterwards] = await several(2, () => sandbox.subscriber());
  const { owner, rideId } = await hostedRide(sandbox, [during, afterwards]);
  await owner.start(rideId);
  await promote(owner, rideId, during);
  await sandbox.advance(DAY);
  await promote(owner, rideId, afterwards);
  assert.deepEqual([await roleOf(during, rideId), await roleOf(afterwards, rideId)], ['admin', 'admin']);
});

test('a rider awaiting deletion is hidden from the list at once', async () => {
  const rider = await sandbox.free();
  const { owner, rideId } = await hostedRide(sandbox, [rider]);
  await rider.call('request-account-deletion');
  assert.equal(await participant(owner, rideId, rider), undefined);
});
