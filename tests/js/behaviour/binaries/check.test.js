// `octane-functions check`, against the stand-ins.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { STORES, phone } from '../../support/billing.js';
import { store } from '../../support/emulator.js';
import { DENIED, startProxy } from '../../support/proxy.js';
import { runCommand, useSandbox } from '../../support/sandbox.js';
import { duringOutage } from '../../support/stage.js';

const sandbox = await useSandbox();
const settings = await sandbox.control('settings');
const riders = await Promise.all(STORES.map((store) => sandbox.subscriber({ store })));
const { pushed } = await phone(riders[0]);
await sandbox.sweep();
const SECRETS = /^LEDGER_KEY$|_SECRET$|^(PLACES|REVENUECAT)_API_KEY$|_PRIVATE_KEY$|_AUTHORIZATION$/;

/** Runs it, and asserts that it printed no secret and changed nothing. */
async function check(changes = {}) {
  const given = { ...settings, ...changes };
  const state = async () => [await sandbox.documents(), await pushed(), (await sandbox.control('calls')).deletedUsers];
  const before = await state();
  const { code = 0, stdout, stderr } = await runCommand('check', given).catch((failure) => failure);
  for (const name of Object.keys(given).filter((name) => SECRETS.test(name))) {
    for (const part of given[name].split('\n').filter(Boolean)) assert.ok(!(stdout + stderr).includes(part), name);
  }
  assert.deepEqual(await state(), before);
  const lines = (stdout + stderr).trimEnd().split('\n');
  return { code, lines, failures: lines.filter((line) => line.startsWith('FAIL')) };
}

function assertFailures({ code, failures }, patterns) {
  assert.deepEqual([code, failures.length], [1, patterns.length], failures.join('\n'));
  patterns.forEach((pattern, index) => assert.match(failures[index], pattern));
}

test('when all is well each dependency has its line', async () => {
  const { code, lines, failures } = await check();
  assert.deepEqual([code, failures], [0, []]);
  const names = ['Firestore', 'query', 'ID token keys', 'OIDC keys', 'App Store', 'Google Play', 'RevenueCat'];
  for (const name of [...names, 'FCM', 'Identity Toolkit', 'Places', 'LiveKit']) {
    assert.ok(
      lines.some((line) => line.startsWith(`ok    ${name}`)),
      name,
    );
  }
});

/** Runs `act` before the `nth` commit is forwarded. It gets the scratch document's path, and may give a fate. */
const atCommit = (nth, act) => (proxy) => {
  let commits = 0;
  proxy.decide = ({ writes }) => (writes[0] && ++commits === nth ? act(writes[0], proxy) : undefined);
};
const ignoreGuard = (_, proxy) => void (proxy.dropsPreconditions = true);
const overwrite = async (path) => void (await store(sandbox, [{ path, fields: { raised: { integerValue: '9' } } }]));
const overwriteAfter = (path) => () => overwrite(path);

for (const [what, spoil, pattern] of [
  [
    'can only be read',
    (proxy) => (proxy.decide = ({ writes }) => writes[0] && DENIED),
    /creates a document failed: Perm/,
  ],
  ['ignores a guard on absence', atCommit(2, ignoreGuard), /when it exists was accepted, though its precondition/],
  ['moves the version under an empty mask', atCommit(3, overwriteAfter), /empty mask changed/],
  ['transforms wrongly', atCommit(4, overwrite), /transform gave the wrong value/],
  ['ignores a guard on a version', atCommit(5, ignoreGuard), /changed document was accepted/],
  ['counts wrongly', atCommit(5, overwriteAfter), /count gave the wrong number/],
  ['ignores a guard on existence', atCommit(7, ignoreGuard), /deleted document was accepted/],
  [
    'cannot count',
    (proxy) => (proxy.decide = ({ method }) => (method === 'RunAggregationQuery' ? DENIED : undefined)),
    /a count failed/,
  ],
]) {
  test(`a database that ${what} fails the line of the guards, and keeps no scratch document`, async (t) => {
    const proxy = await startProxy(() => sandbox.firestoreHost);
    t.after(() => proxy.close());
    spoil(proxy);
    const outcome = await check({ FIRESTORE_EMULATOR_HOST: proxy.host });
    assertFailures(outcome, [/^FAIL {2}Firestore commits and guards: .*roles\/datastore\.user/]);
    assert.match(outcome.failures[0], pattern);
  });
}

for (const [service, ...patterns] of [
  ['apple', /App Store: .*APPLE_KEY_ID/, /App Store sandbox: .*APPLE_KEY_ID/],
  ['google', /Google Play: .*Play Console/],
  ['revenuecat', /RevenueCat: .*REVENUECAT_API_KEY/],
  ['fcm', /FCM: .*Enable/],
  ['identity', /Identity Toolkit: .*grant/],
  ['places', /Places: .*PLACES_API_KEY/],
  ['livekit', /LiveKit: .*LIVEKIT_API_SECRET/],
  ['keys', /ID token keys: /, /OIDC keys: /],
]) {
  for (const outage of [{ status: 403 }, { status: 429, retryAfter: 600 }]) {
    test(`a ${outage.status} from ${service} fails its line alone, with what to mend`, async () => {
      assertFailures(await duringOutage(sandbox, { service, ...outage }, check), patterns);
    });
  }
}

for (const name of ['REVENUECAT_API_KEY', 'PLACES_API_KEY', 'LIVEKIT_API_SECRET']) {
  test(`a wrong ${name} is named and not shown`, async () => {
    assertFailures(await check({ [name]: 'a-wrong-value-that-is-long-enough-to-be-a-secret' }), [new RegExp(name)]);
  });
}
