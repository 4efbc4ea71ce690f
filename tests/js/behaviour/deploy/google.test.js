// The service, started with exactly the environment that a deploy would give it.
import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import Ajv from 'ajv';
import { request, startFunctions, startSandbox } from '../../support/sandbox.js';
import { CALLABLES } from '../../support/api.js';
import { STORES, SWEEPS, deployLike, flag, read, standIns } from './cloud.js';

let sandbox, cloud, service;
before(async () => {
  sandbox = await startSandbox({ holdClock: false });
  const settings = await sandbox.control('settings');
  cloud = deployLike(settings, 'google');
  const mounted = flag(cloud.ran('run deploy')[0], 'set-secrets').split(',');
  const secrets = mounted
    .map((entry) => entry.split(/[=:]/))
    .map(([name, id, version]) => [name, cloud.secrets.get(id)[version - 1]]);
  service = await startFunctions({
    ...cloud.files['environment.json'],
    ...Object.fromEntries(secrets),
    ...standIns(settings),
  });
});
after(() => Promise.all([service?.stop(), sandbox.stop()]));

function post(path, body, headers) {
  return request(service.url + path, { body, headers: { 'content-type': 'application/json', ...headers } });
}

async function signedAs(email, aud) {
  const { token } = await sandbox.control('service-token', { kind: 'scheduler', claims: { email, aud } });
  return { authorization: `Bearer ${token}` };
}

test("firebase.json, and the copy for a site, fit the Firebase CLI's schema", () => {
  const schema = JSON.parse(read('node_modules/firebase-tools/schema/firebase-config.json'));
  const validate = new Ajv({ strict: false, validateFormats: false }).compile(schema);
  for (const config of [JSON.parse(read('firebase.json')), cloud.files['firebase.json']]) {
    assert.ok(validate(config), JSON.stringify(validate.errors));
  }
});

test('Hosting sends every path to the service that was deployed, which serves every callable', async () => {
  const [deploy] = cloud.ran('run deploy');
  const run = { serviceId: deploy[3], region: flag(deploy, 'region') };
  assert.deepEqual(cloud.files['firebase.json'].hosting.rewrites, [{ source: '**', run }]);
  assert.equal((await post('/no-such-function', { data: {} })).status, 404);
  for (const name of CALLABLES) assert.equal((await post(`/${name}`, { data: {} })).status, 401, name);
});

test("every store's webhook is served", async () => {
  for (const store of STORES) assert.ok([400, 401].includes((await post(`/lapse-webhook/${store}`, {})).status), store);
});

test('every sweep has a job whose address and token the service accepts', async () => {
  const ran = [];
  for (const job of cloud.ran('scheduler jobs create http')) {
    const headers = await signedAs(flag(job, 'oidc-service-account-email'), flag(job, 'oidc-token-audience'));
    ran.push((await post(new URL(flag(job, 'uri')).pathname, '', headers)).json.sweep);
  }
  assert.deepEqual(ran.sort(), SWEEPS);
});

test("Play's subscription never expires, backs off, and sends a token that the service accepts", async () => {
  const [push] = cloud.ran('pubsub subscriptions create');
  assert.equal(flag(push, 'expiration-period'), 'never');
  assert.deepEqual([flag(push, 'min-retry-delay'), flag(push, 'max-retry-delay')], ['10s', '600s']);

  const data = btoa(JSON.stringify({ packageName: 'com.example.octane', eventTimeMillis: '1', testNotification: {} }));
  const headers = await signedAs(flag(push, 'push-auth-service-account'), flag(push, 'push-auth-token-audience'));
  const path = new URL(flag(push, 'push-endpoint')).pathname;
  assert.equal((await post(path, { message: { data, messageId: '1' } }, headers)).status, 200);
});

test('over the whole project, the accounts hold only what their work needs', () => {
  const grants = cloud.ran('gcloud projects add-iam-policy-binding');
  assert.deepEqual(
    grants.map((grant) => `${/:(.*)@/.exec(flag(grant, 'member'))[1]} ${flag(grant, 'role').split('/').at(-1)}`),
    ['octane-functions datastore.user', 'octane-functions octaneFunctions', 'octane-build logging.logWriter'],
  );
});
