// Compiles the TypeScript example against freshly generated types, and fills its screens through the stock SDK.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { DAY, HOUR, PLACE, ROOT, useSandbox } from '../../support/sandbox.js';
import { functionsOf } from './app.js';

const build = spawnSync('npm', ['run', '--no-update-notifier', 'example'], { cwd: ROOT, encoding: 'utf8' });
assert.equal(build.status, 0, `The example must compile, and its mistakes must not:\n${build.stdout}${build.stderr}`);
const { typedCalls, refusalOf } = await import('../../../../dist/typescript-example/callable.js');
const { start } = await import('../../../../dist/typescript-example/start.js');
const screens = await import('../../../../dist/typescript-example/screens.js');

const sandbox = await useSandbox();
const rows = (page, ...fields) => page.items.map((item) => fields.map((field) => item[field]));
const sortedRows = (page, ...fields) => rows(page, ...fields).sort();

/** Gives a function that fills a screen as this rider, and counts the requests that leave the SDK. */
async function appOf(t, rider) {
  const { mock } = t.mock.method(globalThis, 'fetch');
  const call = typedCalls(await functionsOf(t, rider));
  return async (screen, ...args) => {
    mock.resetCalls();
    const filled = await screens[screen](call, ...args);
    assert.ok([1, 2].includes(mock.callCount()), `${screen} took ${mock.callCount()} calls`);
    return filled;
  };
}

async function club() {
  const asha = await sandbox.subscriber({ name: 'Asha' });
  const [ben, chitra] = [await sandbox.subscriber({ name: 'Ben' }), await sandbox.free({ name: 'Chitra' })];
  const { id: groupId } = await asha.createGroup({ name: 'Hill riders' });
  const coast = await asha.createRide({ title: 'Coast', groupId, startsIn: 20 * DAY });
  const dawn = await asha.createRide({ title: 'Dawn', groupId, startsIn: 10 * DAY });
  for (const rider of [ben, chitra]) await rider.call('join-group', { groupId });
  await ben.rsvp(dawn.id);
  await chitra.rsvp(dawn.id, 'maybe');
  return { asha, ben, chitra, groupId, coast, dawn };
}

test('home has the account, the unread count and the coming rides in order', async (t) => {
  const { asha, chitra, coast } = await club();
  await chitra.rsvp(coast.id);
  await asha.call('send-buddy-request', { uid: chitra.uid });
  const { account, unreadCount, rides } = await (await appOf(t, chitra))('home');
  assert.deepEqual(
    [account.name, account.role, account.quota.remaining, unreadCount],
    ['Chitra', 'free_premium', 4, 1],
  );
  assert.deepEqual(rows(rides, 'title', 'myRsvp', 'myRole'), [
    ['Dawn', 'maybe', 'participant'],
    ['Coast', 'yes', 'participant'],
  ]);
});

test("a ride has its route, the caller's part in it and its riders by name", async (t) => {
  const { asha, ben, dawn } = await club();
  await asha.call('set-ride-admin', { rideId: dawn.id, uid: ben.uid, admin: true });
  const { ride, riders } = await (await appOf(t, ben))('ride', dawn.id);
  assert.deepEqual([ride.title, ride.origin.name, ride.status, ride.myRole], ['Dawn', PLACE.name, 'upcoming', 'admin']);
  assert.deepEqual(sortedRows(riders, 'name', 'role', 'rsvp'), [
    ['Asha', 'owner', 'yes'],
    ['Ben', 'admin', 'yes'],
    ['Chitra', 'participant', 'maybe'],
  ]);
});

test("a group has its size, the caller's role and its coming rides in order", async (t) => {
  const { ben, groupId } = await club();
  const { group, rides } = await (await appOf(t, ben))('group', groupId);
  assert.deepEqual([group.name, group.memberCount, group.myRole], ['Hill riders', 3, 'member']);
  assert.deepEqual(rows(rides, 'title', 'myRsvp'), [
    ['Dawn', 'yes'],
    ['Coast', null],
  ]);
});

