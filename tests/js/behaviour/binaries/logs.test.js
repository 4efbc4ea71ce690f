// The log of the deployed binary.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import { after, test } from 'node:test';
import { httpEvent, listen, startFunction } from '../deploy/lambda-host.js';
import { startProxiedSandbox } from '../../support/proxy.js';
import { cron } from '../../support/stage.js';
import { binary, startFunctions } from '../../support/sandbox.js';
import { JSON_TYPE, eventually, post } from '../../support/calls.js';

const TRACE = '4bf92f3577b34da6a3ce929d0e0e4736';
const sandbox = await startProxiedSandbox({ holdClock: false });
after(() => sandbox.stop());
const settings = await sandbox.control('settings');

const parsed = (lines) => lines.map((line) => JSON.parse(line));

async function running(t, changes) {
  const instance = await startFunctions({ ...settings, ...changes });
  t.after(() => instance.stop());
  const line = (wanted) => eventually(() => parsed(instance.lines).find(wanted), 'a log line', 10);
  return { ...instance, line };
}

test("a request's line has its own id, which the answer carries, and the host's trace", async (t) => {
  const { url, line } = await running(t);
  const linked = `projects/${sandbox.projectId}/traces/${TRACE}`;
  const ids = new Set();
  for (const [headers, trace] of [
    [{ traceparent: `00-${TRACE}-00f067aa0ba902b7-01` }, linked],
    [{ 'x-cloud-trace-context': `${TRACE}/1;o=1` }, linked],
    [{ 'x-cloud-trace-context': TRACE }, linked],
    [{ 'x-cloud-trace-context': '","severity":"ERROR/1', traceparent: '00-short-1-01' }, undefined],
    [{}, undefined],
  ]) {
    const id = (await post(`${url}/get-account`, { headers })).headers['x-request-id'];
    const { millis, ...fields } = await line(({ requestId }) => requestId === id);
    const expected = { severity: 'INFO', function: 'get-account', status: 401, reason: 'UNAUTHENTICATED' };
    assert.deepEqual(fields, { ...expected, requestId: id, ...(trace && { 'logging.googleapis.com/trace': trace }) });
    assert.equal(typeof millis, 'number');
    ids.add(id);
  }
  assert.equal(ids.size, 5);
});

test('a client that hangs up during the commit leaves one line, even if the instance is then stopped', async (t) => {
  const [{ url, lines, stop, line }, rider] = [await running(t), await sandbox.free()];
  const headers = { ...JSON_TYPE, authorization: `Bearer ${rider.idToken}` };
  const sent = http.request(`${url}/update-profile`, { method: 'POST', headers, agent: false });
  let stopped;
  const hangUp = async () => {
    await once(sent.destroy(), 'error');
    await post(`${url}/health`);
    stopped = stop('SIGTERM');
    await line(({ message }) => message === 'draining');
  };
  await sandbox.proxy.during(
    ({ method }) => (method === 'Commit' ? hangUp : undefined),
    () => (sent.end(JSON.stringify({ data: { name: 'Gone' } })), eventually(() => stopped, 'the instance to end')),
  );
  const logged = parsed(lines).filter((fields) => fields.function === 'update-profile');
  assert.deepEqual(
    logged.map(({ status, hungUp }) => [status, hungUp]),
    [[200, true]],
  );
  assert.equal((await rider.account()).name, 'Gone');
});

test("a job's line names the request that queued it, and the sweep that ran it", async (t) => {
  const [{ url, line }, sender, reader] = [await running(t), await sandbox.free(), await sandbox.free()];
  await reader.call('register-device', { token: 'phone' });
  await sandbox.control('outage', { service: 'fcm', down: true });
  t.after(() => sandbox.control('outage', { service: 'fcm', down: false }));
  await sandbox.proxy.leavingJobs(() => sender.call('send-buddy-request', { uid: reader.uid }, url));
  const { requestId } = await line((fields) => fields.function === 'send-buddy-request');
  const sweep = (await cron(sandbox, 'delivery-sweep', url)).headers['x-request-id'];
  const failure = await line((fields) => fields.message === 'a job failed' && fields.requestId === sweep);
  assert.deepEqual([failure.queuedBy, failure.failures, failure.severity], [requestId, 1, 'WARNING']);
  assert.match(failure.error, /^FCM answered 503: UNAVAILABLE The sandbox has taken this service down/);
  assert.match(failure.job, /^[0-9a-f]{32}$/);
});

test("a failure has the service's words, without whatever it echoes of our request", async (t) => {
  const echo = await listen(async (request, response) => {
    const echoed = `${request.headers.authorization} ${decodeURIComponent(request.url)} ${await text(request)}`;
    const message = `The caller lacks a permission: ${echoed} near 48.858372,2.294481 key AIzaSyA1b2C3d4E5f6G7h8I9j0K1l2M3`;
    response.writeHead(403).end(JSON.stringify({ error: { status: 'PERMISSION_DENIED', message } }));
  });
  t.after(echo.close);
  const { url, line, lines } = await running(t, { PLAY_URL: `http://${echo.host}`, FCM_URL: `http://${echo.host}` });
  const [rider, sender] = [await sandbox.free(), await sandbox.free()];
  await rider.attempt('register-purchase', { store: 'google', token: 'private purchase' }, url);
  await rider.call('register-device', { token: 'private-phone' });
  await sender.call('send-buddy-request', { uid: rider.uid }, url);
  for (const service of ['Google Play', 'FCM']) {
    await line(({ error }) => error?.startsWith(`${service} answered 403: PERMISSION_DENIED The caller lacks a`));
  }
  assert.doesNotMatch(lines.join('\n'), /private|sandbox-|AIza|48\.85|2\.29/);
});

test("on Lambda a line has Lambda's request id too", async (t) => {
  const lambda = await startFunction(binary('octane-functions'), settings);
  t.after(lambda.stop);
  await lambda.invoke(httpEvent('/get-account', { data: {} }));
  await lambda.invoke({ sweep: 'deletion-sweep' });
  await eventually(() => lambda.lines.length === 2, 'two lines', 10);
  const [request, sweep] = parsed(lambda.lines);
  assert.deepEqual([request.function, sweep.sweep, sweep.lastError], ['get-account', 'deletion-sweep', null]);
  for (const line of [request, sweep]) assert.deepEqual([line.awsRequestId, line.requestId.length], ['one', 32]);
});
