// Many people on one ride or group at once, over several instances, at 20 ms from Firestore.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually, startArguments, tally } from '../../support/calls.js';
import { documentsIn, dump } from '../../support/database.js';
import { startProxiedSandbox } from '../../support/proxy.js';
import { crowdOf } from '../../support/crowd.js';
import { startFunctions } from '../../support/sandbox.js';
import { allAtOnce, exactly, farSandbox, rideAsStored } from '../../support/load.js';

const sandbox = await farSandbox({ instances: 4 });
const { urls } = sandbox;
const riders = await crowdOf(sandbox, 300);
const yes = (rideId) => ({ rideId, status: 'yes' });
const newRide = async (fields) => (await (await sandbox.subscriber()).createRide(fields)).id;

test('150 people racing for 100 places get exactly 100, and each is told the truth', async () => {
  const [rideId, racers] = [await newRide({ maxRiders: 100 }), riders.slice(0, 150)];
  const answers = await allAtOnce(racers, urls, 'rsvp', yes(rideId));
  assert.deepEqual(tally(answers), { ok: 100, RIDE_FULL: 50 });
  assert.deepEqual(await rideAsStored(sandbox, rideId), exactly(100));
  const counts = answers.flatMap(({ result }) => result?.ride.riderCount ?? []).sort((a, b) => a - b);
  assert.deepEqual(counts, [...Array(101).keys()].slice(1));
  const seated = new Set((await racers[0].list('list-participants', { rideId })).map(({ uid }) => uid));
  assert.ok(racers.every(({ uid }, index) => seated.has(uid) === (answers[index].status === 200)));
});

test('with approval on, 40 people racing for 25 places hold exactly 25, through a rush of decisions', async () => {
  const owner = await sandbox.subscriber();
  const rideId = (await owner.createRide({ maxRiders: 25, settings: { requireApproval: true } })).id;
  const answers = await allAtOnce(riders.slice(0, 40), urls, 'rsvp', yes(rideId));
  assert.deepEqual(tally(answers), { ok: 25, RIDE_FULL: 15 });
  const asking = (await owner.list('list-rsvp-requests', { rideId })).map(({ uid }) => uid);
  assert.deepEqual(
    asking.sort(),
    riders.filter((_, index) => answers[index]?.status === 200).map(({ uid }) => uid),
  );
  const decision = (index) => ({ rideId, uid: asking[index], approve: index < 20 });
  assert.deepEqual(tally(await allAtOnce(Array(25).fill(owner), urls, 'decide-rsvp', decision)), { ok: 25 });
  assert.deepEqual(await rideAsStored(sandbox, rideId), { ...exactly(20), format: 2 });
});

test('the cap holds over instances that take one request each', async (t) => {
  const instances = [];
  while (instances.length < 30) instances.push(await sandbox.start());
  t.after(() => Promise.all(instances.map(({ stop }) => stop())));
  const rideId = await newRide({ maxRiders: 20 });
  const answers = await allAtOnce(
    riders.slice(0, 30),
    instances.map(({ url }) => url),
    'rsvp',
    yes(rideId),
  );
  assert.deepEqual(tally(answers), { ok: 20, RIDE_FULL: 10 });
  assert.deepEqual(await rideAsStored(sandbox, rideId), exactly(20));
});

test('a call sent twice with one requestId, in a crowd, gives both the same answer', async () => {
  const [rideId, twice] = [await newRide({ maxRiders: 1000 }), riders.slice(0, 60).flatMap((rider) => [rider, rider])];
  const answers = await allAtOnce(twice, urls, 'rsvp', { ...yes(rideId), requestId: 'tap' });
  assert.deepEqual(tally(answers), { ok: 120 });
  answers.forEach((answer, index) => assert.deepEqual(answer, answers[index ^ 1]));
  assert.deepEqual(await rideAsStored(sandbox, rideId), exactly(60));
});

