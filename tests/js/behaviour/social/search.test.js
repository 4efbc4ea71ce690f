import assert from 'node:assert/strict';
import { test } from 'node:test';
import { several, tally } from '../../support/calls.js';
import { ban } from '../../support/club.js';
import { wholePages } from '../../support/pages.js';
import { HOUR, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const namesFound = async (rider, query) =>
  (await wholePages(rider, 'search-users', { query }, 2)).map(({ name }) => name).sort();

test('search goes by the start of a word, ignoring case and accents on either side', async () => {
  const matching = ['José Núñez', 'JOSE', 'Jose\u0301phine', 'josé🏍', 'Jose 山田', 'San José'];
  for (const name of [...matching, 'Josd', 'Josf', 'Sanjose', 'Ἀλέξης']) await sandbox.free({ name });
  const seeker = await sandbox.free({ name: 'Josefa' });
  for (const query of ['jose', ' JOSÉ ', 'jose\u0301']) {
    assert.deepEqual(await namesFound(seeker, query), [...matching].sort());
  }
  assert.deepEqual(await namesFound(seeker, 'jose nun'), ['José Núñez']);
  assert.deepEqual(await namesFound(seeker, 'ΑΛΕΞΗΣ'), ['Ἀλέξης']);
  assert.deepEqual(await namesFound(seeker, 'nunez'), ['José Núñez']);
});

test('a result holds a UID, the present name and the buddy state, and nothing else', async () => {
  const [seeker, rider] = [await sandbox.free(), await sandbox.subscriber({ name: 'Kiran' })];
  await rider.call('update-profile', { name: 'Lata' });
  assert.deepEqual(await namesFound(seeker, 'kiran'), []);
  assert.deepEqual(await seeker.list('search-users', { query: 'lata' }), [
    { uid: rider.uid, name: 'Lata', buddy: 'none' },
  ]);
});

test('a query cannot be empty, which would list everyone', async () => {
  const seeker = await sandbox.free();
  for (const query of ['', '   ', '\u0301', null]) {
    assert.equal((await seeker.refused('search-users', { query }, 'INVALID_ARGUMENT')).field, 'query');
  }
});

test('banned users and those to be deleted are absent until they are active again', async () => {
  const names = ['Mira 1', 'Mira 2', 'Mira 3', 'Mira 4', 'Mira 5', 'Mira 6'];
  const [, banned, bannedForGood, deleting] = await several(6, (index) => sandbox.free({ name: names[index] }));
  const seeker = await sandbox.free();
  await ban(sandbox, banned);
  await ban(sandbox, bannedForGood, 'banned_final');
  await deleting.call('request-account-deletion');
  assert.deepEqual(await namesFound(seeker, 'mira'), ['Mira 1', 'Mira 5', 'Mira 6']);
  for (const rider of [banned, bannedForGood]) await ban(sandbox, rider, 'active');
  await deleting.call('cancel-account-deletion');
  assert.deepEqual(await namesFound(seeker, 'mira'), names);
});

test('a user has 100 searches an hour, even with several at once', async () => {
  const [seeker, other] = await several(2, () => sandbox.free());
  const search = { query: 'nobody' };
  for (let count = 0; count < 96; count++) await seeker.call('search-users', search);
  assert.deepEqual(tally(await several(8, () => seeker.attempt('search-users', search))), { ok: 4, RATE_LIMITED: 4 });
  await other.call('search-users', search);
  await sandbox.advance(HOUR - 1);
  await seeker.refused('search-users', search, 'RATE_LIMITED');
  await sandbox.advance(1);
  await seeker.call('search-users', search);
});
