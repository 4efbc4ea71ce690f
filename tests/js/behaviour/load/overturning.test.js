// A call that has been answered, even with a failure, never overturns one that its rider sent afterwards.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { assertRefusal, eventually, hostedRide, rideOf } from '../../support/calls.js';
import { documentsIn, dump } from '../../support/database.js';
import { AFTER, BEFORE, late, startProxiedSandbox } from '../../support/proxy.js';
import { startFunctions } from '../../support/sandbox.js';

const ABORTED = { code: 10, message: 'contention' };
const REQUEST_MILLIS = 25_000;
const isWish = (path) => path.startsWith('wishes/');

async function scene(t) {
  const sandbox = await startProxiedSandbox({ holdClock: false });
  t.after(sandbox.stop);
  const [rider, { rideId }] = [await sandbox.free(), await hostedRide(sandbox)];

  /** Runs `action` so that a call has to become a wish. `onWish` gives the fate of the commit that stores it. */
  function inCrowd(action, onWish = () => {}) {
    let isStored = false;
    const decide = ({ writes }) => {
      if (!isStored && writes.length === 1 && isWish(writes[0])) return ((isStored = true), onWish());
      return writes.some((path) => path.includes('/seats/')) && !writes.some(isWish) ? ABORTED : undefined;
    };
    return sandbox.proxy.during(decide, action);
  }
  const say = (status, url) => rider.attempt('rsvp', { rideId, status }, url);
  /** The rider's answer, once another rider's wish has given any stranded one its chance. */
  async function settled() {
    const other = await sandbox.free();
    await inCrowd(() => other.rsvp(rideId));
    return (await rideOf(rider, rideId)).myRsvp;
  }
  /** Lets the late commits go, and waits until Firestore has had the one that writes under `start`. */
  async function land(landing, start) {
    sandbox.proxy.written.clear();
    landing.open();
    await eventually(() => [...sandbox.proxy.written].some((path) => path.startsWith(start)), 'the late commit');
  }
  return { sandbox, rider, inCrowd, say, settled, land };
}

function gate() {
  let open;
  return Object.assign(new Promise((resolve) => (open = resolve)), { open });
}

for (const fate of [BEFORE, AFTER]) {
  test(`a yes whose wish is lost ${fate} is carried out before it is answered`, async (t) => {
    const { inCrowd, say, settled } = await scene(t);
    const { result } = await inCrowd(
      () => say('yes'),
      () => fate,
    );
    assert.deepEqual([result.ride.myRsvp, result.ride.riderCount], ['yes', 1]);
    await say('no');
    assert.equal(await settled(), 'no');
  });
}

test('a slow query does not make a leader delete a wish that still has time', async (t) => {
  const { sandbox, inCrowd, say } = await scene(t);
  let queries = 0;
  // The first query is a poll, and the second the leader's. Other calls keep its connection from seeming silent.
  async function slowLeader({ method }) {
    if (method !== 'RunQuery' || ++queries !== 2) return;
    for (const until = Date.now() + REQUEST_MILLIS / 2 + 500; Date.now() < until; await pause(500)) {
      await other.account();
    }
  }
  const other = await sandbox.free();
  const { status } = await inCrowd(
    () => say('yes'),
    () => void (sandbox.proxy.decide = slowLeader),
  );
  assert.equal(status, 200);
});

test('a wish that lands after its instance has given it up is refused by Firestore', async (t) => {
  const { sandbox, inCrowd, say, settled, land } = await scene(t);
  const landing = gate();
  const { status } = await inCrowd(
    () => say('yes'),
    () => late(landing),
  );
  assert.equal(status, 200);
  await say('no');
  await land(landing, 'wishes/');
  assert.equal(await settled(), 'no');
  assert.ok(documentsIn(await dump(sandbox), 'wishes').every(({ queue }) => !queue));
});

test("a dead instance's yes is void after a no, even one that finds nothing to change", async (t) => {
  const { sandbox, inCrowd, say, settled } = await scene(t);
  await say('no');
  const doomed = await startFunctions(await sandbox.control('settings'));
  const killAfterLanding = () => () => doomed.stop();
  await assert.rejects(inCrowd(() => say('yes', doomed.url), killAfterLanding));
  assert.equal((await say('no')).status, 200);
  assert.equal(await settled(), 'no');
});

test("a dead instance's yes outlives its rider's other calls", async (t) => {
  const { sandbox, rider, inCrowd, say, settled } = await scene(t);
  const doomed = await startFunctions(await sandbox.control('settings'));
  const killAfterLanding = () => () => doomed.stop();
  await assert.rejects(inCrowd(() => say('yes', doomed.url), killAfterLanding));
  await rider.call('register-device', { token: 'phone' });
  assert.equal(await settled(), 'yes');
});

test('a commit that lands late cannot undo a later call that found nothing to change', async (t) => {
  const { sandbox, rider, say, settled, land } = await scene(t);
  await say('no');
  const landing = gate();
  const delay = ({ method }) => (method === 'Commit' ? late(landing) : undefined);
  assertRefusal(await sandbox.proxy.during(delay, () => say('yes')), 'TRY_AGAIN');
  assert.equal((await say('no')).status, 200);
  const register = () => rider.attempt('register-device', { token: 'phone' });
  assertRefusal(await sandbox.proxy.during(delay, register), 'TRY_AGAIN');
  await rider.call('unregister-device', { token: 'phone' });
  await land(landing, 'devices/');
  assert.equal(await settled(), 'no');
  assert.deepEqual(documentsIn(await dump(sandbox), 'devices'), []);
});

test('nothing is committed for a request that has run out of time, alone or in a wish', async (t) => {
  const [reading, waiting] = [await scene(t), await scene(t)];
  const recovery = gate();
  const hangReads = ({ method }) => (method === 'Commit' ? undefined : recovery);
  const answers = await Promise.all([
    reading.sandbox.proxy.during(hangReads, () => reading.say('yes')),
    waiting.inCrowd(
      () => waiting.say('yes'),
      () => void (waiting.sandbox.proxy.decide = hangReads),
    ),
  ]);
  answers.forEach((answer) => assertRefusal(answer, 'TRY_AGAIN'));
  recovery.open();
  assert.deepEqual([await reading.settled(), await waiting.settled()], [null, null]);
  await eventually(async () => documentsIn(await dump(waiting.sandbox), 'wishes').length === 0, 'the wish to go', 5);
});

test('an instance that thaws after the deadline sends no commit for what it had read', async (t) => {
  const { sandbox, say, settled } = await scene(t);
  const { url, child, stop } = await startFunctions(await sandbox.control('settings'));
  t.after(() => stop());
  const [frozen, sent] = [gate(), []];
  const freezeBeforeReply = () => (child.kill('SIGSTOP'), frozen.open());
  const decide = ({ method }) => (sent.push(method) === 1 ? freezeBeforeReply : undefined);
  await sandbox.proxy.during(decide, async () => {
    const answer = say('yes', url);
    await frozen;
    await pause(REQUEST_MILLIS);
    child.kill('SIGCONT');
    assertRefusal(await answer, 'TRY_AGAIN');
    await pause(500);
  });
  assert.deepEqual(sent, ['BatchGetDocuments']);
  assert.equal(await settled(), null);
});
