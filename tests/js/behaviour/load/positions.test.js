// What a sync costs, and what it leaves on the map.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { JSON_TYPE, eventually, hostedRide, several, stop, sync } from '../../support/calls.js';
import { httpEvent, startFunction } from '../deploy/lambda-host.js';
import { dump, restore } from '../../support/database.js';
import { startProxiedSandbox } from '../../support/proxy.js';
import { HOUR, binary, request, startFunctions } from '../../support/sandbox.js';

const sandbox = await startProxiedSandbox({ args: ['--log'] });
after(() => sandbox.stop());
const position = { lat: 13.05, lng: 77.6 };

async function rideOf(size) {
  const { owner, rideId } = await hostedRide(sandbox);
  const riders = [owner, ...(await several(size - 1, () => sandbox.free()))];
  for (const rider of riders) rider.session = (await rider.rsvpAndStart(rideId)).session;
  const report = (rider) => sync(rider, rider.session, { position });
  for (const rider of riders) await report(rider);
  return { owner, riders, rideId, report, board: async () => (await dump(sandbox))[`rides/${rideId}/positions/0`] };
}

test('a Premium sync on a ride of 8 is 2 reads and 1 write, and the ride is read once a minute', async () => {
  const { riders, report } = await rideOf(8);
  const round = () => sandbox.cost(() => Promise.all(riders.slice(1).map(report)));
  assert.deepEqual(await round(), { rpcs: 14, reads: 14, writes: 7 });
  await sandbox.advance(60);
  assert.deepEqual(await sandbox.cost(() => report(riders[0])), { rpcs: 2, reads: 3, writes: 1 });
  assert.deepEqual(await round(), { rpcs: 14, reads: 14, writes: 7 });
});

test('a rider on a new board is seen at once, whichever instance seated them', async (t) => {
  const other = await startFunctions(await sandbox.control('settings'));
  t.after(() => other.stop());
  const [{ owner, rideId, report }, late] = [await rideOf(13), await sandbox.free()];
  await late.call('rsvp', { rideId, status: 'yes' }, other.url);
  const { session } = await late.call('start-ride', { rideId, deviceId: 'phone', preciseLocation: true }, other.url);
  await late.call('sync-session', { sessionId: session.id, position }, other.url);
  assert.equal((await report(owner)).riders.length, 13);
});

test('a sync learns of the end and of an extension to the second', async () => {
  const { owner, rideId, report } = await rideOf(2);
  await sandbox.advance(5 * HOUR - 2);
  await report(owner);
  await owner.call('update-ride', { rideId, endAt: (await sandbox.now()) + 10_000 });
  await sandbox.advance(9);
  assert.equal((await report(owner)).session.active, true);
  await sandbox.advance(1);
  assert.equal((await report(owner)).session.endReason, 'ride_ended');
});

test('a sync that races its own stop leaves no position', async () => {
  const { owner, report, board } = await rideOf(1);
  let raced = false;
  const stopFirst = async ({ method }) => {
    if (method === 'Commit' && !raced) await ((raced = true), stop(owner, owner.session));
  };
  await sandbox.proxy.during(stopFirst, () => report(owner));
  assert.deepEqual((await board()).riders, {});
});

test("a position that a dead instance left is erased by another rider's next sync, in the same commit", async () => {
  const { owner, rideId, report, board } = await rideOf(1);
  const database = await dump(sandbox);
  const { riders } = database[`rides/${rideId}/positions/0`];
  riders[`s${'0'.repeat(32)}`] = { position: Object.values(riders)[0].position };
  await restore(sandbox, database);
  assert.equal((await sandbox.cost(() => report(owner))).rpcs, 2);
  assert.deepEqual(
    Object.values((await board()).riders).map(({ uid }) => uid),
    [owner.uid],
  );
});

test("a missing position document is made again, and the log has Firestore's words", async () => {
  const { riders, rideId, report } = await rideOf(2);
  const database = await dump(sandbox);
  delete database[`rides/${rideId}/positions/0`];
  await restore(sandbox, database);
  assert.ok((await sandbox.cost(() => report(riders[0]))).rpcs <= 6);
  await eventually(() => sandbox.lines.some((line) => /is missing.*NotFound: \w/.test(line)), 'the line', 10);
  await report(riders[1]);
  assert.deepEqual(
    (await report(riders[0])).riders.map(({ uid }) => uid),
    [riders[1].uid],
  );
});

test('a large answer is compressed for a client that accepts it, on either host', async (t) => {
  const { owner } = await rideOf(8);
  const body = { data: { sessionId: owner.session.id } };
  const headers = (accepted) => ({
    ...JSON_TYPE,
    authorization: `Bearer ${owner.idToken}`,
    'accept-encoding': accepted,
  });
  const expected = { result: await sync(owner, owner.session) };
  const answer = await fetch(`${sandbox.url}/sync-session`, {
    method: 'POST',
    headers: headers('br, GZIP;q=0.5'),
    body: JSON.stringify(body),
  });
  assert.deepEqual([answer.headers.get('content-encoding'), await answer.json()], ['gzip', expected]);
  for (const refused of ['identity', 'gzip;q=0', 'br']) {
    assert.deepEqual(
      (await request(`${sandbox.url}/sync-session`, { headers: headers(refused), body })).json,
      expected,
    );
  }
  const lambda = await startFunction(binary('octane-functions'), await sandbox.control('settings'));
  t.after(lambda.stop);
  const event = await lambda.invoke(
    httpEvent('/sync-session', body, { ...headers('gzip'), origin: 'https://app.example' }),
  );
  assert.deepEqual([event.isBase64Encoded, event.headers.vary], [true, 'Accept-Encoding, Origin']);
  assert.deepEqual(JSON.parse(gunzipSync(Buffer.from(event.body, 'base64'))), expected);
});
