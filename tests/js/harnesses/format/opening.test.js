// The expected values are what story.js did, which every snapshot holds.
import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { after, before, beforeEach, describe, test } from 'node:test';

import { collectionOf, documentsIn, dump } from '../../support/database.js';
import { cron, FAVORITE, without } from '../../support/stage.js';
import { DAY, HOUR, startSandbox } from '../../support/sandbox.js';
import { adding, FORMATS, openSnapshot, readSnapshot, SETTINGS, signInAll } from './snapshot.js';

const pluck = (items, field) => items.map((item) => item[field]).sort();
const byUid = (items, field) => Object.fromEntries(items.map((item) => [item.uid, item[field]]));

async function markAllRead(rider) {
  await rider.call('mark-notifications-read', { ids: pluck(await rider.notices(), 'id') });
}

for (const format of FORMATS) describe(`format ${format}`, () => testOpening(format));

function testOpening(format) {
  const { ids, database: saved } = readSnapshot(format);
  let sandbox, people;

  before(async () => {
    sandbox = await startSandbox({ settings: SETTINGS });
    people = await signInAll(sandbox, format);
  });
  beforeEach(() => openSnapshot(sandbox, undefined, format));
  after(() => sandbox.stop());

  const savedUnder = (prefix) => Object.keys(saved).filter((path) => path.startsWith(prefix));

  test('each account reads as it was left, with its whole inbox and audit trail', async () => {
    const expected = {
      asha: ['active', 'subscriber', 0],
      bram: ['banned', 'free_premium', 0],
      dev: ['to_be_deleted', 'subscriber', 0],
      finn: ['active', 'free_essential', 4],
      lena: ['active', 'free_essential', 4],
      mira: ['active', 'free_premium', 1],
      noor: ['onboarding', 'free_premium', 0],
      omar: ['active', 'subscriber', 0],
      ravi: ['active', 'free_premium', 0],
    };
    if (format === 1) assert.deepEqual(pluck(documentsIn(saved, 'users'), 'uid'), Object.keys(expected));
    for (const [uid, facts] of Object.entries(expected)) {
      const { status, role, quota } = await people[uid].account();
      assert.deepEqual([status, role, quota.used], facts, uid);
      const events = await people.operator.list('list-audit-events', { uid });
      assert.equal(events.length, savedUnder(`users/${uid}/audit/`).length);
      if (status === 'active')
        assert.equal((await people[uid].notices()).length, savedUnder(`users/${uid}/inbox/`).length);
    }
    assert.equal(Date.parse((await people.lena.account()).lapse.deleteAt), Date.UTC(2026, 1, 5, 6));
    assert.equal((await people.asha.call('open-app')).expiryNotice, null);
  });

  test('rides, groups and offers read as they were left', async () => {
    const { omar, asha, mira, lena } = people;
    const { ride } = await mira.call('get-ride', { rideId: ids.tour });
    assert.deepEqual([ride.title, ride.maxRiders, ride.stops[0].placeId], ['Konkan coast tour', 200, 'tea']);
    assert.deepEqual(byUid(await omar.list('list-participants', { rideId: ids.tour }), 'role'), {
      omar: 'owner',
      asha: 'admin',
      mira: 'participant',
      ravi: 'participant',
    });
    assert.deepEqual(pluck(await omar.list('list-rides'), 'status'), [
      ...Array(4).fill('completed'),
      'on-going',
      'upcoming',
    ]);
    await asha.refused('get-ride', { rideId: ids.lapsedRide }, 'FROZEN');

    const groupId = ids.club;
    assert.deepEqual(byUid(await mira.list('list-members', { groupId }), 'role'), {
      omar: 'owner',
      asha: 'admin',
      mira: 'member',
    });
    assert.deepEqual(pluck(await asha.list('list-join-requests', { groupId }), 'uid'), ['finn']);
    assert.deepEqual(pluck(await lena.list('discover-groups', { near: { lat: 13, lng: 77.6 } }), 'id'), [groupId]);
    assert.deepEqual(pluck(await mira.list('list-groups'), 'frozen'), [false, true]);
    await mira.refused('get-group', { groupId: ids.frozenGroup }, 'FROZEN');
    assert.deepEqual(pluck(await asha.list('list-transfers'), 'id'), [ids.clubOffer, ids.tourOffer].sort());
  });

  test('rides are listed by time, even if their seats were saved with none', async () => {
    const listed = (when) => people.omar.list('list-rides', { when, pageSize: 2 });
    assert.deepEqual(
      (await listed('upcoming')).map(({ id }) => id),
      [ids.liveRide, ids.tour],
    );
    const starts = (await listed('past')).map(({ startAt }) => Date.parse(startAt));
    assert.equal(starts.length, 4);
    assert.deepEqual(
      starts,
      starts.toSorted((a, b) => b - a),
    );
  });

  test('personal records read as they were left', async () => {
    const { mira, omar } = people;
    assert.deepEqual(await mira.list('list-favorites'), [{ ...FAVORITE, stale: false }]);
    assert.deepEqual(pluck(await mira.list('list-buddies'), 'uid'), ['omar']);
    assert.deepEqual(byUid(await mira.list('list-buddy-requests'), 'direction'), { finn: 'received' });
    assert.deepEqual(pluck(await mira.list('search-users', { query: 'AS' }), 'uid'), ['asha']);
    assert.equal((await omar.call('sync-session', { sessionId: ids.omarSession })).session.endReason, 'stopped');
    await mira.call('add-favorite', { place: FAVORITE, requestId: 'remembered' });
    await mira.refused('update-profile', { name: 'M', requestId: 'remembered' }, 'INVALID_ARGUMENT');
  });

  test('the ledger still follows a sign-in identity to a new account', async () => {
    const reborn = async (uid) =>
      (await (await sandbox.signIn(`${uid}-2`, { googleId: `google-${uid}` })).call('create-account')).account;
    assert.equal((await reborn('finn')).quota.used, 4);
    assert.equal((await reborn('bram')).status, 'banned');
  });

  test('riders carry on from where they were', async () => {
    const { omar, asha, mira, finn } = people;
    const { session } = await omar.start(ids.liveRide);
    const { riders } = await omar.call('sync-session', { sessionId: session.id });
    assert.deepEqual(byUid(riders, 'lat'), { mira: 13 });
    assert.equal((await mira.start(ids.liveRide)).quotaConsumed, false);
    for (const offerId of [ids.tourOffer, ids.clubOffer]) {
      assert.equal((await asha.call('accept-transfer', { offerId })).offer.status, 'accepted');
    }
    await asha.call('decide-join-request', { groupId: ids.club, uid: finn.uid, approve: true });
    assert.equal((await finn.call('get-group', { groupId: ids.club })).group.memberCount, 4);
    await mira.call('accept-buddy-request', { uid: finn.uid });
  });

  test('sweeps finish the saved jobs, but for those that need a store to know the purchase', async () => {
    const { omar, asha, mira, ravi, lena, dev } = people;
    await sandbox.sweep();
    assert.equal((await mira.notices('ride_updated')).length, 1);
    assert.equal((await mira.notices('asset_frozen')).length, 1);
    assert.equal((await asha.notices('asset_deleted')).length, 1);
    assert.equal((await ravi.notices('admin_revoked')).length, 1);
    assert.equal((await asha.call('get-ride', { rideId: ids.detachedRide })).ride.groupId, null);
    const pushed = (await sandbox.control('pushes', { token: 'phone-of-mira' })).items;
    assert.equal(pushed.filter((push) => JSON.stringify(push).includes('buddy_requested')).length, 1);

    // Her daily check has now asked the store, which does not know her purchase.
    await sandbox.advance(DAY);
    await sandbox.sweep();

    // Her lapse is past day 30, but the store has not yet disowned her purchase for 30 days.
    await sandbox.advance(28 * DAY);
    await sandbox.sweep();
    assert.equal((await lena.call('get-group', { groupId: ids.frozenGroup })).group.frozen, true);

    await sandbox.advance(2 * DAY);
    await sandbox.sweep();
    // Ending a segment sets a second intercom removal for some minutes later.
    await sandbox.advance(HOUR);
    await sandbox.sweep();
    assert.equal((await omar.notices('transfer_expired')).length, 2);
    assert.equal((await mira.call('sync-session', { sessionId: ids.miraSession })).session.endReason, 'ride_ended');
    await dev.refused('update-profile', { name: 'Dev' }, 'NO_ACCOUNT');
    await lena.refused('get-group', { groupId: ids.frozenGroup }, 'NOT_FOUND');
    const now = await sandbox.now();
    const left = documentsIn(await dump(sandbox), 'jobs').filter(
      (job) => Date.parse(job.dueAt.$time) <= now + HOUR * 1000,
    );
    const askingAStore = [
      'recheckSubscription',
      'watchSubscription',
      ...(format > 1 ? ['askStore', 'acknowledgePurchase'] : []),
    ];
    // This lapse is held at day 30, as Lena's was, since the store has only lately disowned the purchase.
    const isHeld = ({ kind, uid }) => kind === 'advanceLapse' && uid === 'signed-out';
    assert.deepEqual(
      left.filter(({ task }) => !askingAStore.includes(task.kind) && !isHeld(task)),
      [],
    );
  });

  // A whole sweep would also look up format 2's RevenueCat customers, which changes other fields on purpose.
  const purge = () => (format === 1 ? sandbox.sweep() : cron(sandbox, 'deletion-sweep'));

  /** Each is [collection, the fields that the action is meant to change there, action]. */
  const REWRITES = [
    [
      'users',
      ['changesFullAt'],
      () => Promise.all(documentsIn(saved, 'users').map(({ uid }) => people[uid].call('open-app'))),
    ],
    ['rides', ['title'], () => people.omar.call('update-ride', { rideId: ids.tour, title: 'New' })],
    ['rides', ['title'], () => people.omar.call('update-ride', { rideId: ids.liveRide, title: 'New' })],
    ['rides', [], () => people.lena.call('offer-transfer', { rideId: ids.lapsedRide, toUid: 'asha' })],
    ['seats', ['rsvp'], () => people.asha.rsvp(ids.tour, 'maybe')],
    ['groups', ['description'], () => people.omar.call('update-group', { groupId: ids.club, description: 'New' })],
    ['groups', ['memberCount'], () => people.mira.call('leave-group', { groupId: ids.frozenGroup })],
    ['groupBooks', ['inviteCode'], () => people.omar.call('regenerate-invite-code', { groupId: ids.club })],
    ['members', [], () => people.omar.call('set-group-admin', { groupId: ids.club, uid: 'asha', admin: true })],
    ['offers', ['status'], () => people.asha.call('decline-transfer', { offerId: ids.tourOffer })],
    ['buddies', ['bond'], () => people.mira.call('accept-buddy-request', { uid: 'finn' })],
    ['favorites', [], () => people.mira.list('list-favorites', { forPicker: true })],
    ['limits', ['times'], () => people.mira.list('search-users', { query: 'om' })],
    ['devices', ['registeredAt'], () => people.mira.call('register-device', { token: 'phone-of-mira' })],
    ['subscriptions', ['holder'], () => sandbox.advance(7 * DAY).then(purge)],
    ['inbox', ['read'], () => Promise.all(['omar', 'asha', 'lena', 'mira'].map((uid) => markAllRead(people[uid])))],
    ['jobs', ['dueAt', 'failures', 'lastError', 'queuedBy'], () => without(sandbox, 'fcm', () => sandbox.sweep())],
  ];

  test('a rewritten document loses no field', async () => {
    for (const [collection, changed, action] of REWRITES) {
      // Only a rewrite removes this mark, and it forces one even where nothing else has changed.
      await openSnapshot(sandbox, adding({ mark: true }, collection), format);
      await action();
      const database = await dump(sandbox);
      const rewritten = Object.keys(saved).filter(
        (path) => collectionOf(path) === collection && database[path] && !database[path].mark,
      );
      assert.ok(rewritten.length > 0, `${action} rewrote nothing in ${collection}`);
      for (const path of rewritten) {
        const fields = Object.keys(saved[path]).filter((field) => !changed.includes(field));
        const harmed = fields.filter((field) => !isDeepStrictEqual(database[path][field], saved[path][field]));
        assert.deepEqual(harmed, [], path);
      }
    }
  });
}
