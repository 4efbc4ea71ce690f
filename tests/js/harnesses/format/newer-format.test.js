// During a rollout or a rollback, this release meets documents that a later one wrote.
import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { isDeepStrictEqual } from 'node:util';

import { collectionOf, documentsIn, dump, restore } from '../../support/database.js';
import { assertTryAgain, FAVORITE } from '../../support/stage.js';
import { DAY, runCommand, startSandbox } from '../../support/sandbox.js';
import { FUNCTIONS, stageCall } from '../functions/index.js';
import { adding, openSnapshot, readSnapshot, SETTINGS, signInAll } from './snapshot.js';

const { ids, database: saved } = readSnapshot();
const collections = () => [...new Set(Object.keys(saved).map(collectionOf))].sort();
const NEWER = { format: 99, addedLater: 'must survive' };
let sandbox, people;

before(async () => {
  sandbox = await startSandbox({ settings: SETTINGS });
  people = await signInAll(sandbox);
  people.finnAgain = await sandbox.signIn('finn-2', { googleId: 'google-finn' });
});
after(() => sandbox.stop());

/** For each collection of the snapshot, a call that needs one of its documents, as [caller, function, arguments]. */
const READERS = {
  buddies: ['mira', 'accept-buddy-request', { uid: 'finn' }],
  devices: ['mira', 'unregister-device', { token: 'phone-of-mira' }],
  favorites: ['mira', 'add-favorite', { place: { ...FAVORITE, name: 'Renamed' } }],
  groupBooks: ['omar', 'regenerate-invite-code', { groupId: ids.club }],
  groups: ['omar', 'update-group', { groupId: ids.club, name: 'Renamed' }],
  ledger: ['finnAgain', 'create-account'],
  limits: ['mira', 'search-users', { query: 'om' }],
  members: ['omar', 'decide-join-request', { groupId: ids.club, uid: 'finn', approve: true }],
  offers: ['asha', 'accept-transfer', { offerId: ids.tourOffer }],
  positions: ['mira', 'sync-session', { sessionId: ids.miraSession, position: { lat: 1, lng: 2 } }],
  receipts: ['mira', 'add-favorite', { place: FAVORITE, requestId: 'remembered' }],
  rides: ['omar', 'update-ride', { rideId: ids.tour, title: 'Renamed' }],
  seats: ['mira', 'rsvp', { rideId: ids.tour, status: 'no' }],
  sessions: ['omar', 'stop-ride', { sessionId: ids.omarSession }],
  subscriptions: ['asha', 'register-purchase', { store: 'revenuecat' }],
  users: ['mira', 'update-profile', { name: 'Renamed' }],
};

const READ_BY_LOOK_UPS = ['claims', 'pauses'];

/** These lists are harmless to shorten. */
const SHORTENED = {
  audit: ['operator', 'list-audit-events', { uid: 'bram' }],
  inbox: ['mira', 'list-notifications'],
};

/** Calls that delete or replace documents, some without needing what is in them. */
const DESTROYERS = [
  ['mira', 'register-device', { token: 'phone-of-mira' }],
  ['mira', 'remove-favorite', { placeId: FAVORITE.placeId }],
  ['mira', 'stop-ride', { sessionId: ids.miraSession }],
  ['mira', 'remove-buddy', { uid: 'omar' }],
  ['mira', 'send-buddy-request', { uid: 'omar' }],
  ['operator', 'set-account-status', { uid: 'bram', status: 'active' }],
  ['omar', 'delete-ride', { rideId: ids.tour }],
  ['omar', 'delete-group', { groupId: ids.club }],
  ['lena', 'delete-ride', { rideId: ids.lapsedRide }],
  ['mira', 'request-account-deletion'],
];

/** The documents that those calls and the sweeps then remove on purpose, whatever their format. */
const REMOVED_UNREAD = {
  // A timer holds no facts, so setting it again replaces it whole. These are set again, and then run.
  jobs: ({ task }) =>
    task.kind === 'settleOffer' || (task.kind === 'expireBuddyRequest' && task.people.includes('omar')),
  // These are personal data, erased with their account or at the end of their ride.
  limits: () => true,
  positions: () => true,
};

const attempt = ([uid, name, data]) => people[uid].attempt(name, data);

const withoutLookUps = (database) => Object.fromEntries(Object.entries(database).filter(([, { uses }]) => !uses));

test('every collection that a call can rewrite has a test below that reads it', () => {
  const needed = FUNCTIONS.flatMap(({ needs = [] }) => needs);
  const read = [...Object.keys({ ...READERS, ...SHORTENED }), ...READ_BY_LOOK_UPS, ...needed, 'jobs', 'upgrades'];
  // The secret is never rewritten, and a wish is gone within a few round trips.
  assert.deepEqual([...read, 'secrets', 'wishes'].sort(), collections());
});

for (const [collection, reader] of Object.entries(READERS)) {
  test(`${reader[1]} is refused, and changes nothing, when ${collection} are of a newer format`, async () => {
    const loaded = await openSnapshot(sandbox, adding(NEWER, collection));
    assertTryAgain(await attempt(reader), reader[1]);
    // A look-up counts, whatever becomes of its call, unless its count is of a newer format.
    const compared = collection === 'limits' ? (database) => database : withoutLookUps;
    assert.deepEqual(compared(await dump(sandbox)), compared(loaded));
  });
}

