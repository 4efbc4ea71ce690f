// Telling a large group.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { phone } from '../../support/billing.js';
import { eventually } from '../../support/calls.js';
import { crowdOf, enrolWithPhones } from '../../support/crowd.js';
import { documentsIn, dump, restore } from '../../support/database.js';
import { HOUR, startFunctions, useSandbox } from '../../support/sandbox.js';
import { cron, duringOutage } from '../../support/stage.js';

async function club(size) {
  const sandbox = await useSandbox({ holdClock: false });
  const owner = await sandbox.subscriber();
  const groupId = (await owner.createGroup()).id;
  const members = await crowdOf(sandbox, size, { signIn: false });
  await enrolWithPhones(sandbox, groupId, members);
  async function assertEachToldOnce() {
    const database = await dump(sandbox);
    const told = Object.keys(database).filter((path) => path.includes('/inbox/'));
    assert.deepEqual(
      told.map((path) => path.split('/')[1]),
      members.map(({ uid }) => uid),
    );
    assert.deepEqual(
      documentsIn(database, 'jobs').filter((job) => job.sweep === 'delivery'),
      [],
    );
    for (const { uid } of members) assert.equal((await sandbox.control('pushes', { token: uid })).items.length, 1, uid);
  }
  return { sandbox, members, assertEachToldOnce, remove: () => owner.call('delete-group', { groupId }) };
}

test('one sweep tells 1,000 members with phones, in a few calls for each page', async () => {
  const { sandbox, remove, assertEachToldOnce } = await club(1000);
  const { rpcs } = await sandbox.cost(() => remove().then(() => cron(sandbox, 'delivery-sweep')));
  assert.ok(rpcs < 200, `${rpcs} calls`);
  await assertEachToldOnce();
});

test('overlapping sweeps share the pushes that an outage held back, and send each once', async (t) => {
  const { sandbox, remove, assertEachToldOnce } = await club(1500);
  await sandbox.advance(-2 * HOUR);
  await duringOutage(sandbox, { service: 'fcm' }, () => remove().then(() => sandbox.sweep()));
  await sandbox.control('outage', { service: 'fcm', down: false, delayMillis: 200 });
  const settings = await sandbox.control('settings');
  const instances = [await startFunctions(settings), await startFunctions(settings)];
  t.after(() => Promise.all(instances.map(({ stop }) => stop())));
  const reports = await Promise.all(
    instances.map(async ({ url }) => (await cron(sandbox, 'delivery-sweep', url)).json),
  );
  assert.ok(
    reports.every(({ done, failed }) => done >= 100 && failed === 0),
    JSON.stringify(reports),
  );
  assert.equal(reports[0].done + reports[1].done, 1500);
  await assertEachToldOnce();
});

test("one rider's many phones crowd out nobody else's", async () => {
  const sandbox = await useSandbox();
  const [owner, modest, collector] = [await sandbox.subscriber(), await sandbox.free(), await sandbox.free()];
  const rideId = (await owner.createRide()).id;
  const phones = [await phone(modest)];
  while (phones.length <= 45)
    phones.push(await sandbox.advance(1).then(() => phone(collector, `phone-${phones.length}`)));
  await Promise.all([modest.rsvp(rideId), collector.rsvp(rideId)]);
  await owner.call('update-ride', { rideId, title: 'Renamed' });
  const pushes = await Promise.all(phones.map(async ({ pushed }) => (await pushed()).length));
  assert.deepEqual(pushes, [1, ...Array(25).fill(0), ...Array(20).fill(1)]);
});

test("a device that cannot be read holds back only its own rider's push", async () => {
  const { sandbox, members, remove } = await club(40);
  const [spoilt, ...others] = members;
  const database = await dump(sandbox);
  database[`devices/${spoilt.uid}`].format = 99;
  await restore(sandbox, database);
  await remove();
  assert.equal((await sandbox.sweep()).failing, 1);
  for (const { uid } of others) assert.equal((await sandbox.control('pushes', { token: uid })).items.length, 1, uid);
});

test('a request does not wait for slow pushes, which go on behind its answer and are sent once', async () => {
  const { sandbox, remove } = await club(3);
  await sandbox.control('outage', { service: 'fcm', down: false, delayMillis: 4000 });
  const waiting = async () => documentsIn(await dump(sandbox), 'jobs').filter(({ task }) => task.kind === 'push');
  await remove();
  assert.deepEqual(
    (await waiting()).map(({ failures }) => failures),
    [0, 0, 0],
  );
  await eventually(async () => (await waiting()).length === 0, 'the pushes to be recorded', 20);
  assert.equal((await sandbox.control('requests')).fcm, 3);
});