test('the inbox says who did what to which ride, and which offers can be answered', async (t) => {
  const { asha, ben, dawn } = await club();
  await asha.call('update-ride', { rideId: dawn.id, origin: { ...PLACE, name: 'Toll gate' } });
  await sandbox.advance(1);
  await asha.call('offer-transfer', { rideId: dawn.id, toUid: ben.uid });
  const { notices, offers } = await (await appOf(t, ben))('inbox');
  assert.deepEqual(rows(notices, 'kind', 'title', 'read'), [
    ['transfer_offered', 'Dawn', false],
    ['ride_updated', 'Dawn', false],
  ]);
  const [offered, updated] = notices.items;
  assert.deepEqual([offered.name, updated.changed], ['Asha', ['origin']]);
  assert.deepEqual(rows(offers, 'id', 'title', 'toUid'), [[offered.offerId, 'Dawn', ben.uid]]);
});

test('buddies has names, and requests both ways', async (t) => {
  const [asha, ben, chitra, dev] = await Promise.all(
    ['Asha', 'Ben', 'Chitra', 'Dev'].map((name) => sandbox.free({ name })),
  );
  for (const { uid } of [ben, chitra]) await asha.call('send-buddy-request', { uid });
  await ben.call('accept-buddy-request', { uid: asha.uid });
  await dev.call('send-buddy-request', { uid: asha.uid });
  const { buddies, requests } = await (await appOf(t, asha))('buddies');
  assert.deepEqual(rows(buddies, 'name'), [['Ben']]);
  assert.deepEqual(sortedRows(requests, 'name', 'direction'), [
    ['Chitra', 'sent'],
    ['Dev', 'received'],
  ]);
});

test("a lapsed owner's handoff has the dates, what is at risk and who can take it", async (t) => {
  const { asha, ben, groupId, dawn } = await club();
  await asha.call('set-group-admin', { groupId, uid: ben.uid, admin: true });
  await asha.call('join-group', { groupId: (await ben.createGroup({ name: 'Not hers' })).id });
  await asha.subscription('expire');
  const lapsedAt = await sandbox.now();
  const show = await appOf(t, asha);
  const handoff = async () => show('handoff', (await show('home')).account);
  assert.deepEqual((await handoff()).rides.items, [], 'a free slot spares her rides');

  await sandbox.spendSlots(asha, 4);
  const { lapse, groups, rides } = await handoff();
  const daysTo = (time) => (Date.parse(time) - lapsedAt) / (DAY * 1000);
  assert.deepEqual([daysTo(lapse.freezeAt), daysTo(lapse.deleteAt)], [7, 30]);
  assert.deepEqual(rows(groups, 'name', 'frozen'), [['Hill riders', false]]);
  assert.deepEqual(rows(rides, 'title'), [['Dawn'], ['Coast']]);

  const whoCan = async (asset) => sortedRows(await show('successors', asset), 'name', 'canBeAdmin', 'canReceive');
  const [owner, admin] = [
    ['Asha', false, false],
    ['Ben', true, true],
  ];
  assert.deepEqual(await whoCan({ groupId }), [owner, admin, ['Chitra', false, false]]);
  assert.deepEqual(await whoCan({ rideId: dawn.id }), [owner, admin, ['Chitra', false, true]]);
});

test('Start asks a maybe to confirm, and passes other refusals on', async (t) => {
  const [host, rider] = [await sandbox.subscriber(), await sandbox.free()];
  const ride = await host.createRide({ startsIn: HOUR });
  const call = typedCalls(await functionsOf(t, rider));
  await assert.rejects(start(call, ride.id, 'phone'), (error) => refusalOf(error).reason === 'NOT_PARTICIPANT');
  await call('rsvp', { rideId: ride.id, status: 'maybe' });
  assert.deepEqual(await start(call, ride.id, 'phone'), { next: 'confirm' });
  const { next, session } = await start(call, ride.id, 'phone', true);
  assert.deepEqual([next, session.tier, session.endsAt], ['navigate', 'premium', ride.endAt]);
});
