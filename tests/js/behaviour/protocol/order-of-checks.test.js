import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  UNKNOWN_ID,
  assertRefusal,
  hostedRide,
  offer,
  post,
  refuses,
  refusesField,
  setStatus,
  several,
  startArguments,
} from '../../support/calls.js';
import { DAY, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();

test('refusals leave every stored document as it was', async () => {
  const [rider, hesitant] = await several(2, () => sandbox.free());
  const { owner, rideId } = await hostedRide(sandbox, [rider], { maxRiders: 2 });
  await hesitant.rsvp(rideId, 'maybe');
  const late = await sandbox.free();
  const before = await sandbox.documents();
  const imprecise = startArguments(rideId, { preciseLocation: false, confirmYes: true, requestId: 'first' });
  await refuses(hesitant, 'start-ride', imprecise, 'PRECISE_LOCATION_REQUIRED');
  await refuses(late, 'rsvp', { rideId, status: 'yes' }, 'RIDE_FULL');
  await refuses(rider, 'delete-ride', { rideId }, 'NOT_OWNER');
  await refusesField(owner, 'update-ride', { rideId, title: 'Half applied', maxRiders: 1 }, 'maxRiders');
  assert.deepEqual(await sandbox.documents(), before);
});

test('the shape of a request is judged before its token', async () => {
  assertRefusal(await post(`${sandbox.url}/get-ride`, { token: 'nonsense', body: {} }), 'INVALID_ARGUMENT');
});

test('the token is judged before the arguments', async () => {
  assertRefusal(await post(`${sandbox.url}/get-ride`, { body: { data: { colour: 'red' } } }), 'UNAUTHENTICATED');
});

test('the account status is judged before the arguments', async () => {
  const rider = await sandbox.free();
  await setStatus(rider, 'banned');
  await refuses(rider, 'get-ride', { colour: 'red' }, 'BANNED');
  await refuses(await sandbox.signIn(), 'get-ride', { rideId: 7, requestId: 7 }, 'NO_ACCOUNT');
});

test('arguments are judged before existence and before policy', async () => {
  const rider = await sandbox.free();
  await refusesField(rider, 'rsvp', { rideId: UNKNOWN_ID, status: 'perhaps' }, 'status');
  await refusesField(rider, 'create-ride', await rider.rideDraft({ title: '' }), 'title');
  await refusesField(rider, 'create-ride', await rider.rideDraft({ startsIn: 40 * DAY }), 'startAt');
});

test('existence is judged before policy', async () => {
  const rider = await sandbox.free();
  await refuses(rider, 'delete-ride', { rideId: UNKNOWN_ID }, 'NOT_FOUND');
  await refuses(rider, 'create-ride', await rider.rideDraft({ groupId: UNKNOWN_ID }), 'NOT_FOUND');
});

test('policy is judged before the cap on pending rides', async () => {
  const owner = await sandbox.subscriber();
  await several(4, () => owner.createRide());
  await owner.subscription('expire');
  await refuses(owner, 'create-ride', await owner.rideDraft(), 'SUBSCRIPTION_REQUIRED', { upsell: true });
});

test('a freeze is judged before policy', async () => {
  const [owner, rider] = [await sandbox.exhausted(), await sandbox.free()];
  await owner.subscription('purchase');
  const { id: rideId } = await owner.createRide({ startsIn: 20 * DAY });
  await rider.rsvp(rideId);
  await owner.subscription('expire');
  await sandbox.advance(7 * DAY);
  await refuses(rider, 'delete-ride', { rideId }, 'FROZEN');
  await refuses(rider, 'start-ride', startArguments(rideId), 'FROZEN');
  assert.equal((await offer(owner, rideId, rider)).status, 'open');
});

test('becoming an admin is an upsell only for one whom a subscription would qualify', async () => {
  const [going, absent] = await several(2, () => sandbox.free());
  const { rideId } = await hostedRide(sandbox, [going]);
  const prospect = async (rider) => (await rider.call('get-permissions', { rideId })).actions['become-admin'];
  assert.deepEqual(await prospect(going), { allowed: false, reason: 'SUBSCRIPTION_REQUIRED', upsell: true });
  await absent.subscription('purchase');
  assert.deepEqual(await prospect(absent), { allowed: false, reason: 'NOT_PARTICIPANT', upsell: false });
  await going.subscription('purchase');
  assert.equal((await prospect(going)).allowed, true);
});
