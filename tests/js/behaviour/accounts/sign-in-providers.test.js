import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { startFunctions, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const settings = { ...(await sandbox.control('settings')), SIGN_IN_PROVIDERS: 'google.com, password' };
const strict = await startFunctions(settings);
after(() => strict.stop());
const signIn = (provider, identities = {}) =>
  sandbox.signIn(undefined, { claims: { firebase: { sign_in_provider: provider, identities } } });

test('each listed provider creates an account', async () => {
  for (const provider of ['google.com', 'password']) {
    const { account } = await (await signIn(provider)).call('create-account', {}, strict.url);
    assert.equal(account.role, 'free_premium');
  }
});

test('any other is refused and nothing is stored, even with a listed identity linked', async () => {
  const before = await sandbox.documents();
  for (const provider of ['anonymous', 'phone', 'google', 'google.com.example', '', undefined]) {
    const rider = await signIn(provider, { 'google.com': [`linked-${provider}`] });
    const { error, reason } = await rider.attempt('create-account', {}, strict.url);
    assert.deepEqual([error?.status, reason], ['PERMISSION_DENIED', 'SIGN_IN_NOT_ALLOWED'], provider);
  }
  assert.deepEqual(await sandbox.documents(), before);
});

test('by default any provider will do, and its account goes on working once there is a list', async () => {
  const rider = await signIn('anonymous');
  const { account } = await rider.call('create-account');
  for (const name of ['get-account', 'create-account']) {
    assert.deepEqual((await rider.call(name, {}, strict.url)).account, account, name);
  }
});
