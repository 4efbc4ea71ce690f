// Asking about blocks keeps lists within their read budgets, and news cheap.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { uids } from '../../support/club.js';
import { crowdOf, enrolWithPhones } from '../../support/crowd.js';
import { dump, rewrite } from '../../support/database.js';
import { cheapPages } from '../../support/pages.js';
import { APPROVAL } from '../../support/safety.js';
import { useSandbox } from '../../support/sandbox.js';
import { cron } from '../../support/stage.js';
import { groupBy, people, PLACEHOLDER, rideBy } from '../privacy/cast.js';
import { assertLacks, pushesTo } from '../privacy/probes.js';
import { auditEvent, blocks, membership, notice, report, seat, taken } from '../privacy/released.js';

function seatAll(database, ride, crowd, fields) {
  Object.assign(database, ...crowd.map((rider, at) => seat(ride, rider, { ...taken(at + 2), ...fields })));
  Object.assign(database[`rides/${ride.id}`], { riderCount: crowd.length, seatsIssued: crowd.length + 2 });
}

test('with many blocks in both directions, every list keeps its budget and pages whole', async (t) => {
  const sandbox = await useSandbox({}, t);
  const [owner, him] = await people(sandbox, 2);
  const crowd = await crowdOf(sandbox, 180, { signIn: false });
  // The blockers are one run, longer than a small page may read.
  const [blockers, blocked] = [crowd.slice(10, 160), crowd.filter((_, at) => at % 3 !== 0)];
  const [group, own, guarded] = [await groupBy(owner), await rideBy(him), await groupBy(him, APPROVAL)];
  await group.admit(him);
  const ride = await rideBy(owner, { ...group.ref, maxRiders: 1000 });
  const askers = crowd.filter((rider) => !blocked.includes(rider));
  await rewrite(sandbox, (database) => {
    seatAll(database, ride, crowd, group.ref);
    Object.assign(
      database,
      blocks(...blockers.map((her) => [her, him]), ...blocked.map((her) => [him, her])),
      ...askers.map((her) => membership(guarded, her, { standing: 'requested' })),
      ...crowd.flatMap((her) => [
        membership(group, her),
        seat(own, her, { format: 2, barred: true }),
        notice(him, { kind: 'buddy_requested', message: 'You have a new buddy request.', uid: her.uid }),
        report(him, her, `Reported ${her.uid}`),
        auditEvent(him, { owner, ref: { rideId: `ride-of-${her.uid}` } }, 'rider_removed', 'Removed and barred.'),
      ]),
    );
  });
  const except = (...lists) => crowd.filter((rider) => !lists.flat().includes(rider));
  const among = (list) => blockers.filter((rider) => list.includes(rider));
  const [isMarked, isUnnamed] = [(item) => item.blocked, ({ name }) => name === PLACEHOLDER];

  /** A list, its arguments, who is in it, and which of them pass a check. */
  const lists = [
    ['list-participants', ride.ref, [owner, ...except(blockers)], isMarked, except(blockers, askers)],
    ['list-members', group.ref, [owner, him, ...crowd], isMarked, blocked],
    ['list-join-requests', guarded.ref, askers, isUnnamed, []],
    ['list-barred', own.ref, crowd, isUnnamed, blockers],
    ['list-blocked-users', {}, blocked, isUnnamed, among(blocked)],
    ['list-notifications', {}, crowd, ({ name }) => name, except(blockers, blocked)],
  ];
  for (const [name, data, everyone, check, passing] of lists) {
    await t.test(name, async () => {
      for (const pageSize of [name === 'list-participants' ? 1 : 25, 200]) {
        const items = await cheapPages(him, name, data, pageSize);
        assert.deepEqual([uids(items), uids(items.filter(check))], [uids(everyone), uids(passing)]);
      }
    });
  }

  await t.test('export-account', async () => {
    for (const pageSize of [40, 200]) {
      const records = await cheapPages(him, 'export-account', {}, pageSize);
      const reports = records.filter(({ kind }) => kind === 'report');
      const worded = reports.filter(({ data }) => data.words?.name).map(({ data }) => data.subjectUid);
      assert.deepEqual([reports.length, worded.sort()], [crowd.length, uids(except(blockers))]);
      assertLacks(records, ['ride-of-']);
    }
  });

  await t.test('a page that ends among hidden riders names none of them in its token', async () => {
    let pageToken = null;
    do {
      ({ nextPageToken: pageToken } = await ride.call('list-participants', { pageSize: 6, pageToken }, him));
      assertLacks([pageToken, Buffer.from(pageToken ?? '', 'base64url').toString('latin1')], uids(blockers));
    } while (pageToken);
  });
});

test('telling 1,000 people with phones, some of whom have blocks, takes under 0.5 calls each', async (t) => {
  const sandbox = await useSandbox({ holdClock: false }, t);
  const [owner] = await people(sandbox, 1);
  const crowd = await crowdOf(sandbox, 1000, { signIn: false });
  const blockers = crowd.filter((_, at) => at % 10 === 0);
  const others = crowd.flatMap((rider, at) => (at % 4 === 1 ? [[rider, crowd[at + 1]]] : []));
  const group = await groupBy(owner);
  const ride = await rideBy(owner, { ...group.ref, maxRiders: 1000 });
  await rewrite(sandbox, (database) => {
    seatAll(database, ride, crowd, group.ref);
    Object.assign(database, blocks(...blockers.map((her) => [her, owner]), ...others));
  });
  await enrolWithPhones(sandbox, group.id, crowd);

  const news = [
    ['ride_updated', ride, () => ride.postpone()],
    ['asset_deleted', group, () => group.delete()],
  ];
  for (const [kind, , act] of news) {
    const { rpcs } = await sandbox.cost(() => act().then(() => cron(sandbox, 'delivery-sweep')));
    assert.ok(rpcs < 500, `${kind} took ${rpcs} calls`);
  }
  await sandbox.sweep();
  const inboxes = Object.entries(await dump(sandbox)).filter(([path]) => /^users\/crowd.*\/inbox\//.test(path));
  const readers = (notices) => notices.map(([path]) => path.split('/')[1]);
  for (const [kind, { title }] of news) {
    const told = inboxes.filter(([, stored]) => stored.kind === kind);
    assert.deepEqual(readers(told), uids(crowd));
    assert.deepEqual(readers(told.filter((stored) => !JSON.stringify(stored).includes(title))), uids(blockers));
    for (const rider of [...crowd.slice(0, 11), ...crowd.slice(-11)]) {
      const pushes = (await pushesTo({ sandbox, ...rider })).filter((push) => push.kind === kind);
      const titled = pushes.map(({ notification }) => notification.body.includes(title));
      assert.deepEqual(titled, [!blockers.includes(rider)], rider.uid);
    }
  }
});
