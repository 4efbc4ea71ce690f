// What the proxy does to calls and connections.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http2 from 'node:http2';
import net from 'node:net';
import { buffer } from 'node:stream/consumers';
import { test } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { AFTER, BEFORE, BEYOND_GOAWAY, CANCELLED, DROPPED, late, NO_STATUS, REFUSED } from '../../support/proxy.js';
import { decode } from '../../support/proxy/messages.js';
import { bench, connect, ignore, nameOf, set } from './bench.js';

const { NGHTTP2_CANCEL, NGHTTP2_ENHANCE_YOUR_CALM, NGHTTP2_INTERNAL_ERROR, NGHTTP2_REFUSED_STREAM } = http2.constants;
/** Long enough for a call that should not land to have done so. */
const settle = () => pause(100);

async function until(holds) {
  for (const end = Date.now() + 10_000; !holds(); await pause(5)) assert.ok(Date.now() < end, `never: ${holds}`);
}

function gate() {
  let open;
  return Object.assign(new Promise((resolve) => (open = resolve)), { open });
}

test('a call passes, and `decide` is told of it', async (t) => {
  const { proxy, client } = await bench(t);
  const calls = [];
  proxy.decide = ({ method, headers, writes }) => void calls.push([method, headers.mark, writes]);
  const { status } = await client.commit([set('a/1'), { delete: nameOf('documents/2') }], { mark: 'x' });
  assert.equal(
    (
      await proxy.during(
        () => BEFORE,
        () => client.read('a/1'),
      )
    ).status,
    '14',
  );
  await client.read('a/1');
  assert.deepEqual(calls, [
    ['Commit', 'x', ['a/1', 'documents/2']],
    ['BatchGetDocuments', undefined, []],
  ]);
  assert.deepEqual([status, [...proxy.written], proxy.largestCommit], ['0', calls[0][2], { writes: 2, bytes: 0 }]);
  assert.equal(client.session.remoteSettings.maxConcurrentStreams, 100);
});

for (const [what, fate, status, reset, lands] of [
  ['BEFORE', BEFORE, '14', 0, false],
  ['a status', { code: 10, message: 'é' }, '10', 0, false],
  ['REFUSED', REFUSED, undefined, NGHTTP2_REFUSED_STREAM, false],
  ['AFTER', AFTER, undefined, NGHTTP2_INTERNAL_ERROR, true],
  ['NO_STATUS', NO_STATUS, undefined, 0, true],
  ['CANCELLED', CANCELLED, undefined, NGHTTP2_CANCEL, true],
  ['late(0)', late(0), '14', 0, true],
]) {
  test(`with ${what} a call ${lands ? 'lands' : 'never runs'}, and its connection goes on`, async (t) => {
    const { proxy, client, landed } = await bench(t);
    const answer = await proxy.during(
      () => fate,
      () => client.write('a/1'),
    );
    assert.deepEqual([answer.status, answer.reset], [status, reset]);
    await (lands ? until(() => landed().length > 0) : settle());
    await client.write('a/2');
    assert.deepEqual(landed(), lands ? ['a/1', 'a/2'] : ['a/2']);
  });
}

test('a function is awaited between the landing and the reply', async (t) => {
  const [{ proxy, client, landed }, held] = [await bench(t), gate()];
  let landedBefore;
  proxy.decide = () => () => ((landedBefore = landed()), held);
  const sent = client.write('a/1');
  await until(() => landedBefore);
  assert.deepEqual([landedBefore, await Promise.race([sent, settle()])], [['a/1'], undefined]);
  held.open();
  assert.equal((await sent).status, '0');
});

test("a status's message is percent-encoded", async (t) => {
  const { proxy, client } = await bench(t);
  proxy.decide = () => ({ code: 10, message: 'é' });
  assert.equal((await client.write('a/1')).message, '%C3%A9');
});

test('AFTER sends the first half of the reply', async (t) => {
  const { proxy, client } = await bench(t);
  const { body } = await client.read('a/1');
  proxy.decide = () => AFTER;
  assert.deepEqual((await client.read('a/1')).body, body.subarray(0, body.length >> 1));
});

test('an unknown fate, or an error in `decide`, is printed and fails the call', async (t) => {
  const { proxy, client, landed } = await bench(t);
  const { mock } = t.mock.method(console, 'error', ignore);
  for (const decide of [() => 'misspelt', () => assert.fail('thrown')]) {
    assert.equal((await proxy.during(decide, () => client.write('a/1'))).status, '13');
  }
  const printed = mock.calls.map((call) => call.arguments[1].message);
  assert.deepEqual([printed, landed()], [['unknown fate "misspelt"', 'thrown'], []]);
});

test('a Trailers-Only answer keeps its form', async (t) => {
  const { client, stub } = await bench(t);
  stub.before = (stream) => stream.respond({ ':status': 200, 'grpc-status': '5' }, { endStream: true });
  const [headers, flags] = await once(client.write('a/1').stream, 'response');
  assert.deepEqual([headers['grpc-status'], flags & http2.constants.NGHTTP2_FLAG_END_STREAM], ['5', 1]);
});

