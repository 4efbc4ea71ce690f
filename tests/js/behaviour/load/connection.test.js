// Firestore failing in passing, for good, or without a word.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { assertRefusal, eventually, several } from '../../support/calls.js';
import {
  AFTER,
  BEYOND_GOAWAY,
  CANCELLED,
  DROPPED,
  NO_STATUS,
  REFUSED,
  startProxiedSandbox,
} from '../../support/proxy.js';
import { farSandbox } from '../../support/load.js';

const far = await farSandbox({ roundTrip: 0 });
const sandbox = await startProxiedSandbox({ args: ['--log'] });
after(() => sandbox.stop());
const CODES = {
  DEADLINE_EXCEEDED: 4,
  PERMISSION_DENIED: 7,
  RESOURCE_EXHAUSTED: 8,
  FAILED_PRECONDITION: 9,
  ABORTED: 10,
  UNAVAILABLE: 14,
};

/** Fails the first `times` calls of a method with a code or a fate. Gives the answer, and how many were sent. */
async function failing(method, how, times, action) {
  const fate = typeof how === 'number' ? { code: how, message: 'in its own words' } : how;
  let sent = 0;
  const decide = (call) => (call.method === method && ++sent <= times ? fate : undefined);
  return { answer: await sandbox.proxy.during(decide, action), sent };
}

test('when the open connections go silent, the calls in hand and the next go over a new one', async () => {
  const rider = await far.free();
  await several(250, () => rider.account());
  far.proxy.silence();
  await several(5, (n) => rider.call('register-device', { token: `phone-${n}` }));
  assert.equal((await far.usage(() => rider.call('update-profile', { name: 'Heard' }))).rpcs, 2);
});

test('an instance that thaws to find its connections silent gets round them', async () => {
  const [rider, { url, child }] = [await far.free(), await far.start()];
  await several(250, () => rider.call('get-account', {}, url));
  child.kill('SIGSTOP');
  far.proxy.silence();
  await pause(500);
  child.kill('SIGCONT');
  await several(5, (n) => rider.call('register-device', { token: `thawed-${n}` }, url));
});

test("each call names its database and what is left of the request's time", async () => {
  const [rider, calls] = [await sandbox.free(), []];
  const slowly = (call) => (calls.push(call), pause(100));
  await sandbox.proxy.during(slowly, () =>
    rider.call('open-app').then(() => rider.call('update-profile', { name: 'A' })),
  );
  const database = `projects/${sandbox.projectId}/databases/(default)`;
  const inbox = ['parent', `${database}/documents/users/${rider.uid}`];
  assert.deepEqual(
    calls.map(({ headers }) => [...new URLSearchParams(headers['x-goog-request-params'])].flat()),
    [['database', database], inbox, ['database', database], ['database', database]],
  );
  const [read, commit] = calls.slice(2).map(({ headers }) => Number(/^(\d+)u$/.exec(headers['grpc-timeout'])[1]) / 1e6);
  assert.ok(read < 25 && commit <= read - 0.1 && commit > 15, `${read} s, then ${commit} s`);
});

test('a read of 5.2 s and a commit of 5.5 s are waited for, and the commit is sent once', async () => {
  const [rider, sent] = [await sandbox.free(), []];
  const slowly = ({ method }) => (sent.push(method), pause(method === 'Commit' ? 5500 : 5200));
  const rename = () => rider.call('update-profile', { name: 'Patient' });
  const usage = await sandbox.usage(() => sandbox.proxy.during(slowly, rename));
  assert.deepEqual(sent, ['BatchGetDocuments', 'BatchGetDocuments', 'Commit']);
  assert.deepEqual(usage, { rpcs: 3, copies: 1, reads: 1, writes: 1 });
});

test('a slow read is not given up because its copy fails', async () => {
  const rider = await sandbox.free();
  let sent = 0;
  // The copy starts after 2 s, and gives up 6 s later.
  const decide = () => (++sent === 1 ? pause(10_000) : { code: CODES.RESOURCE_EXHAUSTED, message: 'busy' });
  await sandbox.proxy.during(decide, () => rider.account());
  assert.ok(sent > 2, `${sent} were sent`);
});

test('a read whose copy gets no answer either is sent a third time', async () => {
  const rider = await sandbox.free();
  const { answer, sent } = await failing('BatchGetDocuments', new Promise(() => {}), 2, () =>
    rider.attempt('get-account'),
  );
  assert.deepEqual([answer.status, sent], [200, 3]);
});

for (const [what, fate, sends, status] of [
  ['is refused as a stream', REFUSED, 3, 200],
  ["lies beyond a GOAWAY's last stream", BEYOND_GOAWAY, 3, 200],
  ['gets RESOURCE_EXHAUSTED', CODES.RESOURCE_EXHAUSTED, 3, 200],
  ["lies within a GOAWAY's last stream, and gets no reply", DROPPED, 1, 503],
  ['gets half a reply', AFTER, 1, 503],
  ['has its stream cancelled', CANCELLED, 1, 503],
  ['gets a reply with no status', NO_STATUS, 1, 503],
]) {
  test(`a commit that ${what} is ${sends > 1 ? 'sent again' : 'not sent again'}, and lands once`, async () => {
    const owner = await sandbox.subscriber();
    const draft = await owner.rideDraft();
    const { answer, sent } = await failing('Commit', fate, 2, () => owner.attempt('create-ride', draft));
    assert.deepEqual([answer.status, sent, (await owner.list('list-rides')).length], [status, sends, 1]);
  });
}