test('joins, leaves, RSVPs, Starts and an update all land together, and every count is exact', async () => {
  const owner = await sandbox.subscriber();
  const groupId = (await owner.createGroup()).id;
  const rideId = (await owner.createRide({ groupId, maxRiders: 1000 })).id;
  const [leavers, starters, latecomers, joiners] = [0, 1, 2, 3].map((part) => riders.slice(part * 75, part * 75 + 75));
  assert.deepEqual(tally(await allAtOnce(riders.slice(0, 225), urls, 'join-group', { groupId })), { ok: 225 });
  assert.deepEqual(tally(await allAtOnce(riders.slice(0, 150), urls, 'rsvp', yes(rideId))), { ok: 150 });
  const answers = await Promise.all([
    allAtOnce(leavers, urls, 'leave-group', { groupId }),
    allAtOnce(starters, urls, 'start-ride', startArguments(rideId)),
    allAtOnce(latecomers, urls, 'rsvp', yes(rideId)),
    allAtOnce(joiners, urls, 'join-group', { groupId }),
    owner.attempt('update-ride', { rideId, title: 'Renamed' }),
  ]);
  assert.deepEqual(tally(answers.flat()), { ok: 301 });
  assert.deepEqual(await rideAsStored(sandbox, rideId), exactly(150));
  assert.equal((await owner.call('get-group', { groupId })).group.memberCount, 226);
  assert.equal((await owner.list('list-members', { groupId })).length, 226);
});

test('150 requests to join fill the queue of 100 exactly, and the owner can approve them all at once', async () => {
  const owner = await sandbox.subscriber();
  const groupId = (await owner.createGroup({ settings: { requireApproval: true } })).id;
  assert.deepEqual(tally(await allAtOnce(riders.slice(0, 150), urls, 'join-group', { groupId })), {
    ok: 100,
    RATE_LIMITED: 50,
  });
  const asking = await owner.list('list-join-requests', { groupId });
  assert.equal((await owner.notices('join_requested')).length, 100);
  const approval = (index) => ({ groupId, uid: asking[index].uid, approve: true });
  assert.deepEqual(tally(await allAtOnce(Array(100).fill(owner), urls, 'decide-join-request', approval)), { ok: 100 });
  assert.equal((await owner.call('get-group', { groupId })).group.memberCount, 101);
});

test('someone who keeps changing their own account holds up nobody else in the crowd', async () => {
  const [rideId, [restless, ...others]] = [await newRide({ maxRiders: 1000 }), riders.slice(200)];
  let churning = true;
  const churn = async (lane) => {
    for (let n = 0; churning; n++) await restless.attempt('update-profile', { name: `${lane} ${n}` }, urls[lane]);
  };
  const churners = urls.map((_, lane) => churn(lane));
  const own = urls.map((url) => restless.attempt('rsvp', yes(rideId), url));
  const answers = await allAtOnce(others, urls, 'rsvp', yes(rideId)).finally(() => (churning = false));
  await Promise.all([...churners, ...own]);
  assert.deepEqual(tally(answers), { ok: others.length });
});

test('the wish of an instance that died is decided by another, unless its caller has since changed their mind', async (t) => {
  const near = await startProxiedSandbox({ holdClock: false });
  t.after(near.stop);
  const settings = await near.control('settings');
  const rideId = (await (await near.subscriber()).createRide()).id;
  const isCommit = ({ method, text }, rider) => method === 'Commit' && text.includes(`/seats/${rider.uid}`);

  /** Makes the rider's RSVP lose twice, so that it leaves a wish, and then calls `next`. */
  async function losing(rider, url, next) {
    let losses = 0;
    const decide = async (call) => {
      if (isCommit(call, rider) && losses++ < 2) await (await near.free()).rsvp(rideId);
      else if (call.method === 'Commit' && call.text.includes('/wishes/')) return next;
    };
    return near.proxy.during(decide, () => rider.attempt('rsvp', yes(rideId), url));
  }
  const [patient, fickle, last] = [await near.free(), await near.free(), await near.free()];
  for (const rider of [patient, fickle]) {
    const doomed = await startFunctions(settings);
    await assert.rejects(losing(rider, doomed.url, () => doomed.stop()));
  }
  await fickle.rsvp(rideId, 'no');
  assert.equal((await losing(last)).status, 200);
  await eventually(
    async () => documentsIn(await dump(near), 'wishes').every((wish) => !wish.queue),
    'the queue to empty',
  );
  const answerOf = async (rider) => (await rider.call('get-ride', { rideId })).ride.myRsvp;
  assert.deepEqual(await Promise.all([patient, fickle, last].map(answerOf)), ['yes', 'no', 'yes']);
});
