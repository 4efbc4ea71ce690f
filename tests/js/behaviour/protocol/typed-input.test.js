// Times as phones write them, and names as people type them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PLACE, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
await sandbox.control('clock', { to: '2031-03-01T00:00:00Z' });
const owner = await sandbox.subscriber();
const [rideId, groupId] = [(await owner.createRide({ lasts: 12 * 3600 })).id, (await owner.createGroup()).id];
const NOON_IN_INDIA = Date.UTC(2031, 2, 1, 6, 30);

test("times from each platform's usual formatters are read as the same instant", async () => {
  for (const [source, startAt] of Object.entries({
    "Java's OffsetDateTime": '2031-03-01T12:00+05:30',
    "Java's OffsetDateTime in UTC": '2031-03-01T06:30Z',
    "Java's ZonedDateTime": '2031-03-01T12:00+05:30[Asia/Kolkata]',
    "Java's SimpleDateFormat": '2031-03-01T12:00:00.000+0530',
    "Java's offset in hours": '2031-02-28T22:30:00-08',
    "Kotlin's Instant": '2031-03-01T06:30:00.000000001Z',
    "Swift's ISO8601DateFormatter": '2031-03-01T12:00:00+0530',
    "Swift's basic format": '20310301T063000Z',
    "Swift's description": '2031-03-01 06:30:00 +0000',
    "Swift's milliseconds": NOON_IN_INDIA + 0.217,
    "Dart's toIso8601String": '2031-03-01T06:30:00.000123Z',
    "Dart's toString": '2031-03-01 06:30:00.000Z',
    "JavaScript's toString": 'Sat Mar 01 2031 12:00:00 GMT+0530 (India Standard Time)',
    "JavaScript's toUTCString": 'Sat, 01 Mar 2031 06:30:00 GMT',
  })) {
    const { result, error } = await owner.attempt('update-ride', { rideId, startAt });
    assert.equal(Date.parse(result?.ride.startAt), NOON_IN_INDIA, `${source}: ${error?.message}`);
  }
});

test('a time that could mean several instants is refused, not guessed', async () => {
  const refusal = (startAt) => owner.refused('update-ride', { rideId, startAt }, 'INVALID_ARGUMENT');
  for (const local of ['2031-03-01T12:00', '2031-03-01 12:00:00.000', '20310301T120000', '2031-03-01']) {
    assert.match((await refusal(local)).error.message, /offset/, local);
  }
  for (const unclear of [
    'Sat Mar 01 12:00:00 IST 2031',
    'Sat, 01 Mar 2031 12:00:00 IST',
    '01-03-31T12:00Z',
    '2031-03-01T12:00+25:00',
    NOON_IN_INDIA / 1000 + 0.5,
  ]) {
    assert.equal((await refusal(unclear)).field, 'startAt');
  }
});

const NAMED = [
  ['update-profile', 'name', (name) => ({ name }), ({ account }) => account.name],
  ['update-ride', 'title', (title) => ({ rideId, title }), ({ ride }) => ride.title],
  ['update-ride', 'origin.name', (name) => ({ rideId, origin: { ...PLACE, name } }), ({ ride }) => ride.origin.name],
  ['update-group', 'name', (name) => ({ groupId, name }), ({ group }) => group.name],
];
const INVISIBLE = ['\u200b', '\u200d\u200c', ' \ufeff\n', '\u3164', '\u2800', '\u202e', '\u00ad\u2060', '\0'];
const JOINED = [
  'क्\u200dष',
  'علی\u200cرضا',
  'അവന്\u200d',
  'ශ්\u200dරී',
  '👨\u200d👩\u200d👧',
  'Ride 🏍\ufe0f',
  'Club 1\ufe0f\u20e3',
];

for (const [name, field, data, stored] of NAMED) {
  test(`the ${field} of ${name} is visible and on one line, and keeps the joiners of real words`, async () => {
    const kept = async (typed) => stored(await owner.call(name, data(typed)));
    for (const typed of INVISIBLE)
      assert.equal((await owner.refused(name, data(typed), 'INVALID_ARGUMENT')).field, field);
    for (const gap of ['\n', '\r\n', ' \n\n ', '\t', '\u0085', '\u2028', '\u2029'])
      assert.equal(await kept(`Asha${gap}Rao`), 'Asha Rao');
    for (const typed of ['\u200bAsha\u200b', 'As\u202eha', 'As\0ha']) assert.equal(await kept(typed), 'Asha');
    for (const typed of JOINED) assert.equal(await kept(typed), typed);
  });
}

test('a first name is checked as a later one is, and a description keeps its lines', async () => {
  const [newcomer, name] = [await sandbox.signIn(), '\u200b'];
  await newcomer.call('create-account');
  await newcomer.refused('complete-onboarding', { name }, 'INVALID_ARGUMENT');
  await owner.refused('create-ride', await owner.rideDraft({ title: name }), 'INVALID_ARGUMENT');
  await owner.refused('create-group', { name, type: 'public', baseLocation: PLACE }, 'INVALID_ARGUMENT');
  await owner.refused('add-favorite', { place: { ...PLACE, name, placeId: 'home' } }, 'INVALID_ARGUMENT');
  const description = 'Fill up first.\nBring water.';
  assert.equal((await owner.call('update-ride', { rideId, description })).ride.description, description);
});

test("an account that is not ready is refused in a rider's words", async () => {
  const newcomer = await sandbox.signIn();
  const words = async (reason) => (await newcomer.refused('list-rides', {}, reason)).error.message;
  const functionName = /\bcall\b|[a-z]+-(account|onboarding)/i;
  assert.doesNotMatch(await words('NO_ACCOUNT'), functionName);
  await newcomer.call('create-account');
  assert.doesNotMatch(await words('ONBOARDING_REQUIRED'), functionName);
});