test('an emulator that hangs up or cannot be reached gives UNAVAILABLE', async (t) => {
  const { proxy, client, stub } = await bench(t);
  stub.before = (stream) => (stub.close(), stream.session.destroy());
  for (const enforcesSize of [false, false, true]) {
    proxy.enforcesSize = enforcesSize;
    assert.equal((await client.write('a/1')).status, '14');
  }
});

test("`written` gets a commit's paths before it is forwarded, and again after", async (t) => {
  const { proxy, client, stub } = await bench(t);
  let wasThere;
  stub.before = () => (wasThere = proxy.written.delete('a/1'));
  await client.write('a/1');
  assert.deepEqual([wasThere, [...proxy.written]], [true, ['a/1']]);
});

test('the emulator is given the time that remains', async (t) => {
  const { proxy, client, stub } = await bench(t);
  let timeout;
  proxy.decide = settle;
  stub.before = (stream, headers) => (timeout = headers['grpc-timeout']);
  await client.write('a/1', { 'grpc-timeout': '1M' });
  const millis = Number(/^(\d+)m$/.exec(timeout)[1]);
  assert.ok(millis > 50_000 && millis < 59_910, timeout);
});

test('NO_STATUS leaves out exactly the last message', async (t) => {
  const { proxy, client } = await bench(t);
  proxy.decide = () => NO_STATUS;
  const { body } = await client.read('a/1', 'a/2');
  assert.deepEqual(decode('BatchGetDocumentsResponse', body), [{ missing: nameOf('a/1') }]);
});

test("BEYOND_GOAWAY on a connection's first stream names stream 0", async (t) => {
  const { proxy, client, landed } = await bench(t);
  proxy.decide = ({ writes }) => (writes[0] === 'a/1' ? BEYOND_GOAWAY : undefined);
  const answers = await Promise.all([client.write('a/1'), client.write('a/2')]);
  await settle();
  assert.deepEqual(client.goAways, [{ code: 0, lastId: 0, reason: '' }]);
  assert.deepEqual(
    [...answers.map(({ reset }) => reset), landed()],
    [NGHTTP2_REFUSED_STREAM, NGHTTP2_REFUSED_STREAM, []],
  );
});

test('BEYOND_GOAWAY lets earlier calls finish, and no later one run', async (t) => {
  const [{ proxy, client, landed }, held] = [await bench(t), gate()];
  proxy.decide = ({ writes }) => (writes[0] === 'a/2' ? BEYOND_GOAWAY : held);
  const [first, ...others] = ['a/1', 'a/2', 'a/3'].map((path) => client.write(path));
  for (const { reset } of await Promise.all(others)) assert.equal(reset, NGHTTP2_REFUSED_STREAM);
  held.open();
  assert.equal((await first).status, '0');
  await settle();
  assert.deepEqual([new Set(client.goAways.map(({ lastId }) => lastId)), landed()], [new Set([1]), ['a/1']]);
});

test('a GOAWAY never disowns a call that has run', async (t) => {
  const [{ proxy, client, landed }, held] = [await bench(t), gate()];
  proxy.decide = ({ writes }) => (writes[0] === 'a/1' ? held : undefined);
  const first = client.write('a/1');
  await client.write('a/2');
  held.open(BEYOND_GOAWAY);
  assert.equal((await first).reset, NGHTTP2_REFUSED_STREAM);
  await until(() => client.goAways.length > 0);
  assert.deepEqual([client.goAways[0].lastId, landed()], [3, ['a/2']]);
});

test('a GOAWAY never disowns a late call that has been answered', async (t) => {
  const [{ proxy, client, landed }, held, wait] = [await bench(t), gate(), gate()];
  proxy.decide = ({ writes }) => (writes[0] === 'a/1' ? held : late(wait));
  client.write('a/1');
  await client.write('a/2');
  held.open(BEYOND_GOAWAY);
  await until(() => client.goAways.length > 0);
  assert.equal(client.goAways[0].lastId, 3);
  wait.open();
  await until(() => landed().includes('a/2'));
});

test('a DROPPED call lands under a GOAWAY that covers it, and has no reply', async (t) => {
  const { proxy, client, landed } = await bench(t, { roundTrip: 10 });
  proxy.decide = () => DROPPED;
  const { status, body } = await client.write('a/1');
  assert.deepEqual([status, body.length, landed()], [undefined, 0, ['a/1']]);
  assert.deepEqual(client.goAways, [{ code: 0, lastId: 1, reason: '' }]);
});

test('a late call lands only after its wait, and only within its timeout', async (t) => {
  const [{ proxy, client, landed }, held] = [await bench(t), gate()];
  proxy.decide = () => late(held);
  await client.write('a/1', { 'grpc-timeout': '50m' });
  assert.equal((await client.write('a/2', { 'grpc-timeout': '1M' })).status, '14');
  await settle();
  assert.deepEqual(landed(), []);
  held.open();
  await until(() => landed().length > 0);
  assert.deepEqual(landed(), ['a/2']);
});

