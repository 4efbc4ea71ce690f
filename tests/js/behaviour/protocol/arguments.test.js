import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertFields, hostedRide, refuses, refusesField, startArguments } from '../../support/calls.js';
import { PLACE, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
await sandbox.control('clock', { to: '2031-03-01T00:00:00Z' });
const { owner, rideId } = await hostedRide(sandbox);
const wrapped = (value, type = 'Int64Value') => ({
  '@type': `type.googleapis.com/google.protobuf.${type}`,
  value: String(value),
});

async function created(fields) {
  const ride = await owner.createRide(fields);
  await owner.call('delete-ride', { rideId: ride.id });
  return ride;
}

async function refusesDraft(fields, field, message) {
  await refusesField(owner, 'create-ride', await owner.rideDraft(fields), field, message);
}

test('a wrapped 64-bit number is read wherever a number goes', async () => {
  const origin = { name: 'Whole degrees', lat: wrapped(-13), lng: wrapped(77, 'UInt64Value') };
  const ride = await created({ maxRiders: wrapped(12), origin, stops: [origin] });
  assert.equal(ride.maxRiders, 12);
  for (const place of [ride.origin, ...ride.stops]) assertFields(place, { lat: -13, lng: 77 });
  assert.equal((await owner.call('list-rides', { pageSize: wrapped(1) })).items.length, 1);
});

test('a count that is not a whole number in range is refused, never rounded or wrapped round', async () => {
  for (const maxRiders of [
    2.5,
    true,
    [5],
    2 ** 32 + 5,
    1e300,
    wrapped('twelve'),
    wrapped(2n ** 64n + 5n),
    wrapped(5, 'Duration'),
  ]) {
    await refusesDraft({ maxRiders }, /^maxRiders/);
  }
});

test('null counts as absent', async () => {
  const ride = await created({
    maxRiders: null,
    stops: null,
    groupId: null,
    requestId: null,
    origin: { ...PLACE, placeId: null },
  });
  assertFields(ride, { maxRiders: 50, stops: [], groupId: null });
  await owner.call('update-ride', { rideId, description: 'Kept' });
  const updated = await owner.call('update-ride', { rideId, title: null, description: null, maxRiders: 9 });
  assertFields(updated.ride, { title: 'Test ride', description: 'Kept', maxRiders: 9 });
  for (const field of ['title', 'startAt', 'endAt', 'origin', 'destination'])
    await refusesDraft({ [field]: null }, field);
});

test('times are read with any offset or as epoch milliseconds, and come back in UTC', async () => {
  const instant = Date.UTC(2031, 2, 1, 2);
  for (const startAt of [
    '2031-03-01T02:00:00Z',
    '2031-03-01T07:30:00+05:30',
    '2031-02-28T18:00:00.000-08:00',
    instant,
    wrapped(instant),
  ]) {
    assert.match((await created({ startAt })).startAt, /^2031-03-01T02:00:00(\.0+)?Z$/);
  }
});

test('a time with no offset is refused with a message that says so', async () => {
  for (const startAt of ['2031-03-01T02:00:00', '2031-03-01 02:00:00', '2031-03-01T02:00:00.000'])
    await refusesDraft({ startAt }, 'startAt', /offset/);
});

test('what is not a time is refused', async () => {
  const epochSeconds = Date.UTC(2031, 2, 1, 2) / 1000;
  for (const startAt of ['01/03/2031', '2031-02-29T02:00:00Z', '', true, epochSeconds, 9e18, wrapped(-(2n ** 63n))])
    await refusesDraft({ startAt }, 'startAt');
});

test('enum values are read in any case, with surrounding spaces dropped', async () => {
  const rider = await sandbox.free();
  assert.equal((await rider.rsvp(rideId, ' MayBe ')).ride.myRsvp, 'maybe');
  assert.equal((await rider.rsvp(rideId, 'YES')).ride.myRsvp, 'yes');
  for (const status of ['y', '', true, { yes: null }]) await refusesField(rider, 'rsvp', { rideId, status }, 'status');
});

test('an unknown field is refused by name, at any depth', async () => {
  await refusesDraft({ max_riders: 3 }, 'max_riders', /max_riders/);
  await refusesDraft({ stops: [PLACE, { ...PLACE, altitude: 900 }] }, /^stops.1.+altitude$/, /altitude/);
});

test('a value of the wrong kind is refused by name', async () => {
  await refusesDraft({ origin: ['Hebbal', 13, 77] }, 'origin');
  await refusesDraft({ title: 95 }, 'title');
  await refusesField(owner, 'start-ride', startArguments(rideId, { preciseLocation: 'false' }), 'preciseLocation');
  await refusesField(owner, 'start-ride', startArguments(rideId, { deviceId: '' }), 'deviceId');
});

for (const [field, limit] of [
  ['title', 100],
  ['description', 500],
]) {
  test(`a ${field} holds ${limit} characters, however many bytes they take, once trimmed`, async () => {
    for (const character of ['a', 'ಕ', '🛵']) {
      const text = character.repeat(limit);
      assert.equal((await created({ [field]: `  ${text}\n` }))[field], text);
      await refusesDraft({ [field]: text + character }, field, new RegExp(limit));
    }
  });
}

test('a name has 1 to 100 characters once trimmed', async () => {
  for (const name of ['', ' \t\u00a0', 'é'.repeat(101)]) await refusesField(owner, 'update-profile', { name }, 'name');
  assert.equal((await owner.call('update-profile', { name: ' é ' })).account.name, 'é');
});

test('an id that would bend a document path is refused by name', async () => {
  const bent = [
    '',
    '.',
    '..',
    '__x__',
    'a/b',
    `${rideId}/seats/${owner.uid}`,
    `../users/${owner.uid}`,
    'a\0b',
    'a'.repeat(2000),
  ];
  for (const id of bent) {
    await refusesField(owner, 'delete-ride', { rideId: id }, 'rideId');
    await refusesField(owner, 'stop-ride', { sessionId: id }, 'sessionId');
    await refusesField(owner, 'accept-transfer', { offerId: id }, 'offerId');
    await refusesField(owner, 'list-rides', { groupId: id }, 'groupId');
    await refusesField(owner, 'mark-notifications-read', { ids: [id] }, /^ids/);
  }
});

test('a well-formed id that names nothing is not found', async () => {
  for (const id of ['missing', '_', '_s', `${rideId}_s0`]) {
    await refuses(owner, 'get-ride', { rideId: id }, 'NOT_FOUND');
    await refuses(owner, 'sync-session', { sessionId: id }, 'NOT_FOUND');
    await refuses(owner, 'decline-transfer', { offerId: id }, 'NOT_FOUND');
  }
});

test('an offer names a ride or a group, never both or neither', async () => {
  for (const asset of [{}, { rideId, groupId: rideId }])
    await refusesField(owner, 'offer-transfer', { ...asset, toUid: 'someone' }, /rideId|groupId/);
});