test('a query whose reply has no status is not taken for a shorter list', async () => {
  const owner = await sandbox.subscriber();
  await several(3, () => owner.createRide());
  const { answer, sent } = await failing('RunQuery', NO_STATUS, 1, () => owner.list('list-rides'));
  assert.deepEqual([answer.length, sent], [3, 2]);
});

test('calls outlast a second of errors, a second with no connection, and connections that keep being rotated', async () => {
  const riders = await several(20, () => sandbox.free());
  const rename = (name) => Promise.all(riders.map((rider) => rider.call('update-profile', { name })));
  const until = Date.now() + 1000;
  const unavailable = () => (Date.now() < until ? { code: CODES.UNAVAILABLE, message: 'for now' } : undefined);
  await sandbox.proxy.during(unavailable, () => rename('Errors'));
  sandbox.proxy.cutOff(true);
  await Promise.all([rename('Cut off'), pause(1000).then(() => sandbox.proxy.cutOff(false))]);
  let calls = 0;
  const rotating = () => void (++calls % 7 === 0 && sandbox.proxy.rotate());
  await sandbox.proxy.during(rotating, () => rename('Rotated'));
});

for (const name of ['DEADLINE_EXCEEDED', 'RESOURCE_EXHAUSTED', 'ABORTED', 'UNAVAILABLE']) {
  test(`a read that fails with ${name} is tried again within the request`, async () => {
    const rider = await sandbox.free();
    for (const [method, call] of [
      ['BatchGetDocuments', 'get-account'],
      ['RunQuery', 'list-rides'],
    ]) {
      const { answer, sent } = await failing(method, CODES[name], 3, () => rider.attempt(call));
      assert.deepEqual([answer.status, sent], [200, 4]);
    }
  });
}

for (const [what, method, name, most] of [
  ['a read that is denied is sent once', 'BatchGetDocuments', 'PERMISSION_DENIED', 1],
  ['a commit whose fate is unknown is sent once', 'Commit', 'UNAVAILABLE', 1],
  ['a commit that times out is sent once', 'Commit', 'DEADLINE_EXCEEDED', 1],
  ['a decision that keeps losing with nothing changed is given up', 'Commit', 'FAILED_PRECONDITION', 3],
]) {
  test(`${what}, and the log has Firestore's words`, async () => {
    const [rider, from] = [await sandbox.free(), sandbox.lines.length];
    const { answer, sent } = await failing(method, CODES[name], Infinity, () =>
      rider.attempt('update-profile', { name: 'New' }),
    );
    assertRefusal(answer, 'TRY_AGAIN');
    assert.equal(sent, most);
    await eventually(
      () => sandbox.lines.slice(from).some((line) => /"ERROR".*in its own words/.test(line)),
      'the line',
      10,
    );
  });
}

test('a request that could go on for ever is ended', async () => {
  const [rider, other, from] = [await sandbox.free(), await sandbox.free(), sandbox.lines.length];
  // Its reads are never answered, on a connection that is busy with others.
  let waiting = true;
  const busy = async () => {
    while (waiting) await other.account().then(() => new Promise((resolve) => setTimeout(resolve, 200)));
  };
  const hang = ({ text }) => (text.includes(rider.uid) ? new Promise(() => {}) : undefined);
  const stuck = () => rider.attempt('get-account').finally(() => (waiting = false));
  const [answer] = await sandbox.proxy.during(hang, () => Promise.all([stuck(), busy()]));
  assertRefusal(answer, 'TRY_AGAIN');
  await eventually(() => sandbox.lines.slice(from).some((line) => line.includes('ran out of time')), 'the line', 10);
});

test('a read or a commit that Firestore times out a moment early still ends as a request that ran out of time', async () => {
  const [reader, writer, from] = [await sandbox.free(), await sandbox.free(), sandbox.lines.length];
  const timeOutEarly = ({ method, text, headers }) =>
    text.includes(reader.uid) || method === 'Commit'
      ? pause(parseInt(headers['grpc-timeout']) / 1000 - 8, { code: CODES.DEADLINE_EXCEEDED, message: 'early' })
      : undefined;
  const answers = await sandbox.proxy.during(timeOutEarly, () =>
    Promise.all([reader.attempt('get-account'), writer.attempt('update-profile', { name: 'Late' })]),
  );
  for (const answer of answers) assertRefusal(answer, 'TRY_AGAIN');
  const ended = () => sandbox.lines.slice(from).filter((line) => line.includes('the request ran out of time'));
  await eventually(() => ended().length === 2, 'a line for each', 10);
});
