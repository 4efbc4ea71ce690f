import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  assertFields,
  hostedRide,
  refuses,
  refusesField,
  rideOf,
  several,
  startArguments,
  sync,
} from '../../support/calls.js';
import { DAY, HOUR, MINUTE, PLACE, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const later = (time, seconds) => Date.parse(time) + seconds * 1000;
const stops = (count) => Array(count).fill(PLACE);

test('a ride is stored as given, under an id that cannot be guessed', async () => {
  const fields = { title: 'Coast run', description: 'Bring rain gear', origin: { ...PLACE, placeId: 'ChIJ-start' } };
  const { owner, ride } = await hostedRide(sandbox, [], fields);
  assertFields(ride, {
    ...fields,
    groupId: null,
    stops: [],
    maxRiders: 50,
    status: 'upcoming',
    started: false,
    frozen: false,
  });
  assert.deepEqual(await rideOf(owner, ride.id), ride);
  const twin = await owner.createRide(fields);
  const differing = [...ride.id].filter((character, index) => character !== twin.id[index]);
  assert.ok(differing.length >= 16, `${ride.id} is close to ${twin.id}`);
});

const LIMITS = [
  ['starts at most 5 minutes ago', 'startAt', { startsIn: -5 * MINUTE }, { startsIn: -5 * MINUTE - 1 }],
  ['starts at most 31 days ahead', 'startAt', { startsIn: 31 * DAY }, { startsIn: 31 * DAY + 1 }],
  ['lasts at most 24 hours', 'endAt', { lasts: DAY }, { lasts: DAY + 1 }],
  ['ends after it starts', 'endAt', { lasts: 1 }, { lasts: 0 }],
  ['takes at most 1,000 riders', 'maxRiders', { maxRiders: 1000 }, { maxRiders: 1001 }],
  ['takes at least one rider', 'maxRiders', { maxRiders: 1 }, { maxRiders: 0 }],
  ['has at most 6 stops', 'stops', { stops: stops(6) }, { stops: stops(7) }],
  ['has a real latitude', 'origin.lat', { origin: { ...PLACE, lat: -90 } }, { origin: { ...PLACE, lat: -90.001 } }],
  ['has a real longitude', 'origin.lng', { origin: { ...PLACE, lng: 180 } }, { origin: { ...PLACE, lng: 180.001 } }],
];

for (const [limit, field, within, beyond] of LIMITS) {
  test(`a ride ${limit}`, async () => {
    const { owner, rideId } = await hostedRide(sandbox, [], within);
    await refusesField(owner, 'create-ride', await owner.rideDraft(beyond), field);
    if (!['startAt', 'endAt', 'maxRiders'].includes(field)) return;
    const change = async (fields) => {
      const { startAt, endAt, maxRiders } = await owner.rideDraft(fields);
      return { rideId, startAt, endAt, maxRiders };
    };
    await refusesField(owner, 'update-ride', await change(beyond), field);
    await owner.call('update-ride', await change({}));
    await owner.call('update-ride', await change(within));
  });
}

test('status follows the clock to the second, and only a Start sets started', async () => {
  const { owner, rideId } = await hostedRide(sandbox, [], { startsIn: HOUR, lasts: HOUR });
  for (const [step, status] of [
    [HOUR - 1, 'upcoming'],
    [1, 'on-going'],
    [HOUR - 1, 'on-going'],
    [1, 'completed'],
  ]) {
    await sandbox.advance(step);
    assertFields(await rideOf(owner, rideId), { status, started: false });
  }
  await refuses(owner, 'update-ride', { rideId, title: 'Too late' }, 'RIDE_COMPLETED');
  await refuses(await sandbox.free(), 'rsvp', { rideId, status: 'yes' }, 'RIDE_COMPLETED');
});

test('a ride past its start time that nobody started can still be deleted', async () => {
  const rider = await sandbox.free();
  const { owner, rideId } = await hostedRide(sandbox, [rider], { startsIn: -MINUTE });
  await owner.call('delete-ride', { rideId });
  await refuses(rider, 'start-ride', startArguments(rideId), 'NOT_FOUND');
  assert.deepEqual(await rider.list('list-rides'), []);
});

test('an early Start makes the ride on-going, fixes its start and lets its end only grow', async () => {
  const { owner, ride, rideId } = await hostedRide(sandbox);
  await owner.start(rideId);
  assertFields(await rideOf(owner, rideId), { status: 'on-going', started: true });
  for (const step of [-1, 1])
    await refuses(owner, 'update-ride', { rideId, startAt: later(ride.startAt, step) }, 'RIDE_STARTED');
  await refuses(owner, 'update-ride', { rideId, endAt: later(ride.endAt, -1) }, 'RIDE_STARTED');
  await refusesField(owner, 'update-ride', { rideId, endAt: later(ride.startAt, DAY + 1) }, 'endAt');
  await sandbox.advance(2 * HOUR);
  const endAt = later(ride.startAt, DAY);
  await owner.call('update-ride', { rideId, startAt: ride.startAt, endAt });
  assert.equal(Date.parse((await rideOf(owner, rideId)).endAt), endAt);
});

test('a running segment lasts until the extended end, to the second', async () => {
  const { owner, ride, rideId } = await hostedRide(sandbox, [], { startsIn: 0, lasts: HOUR });
  const { session } = await owner.start(rideId);
  await owner.call('update-ride', { rideId, endAt: later(ride.endAt, HOUR) });
  await sandbox.advance(2 * HOUR - 1);
  await sandbox.sweep();
  assert.equal((await sync(owner, session)).session.active, true);
  assert.equal((await owner.account()).session.id, session.id);
  await sandbox.advance(1);
  assertFields((await sync(owner, session)).session, { active: false, endReason: 'ride_ended' });
  assert.equal((await owner.account()).session, null);
  await refuses(owner, 'update-ride', { rideId, endAt: later(ride.endAt, 2 * HOUR) }, 'RIDE_COMPLETED');
  await refuses(owner, 'delete-ride', { rideId }, 'RIDE_STARTED');
});

test('an owner has 4 pending rides at most; deleting or completing one frees its place', async () => {
  const { owner, ride, rideId } = await hostedRide(sandbox, [], { startsIn: 0, lasts: MINUTE });
  const [spare] = await several(3, () => owner.createRide());
  const isAtCap = async () => refuses(owner, 'create-ride', await owner.rideDraft(), 'OWNER_RIDE_CAP');
  await isAtCap();
  await owner.call('delete-ride', { rideId: spare.id });
  await owner.createRide();
  await owner.call('update-ride', { rideId, endAt: later(ride.endAt, MINUTE) });
  await sandbox.advance(2 * MINUTE - 1);
  await isAtCap();
  await sandbox.advance(1);
  await owner.createRide();
  await isAtCap();
});

test('a rider lists the rides that they own or may go on, and no others', async () => {
  const rider = await sandbox.subscriber();
  const expected = { [(await rider.createRide()).id]: 'yes' };
  for (const status of ['yes', 'maybe', 'no', null]) {
    const { rideId } = await hostedRide(sandbox);
    if (status) await rider.rsvp(rideId, status);
    if (status && status !== 'no') expected[rideId] = status;
  }
  const rides = await rider.list('list-rides', { pageSize: 1 });
  assert.deepEqual(rides.map((ride) => [ride.id, ride.myRsvp]).sort(), Object.entries(expected).sort());
});

test('riders are told when the time changes, and the editor is not', async () => {
  const rider = await sandbox.free();
  const { owner, ride, rideId } = await hostedRide(sandbox, [rider]);
  await owner.call('update-ride', { rideId, startAt: later(ride.startAt, HOUR) });
  await sandbox.sweep();
  assert.deepEqual(
    (await rider.notices('ride_updated')).map((notice) => notice.rideId),
    [rideId],
  );
  assert.deepEqual(await owner.notices('ride_updated'), []);
});
