// Crowds whose apps are doing other things, on a Firestore that is slow or failing.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { hostedRide, tally } from '../../support/calls.js';
import { crowdOf } from '../../support/crowd.js';
import { allAtOnce, exactly, farSandbox, rideAsStored } from '../../support/load.js';
import { AFTER, BEYOND_GOAWAY, REFUSED } from '../../support/proxy.js';

const sandbox = await farSandbox({ instances: 4, opaque: false });
const { urls, proxy } = sandbox;
const riders = await crowdOf(sandbox, 240);

/** Everyone says yes to a new ride, while `meanwhile` runs. It can ask whether the crowd is still going. */
async function crowdHolds(meanwhile = () => {}, fields = {}) {
  const { rideId } = await hostedRide(sandbox, [], { maxRiders: 1000 });
  let isGoing = true;
  const crowd = allAtOnce(riders, urls, 'rsvp', { rideId, status: 'yes', ...fields }).finally(() => (isGoing = false));
  const [answers] = await Promise.all([crowd, meanwhile(() => isGoing)]);
  assert.deepEqual(tally(answers), { ok: riders.length });
  assert.deepEqual(await rideAsStored(sandbox, rideId), exactly(riders.length));
  assert.ok(proxy.largestCommit.writes <= 500, `a commit of ${proxy.largestCommit.writes} writes`);
}

test('every rider also registers a device', () =>
  crowdHolds(async () => {
    const answers = await allAtOnce(riders, urls.toReversed(), 'register-device', (n) => ({ token: `phone-${n}` }));
    assert.deepEqual(tally(answers), { ok: riders.length });
  }));

test('every fourth rider keeps changing their profile, and commits take 3 ms a write', async (t) => {
  proxy.millisPerWrite = 3;
  t.after(() => (proxy.millisPerWrite = 0));
  const churn = async (rider, isGoing) => {
    for (let n = 0; isGoing(); n++) {
      await rider.call('update-profile', { name: `Name ${n}` }, urls[n % 4]);
      await pause(500);
    }
  };
  await crowdHolds((isGoing) => Promise.all(riders.filter((_, n) => n % 4 === 0).map((one) => churn(one, isGoing))));
});

test('every rider answers a second ride too', async () => {
  const { rideId } = await hostedRide(sandbox, [], { maxRiders: 1000 });
  await crowdHolds(async () => {
    assert.deepEqual(tally(await allAtOnce(riders, urls, 'rsvp', { rideId, status: 'yes' })), { ok: riders.length });
  });
  assert.deepEqual(await rideAsStored(sandbox, rideId), exactly(riders.length));
});

test('commits take 12 ms a write, and each call has a receipt', async (t) => {
  proxy.millisPerWrite = 12;
  t.after(() => (proxy.millisPerWrite = 0));
  await crowdHolds(undefined, { requestId: 'slow' });
});

test('commits take 12 ms a write, and each call has six writes and an instance of its own', async (t) => {
  const [owner, members] = [await sandbox.subscriber(), await crowdOf(sandbox, 60)];
  const groupId = (await owner.createGroup()).id;
  await allAtOnce(members, urls, 'join-group', { groupId });
  const rideId = (await owner.createRide({ groupId, maxRiders: 1000, settings: { requireApproval: true } })).id;
  const instances = await Promise.all(members.map(() => sandbox.start()));
  proxy.millisPerWrite = 12;
  t.after(() => ((proxy.millisPerWrite = 0), Promise.all(instances.map(({ stop }) => stop()))));
  const own = instances.map(({ url }) => url);
  const answers = await allAtOnce(members, own, 'rsvp', { rideId, status: 'yes', requestId: 'heavy' });
  assert.deepEqual(tally(answers), { ok: members.length });
});

test('a rider starts while a slow leader holds the ride', async (t) => {
  const [early, { owner, rideId }] = [await sandbox.free(), await hostedRide(sandbox, [], { maxRiders: 1000 })];
  await early.rsvp(rideId);
  await owner.start(rideId);
  proxy.millisPerWrite = 6;
  t.after(() => (proxy.millisPerWrite = 0));
  let started;
  const startFirst = async ({ writes }) => {
    const isLeaders = writes.length > 50 && writes.some((path) => path.startsWith('wishes/'));
    if (isLeaders) await (started ??= early.start(rideId));
  };
  const answers = await proxy.during(startFirst, () => allAtOnce(riders, urls, 'rsvp', { rideId, status: 'yes' }));
  assert.deepEqual([tally(answers), (await started).session.active], [{ ok: riders.length }, true]);
});

test('three riders on three instances get through reads of 5 seconds', async () => {
  const { rideId } = await hostedRide(sandbox);
  const slowReads = ({ method }) => (method === 'Commit' ? undefined : pause(5000));
  const three = () => allAtOnce(riders.slice(0, 3), urls, 'rsvp', { rideId, status: 'yes' });
  assert.deepEqual(tally(await proxy.during(slowReads, three)), { ok: 3 });
});

test('commits are turned away, and replies to the leader are lost', async () => {
  const fates = [REFUSED, AFTER, BEYOND_GOAWAY, undefined, { code: 8, message: 'slow down' }, AFTER, undefined];
  let [commits, hasLostReply] = [0, false];
  const decide = ({ method, writes }) => {
    if (method !== 'Commit') return;
    const [hasSeats, hasWishes] = ['/seats/', 'wishes/'].map((part) => writes.some((path) => path.includes(part)));
    // No batch lands alone until one has had a leader, whose reply is lost.
    if (hasSeats && !hasLostReply) {
      hasLostReply = hasWishes;
      return hasWishes ? AFTER : { code: 10, message: 'contention' };
    }
    const fate = fates[commits++ % fates.length];
    return fate === AFTER && !(hasWishes && writes.length > 1) ? undefined : fate;
  };
  const { decide: usual } = proxy;
  await crowdHolds(() => (proxy.decide = decide)).finally(() => (proxy.decide = usual));
  assert.ok(hasLostReply);
});