test('a call held past its timeout is answered DEADLINE_EXCEEDED, and never runs', async (t) => {
  const [{ proxy, client, landed }, held] = [await bench(t), gate()];
  proxy.decide = () => held;
  for (const timeout of ['20m', '20000u', '20000000n']) {
    assert.equal((await client.write('a/1', { 'grpc-timeout': timeout })).status, '4');
  }
  held.open();
  await settle();
  assert.deepEqual(landed(), []);
});

for (const [how, leave] of Object.entries({
  cancelled: (client, sent) => sent.stream.close(NGHTTP2_CANCEL),
  gone: (client) => client.session.destroy(),
})) {
  test(`a call whose client has ${how} still lands`, async (t) => {
    const [{ proxy, client, landed }, held] = [await bench(t), gate()];
    let call;
    proxy.decide = (seen) => ((call = seen), held);
    const sent = client.write('a/1', { 'grpc-timeout': '99999999H' });
    await until(() => call);
    leave(client, sent);
    await settle();
    held.open();
    await until(() => landed().length > 0);
  });
}

test('a call lands though its reset arrives in the same packet', async (t) => {
  const { proxy, landed } = await bench(t);
  const recorder = net.createServer().listen(0, '127.0.0.1');
  await once(recorder, 'listening');
  t.after(() => recorder.close());
  const client = connect(t, { host: `127.0.0.1:${recorder.address().port}` });
  const sent = client.write('a/1');
  const recorded = buffer((await once(recorder, 'connection'))[0]);
  await settle();
  sent.stream.close(NGHTTP2_CANCEL);
  await sent;
  client.session.destroy();
  const socket = net.connect(Number(proxy.host.split(':')[1]), '127.0.0.1').on('error', ignore);
  socket.resume().end(await recorded);
  await until(() => landed().length > 0);
});

test('a commit waits for each of its writes', async (t) => {
  const { client } = await bench(t, { millisPerWrite: 20 });
  const began = performance.now();
  await client.commit([1, 2, 3, 4, 5].map((id) => set(`a/${id}`)));
  assert.ok(performance.now() - began > 95);
});

test('preconditions can be dropped, and nothing else is', async (t) => {
  const { proxy, client, stub } = await bench(t);
  const write = set('a/1', { none: { nullValue: 0 }, large: { integerValue: '9007199254740993' } }, { updateMask: {} });
  proxy.dropsPreconditions = true;
  await client.commit([{ ...write, currentDocument: { exists: false } }]);
  assert.deepEqual(stub.landed, [write]);
});

test('a rotation lets the calls in hand finish', async (t) => {
  const [{ proxy, client }, held] = [await bench(t), gate()];
  proxy.decide = () => (proxy.rotate(), held);
  const sent = client.write('a/1');
  await until(() => client.goAways.length > 1);
  held.open();
  assert.equal((await sent).status, '0');
  assert.deepEqual(
    client.goAways.slice(0, 2),
    [2 ** 31 - 1, 1].map((lastId) => ({ code: 0, lastId, reason: '' })),
  );
});

test('a rotation lets a call on its way run', async (t) => {
  const { proxy, client } = await bench(t, { roundTrip: 60 });
  await client.write('a/1');
  const sent = client.write('a/2');
  proxy.rotate();
  assert.equal((await sent).status, '0');
});

test('a fourth ping with no data between closes the connection', async (t) => {
  const { client } = await bench(t);
  const ping = () => new Promise((resolve) => client.session.ping(resolve));
  const round = [() => client.read('a/1'), ping, ping, ping];
  for (const step of [...round, ...round, settle]) await step();
  assert.deepEqual(client.goAways, []);
  await ping();
  await until(() => client.session.destroyed);
  assert.deepEqual(client.goAways, [{ code: NGHTTP2_ENHANCE_YOUR_CALM, lastId: 3, reason: 'too_many_pings' }]);
});

for (const opaque of [false, true]) {
  test(`${opaque ? 'an opaque' : 'a parsing'} proxy delays, counts, goes silent and cuts off`, async (t) => {
    const { proxy, client } = await bench(t, { roundTrip: 60, opaque });
    const began = performance.now();
    await client.read('a/1', 'a/2');
    assert.ok(performance.now() - began > 55);
    assert.equal(proxy.documentsReturned(), 2);

    proxy.silence();
    const unheard = client.read('a/1');
    assert.equal((await connect(t, proxy).read('a/1')).status, '0');
    assert.equal(await Promise.race([unheard, settle()]), undefined);

    proxy.cutOff(true);
    for (const sent of [unheard, connect(t, proxy).read('a/1')]) assert.equal((await sent).status, undefined);
    proxy.cutOff(false);
    assert.equal((await connect(t, proxy).read('a/1')).status, '0');
  });
}