for (const [collection, [uid, name, data]] of Object.entries(SHORTENED)) {
  test(`${name} passes over a row of a newer format, on any page`, async () => {
    const isRow = (path) => path.startsWith(`users/${data?.uid ?? uid}/${collection}/`);
    const rows = Object.keys(await openSnapshot(sandbox)).filter(isRow);
    const all = await people[uid].list(name, data);
    assert.ok(rows.length > 1 && rows.length === all.length);
    for (const newer of rows) {
      await openSnapshot(sandbox, (document, path) => (path === newer ? { ...document, ...NEWER } : document));
      const shown = await people[uid].list(name, { ...data, pageSize: 1 });
      assert.equal(shown.length, all.length - 1);
      assert.equal(all.filter((row) => !shown.some((other) => isDeepStrictEqual(row, other))).length, 1);
    }
  });
}

for (const collection of collections()) {
  const isRemoved = REMOVED_UNREAD[collection];
  const exception = isRemoved ? ', but for those that they remove unread' : '';
  test(`calls and sweeps keep ${collection} of a newer format${exception}`, async () => {
    const loaded = await openSnapshot(sandbox, adding(NEWER, collection));
    for (const call of DESTROYERS) {
      const answer = await attempt(call);
      if (answer.status >= 500) assertTryAgain(answer, call[1]);
    }
    await sandbox.advance(31 * DAY);
    await sandbox.sweep();

    const database = await dump(sandbox);
    for (const path of Object.keys(loaded).filter((path) => collectionOf(path) === collection)) {
      const expected = isRemoved?.(loaded[path]) ? undefined : { ...loaded[path] };
      // The ledger is changed a field at a time, which drops no other, so the unban goes through.
      if (collection === 'ledger') delete expected.ban;
      assert.deepEqual({ [path]: database[path] }, { [path]: expected });
    }
  });
}

test('taking a rider off a board of a newer format drops nothing else', async () => {
  const loaded = await openSnapshot(sandbox, adding(NEWER, 'positions'));
  await people.mira.call('stop-ride', { sessionId: ids.miraSession });
  const board = Object.keys(loaded).find((path) => path.startsWith(`rides/${ids.liveRide}/positions/`));
  const expected = { ...loaded, [board]: { ...loaded[board], riders: {} } };
  assert.deepEqual(documentsIn(await dump(sandbox), 'positions'), documentsIn(expected, 'positions'));
});

test("a purge erases an owner's own seat and membership with their assets, whatever the format", async () => {
  const own = [`rides/${ids.lapsedRide}/seats/lena`, `groups/${ids.frozenGroup}/members/lena`];
  await openSnapshot(sandbox, (document, path) => (own.includes(path) ? { ...document, ...NEWER } : document));
  await people.operator.call('set-account-status', { uid: 'lena', status: 'banned' });
  await people.lena.call('request-account-deletion');
  await sandbox.advance(7 * DAY);
  await sandbox.sweep();
  const database = await dump(sandbox);
  assert.deepEqual(
    [...own, 'users/lena'].filter((path) => path in database),
    [],
  );
});

test('a job of a newer format is reported, and blocks no other', async () => {
  // The job with a cursor is the oldest that is due, so it comes first.
  const loaded = await openSnapshot(sandbox, (document) =>
    document.cursor ? { ...document, ...NEWER, task: { kind: 'inventedLater' } } : document,
  );
  assert.ok((await sandbox.sweep()).failed > 0);
  const now = await sandbox.now();
  const due = documentsIn(await dump(sandbox), 'jobs').filter((job) => Date.parse(job.dueAt.$time) <= now);
  assert.deepEqual(
    due,
    documentsIn(loaded, 'jobs').filter((job) => job.format === NEWER.format),
  );
});

for (const collection of READ_BY_LOOK_UPS) {
  test(`a look-up is refused, and changes nothing, when ${collection} are of a newer format`, async () => {
    await restore(sandbox, { 'pauses/revenuecat': { format: 1, until: { $time: '2020-01-01T00:00:00.000Z' } } });
    const payer = await sandbox.subscriber({ store: 'revenuecat' });
    const stored = Object.entries(await dump(sandbox));
    const loaded = Object.fromEntries(
      stored.map(([path, document]) => [path, adding(NEWER, collection)(document, path)]),
    );
    await restore(sandbox, loaded);
    assertTryAgain(await payer.attempt('register-purchase', { store: 'revenuecat' }), 'register-purchase');
    assert.deepEqual(withoutLookUps(await dump(sandbox)), withoutLookUps(loaded));
  });
}

for (const described of FUNCTIONS) {
  for (const collection of described.needs ?? []) {
    test(`${described.name} is refused, and changes nothing, when ${collection} are of a newer format`, async () => {
      await restore(sandbox, {});
      const { caller, data } = await stageCall(sandbox, described);
      const loaded = await dump(sandbox);
      for (const path of Object.keys(loaded)) loaded[path] = adding(NEWER, collection)(loaded[path], path);
      await restore(sandbox, loaded);
      assertTryAgain(await caller.attempt(described.name, data), collection);
      assert.deepEqual(await dump(sandbox), loaded);
    });
  }
}

test('the backfill command leaves a record of upgrades of a newer format alone', async () => {
  const loaded = { 'upgrades/backfill': { ...NEWER, generation: 99 } };
  await restore(sandbox, loaded);
  await assert.rejects(runCommand('backfill', await sandbox.control('settings')));
  assert.deepEqual(await dump(sandbox), loaded);
});
