import assert from 'node:assert/strict';
import { test } from 'node:test';
import { wholePages } from '../../support/pages.js';
import { PLACE, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const place = (placeId) => ({ ...PLACE, name: `Near ${placeId}`, placeId });
const setValid = (placeId, valid) => sandbox.control('place', { placeId, valid });
const staleness = async (rider) =>
  Object.fromEntries((await rider.list('list-favorites')).map(({ placeId, stale }) => [placeId, stale]));

async function picker(rider) {
  // Places are checked a page at a time, so all that remain for the last page may prove stale.
  const offered = await wholePages(rider, 'list-favorites', { forPicker: true }, 3, { mayEndEmpty: true });
  return offered.map(({ placeId }) => placeId).sort();
}

async function keeperOf(placeIds, type = 'subscriber') {
  const rider = await sandbox[type]();
  for (const placeId of placeIds) await rider.call('add-favorite', { place: place(placeId) });
  return rider;
}

test('a favorite is kept once, for its own user, until it is removed', async () => {
  const [rider, other] = [await keeperOf(['lake', 'lake'], 'exhausted'), await keeperOf([])];
  assert.deepEqual(await staleness(other), {});
  await other.refused('create-ride', await other.rideDraft({ origin: { favorite: 'lake' } }), 'NOT_FOUND');
  await other.attempt('remove-favorite', { placeId: 'lake' });
  assert.deepEqual(await rider.list('list-favorites'), [{ ...place('lake'), stale: false }]);
  await rider.call('remove-favorite', { placeId: 'lake' });
  assert.deepEqual(await staleness(rider), {});
});

test('a favorite needs a place id that Google knows', async () => {
  const rider = await keeperOf([]);
  assert.equal((await rider.refused('add-favorite', { place: PLACE }, 'INVALID_ARGUMENT')).field, 'place.placeId');
  await setValid('gone', false);
  await rider.refused('add-favorite', { place: place('gone') }, 'STALE_FAVORITE');
  assert.deepEqual(await staleness(rider), {});
});

test('place ids are told apart by case, and may hold characters that a URL reserves', async () => {
  const placeIds = ['Hill', 'hill', 'hill/top', 'hill?x=1', 'hill#2'];
  const rider = await keeperOf(placeIds);
  await setValid('hill', false);
  assert.deepEqual(await picker(rider), placeIds.filter((placeId) => placeId !== 'hill').sort());
});

test('create-ride takes favorites as origin, destination and stops', async () => {
  const rider = await keeperOf(['home', 'cafe', 'fort']);
  const [origin, stop, destination] = ['home', 'cafe', 'fort'].map((favorite) => ({ favorite }));
  const ride = await rider.createRide({ origin, destination, stops: [stop] });
  assert.deepEqual([ride.origin, ...ride.stops, ride.destination], ['home', 'cafe', 'fort'].map(place));
});

test('choosing a stale favorite refuses the ride and marks the favorite, which stays until removed', async () => {
  const rider = await keeperOf(['dam', 'closed']);
  await setValid('closed', false);
  assert.deepEqual(await staleness(rider), { dam: false, closed: false });
  const draft = await rider.rideDraft({ origin: { favorite: 'dam' }, stops: [{ favorite: 'closed' }] });
  await rider.refused('create-ride', draft, 'STALE_FAVORITE');
  assert.deepEqual(await rider.list('list-rides'), []);
  assert.deepEqual(await staleness(rider), { dam: false, closed: true });
  assert.deepEqual(await rider.notices(), []);
  await rider.call('remove-favorite', { placeId: 'closed' });
  assert.deepEqual(await staleness(rider), { dam: false });
});

test('a free user who picks a stale favorite meets the upsell, and nothing is marked', async () => {
  const rider = await keeperOf(['shut'], 'free');
  await setValid('shut', false);
  const draft = await rider.rideDraft({ origin: { favorite: 'shut' } });
  await rider.refused('create-ride', draft, 'SUBSCRIPTION_REQUIRED', { upsell: true });
  assert.deepEqual(await staleness(rider), { shut: false });
});

test('the picker leaves stale favorites out with its pages whole, and the full list marks them', async () => {
  const placeIds = Array.from({ length: 18 }, (_, index) => `stop-${index}`);
  const good = placeIds.filter((_, index) => index % 3 === 1).sort();
  const rider = await keeperOf(placeIds, 'free');
  for (const placeId of placeIds) await setValid(placeId, good.includes(placeId));
  assert.deepEqual(await picker(rider), good);
  assert.deepEqual(await staleness(rider), Object.fromEntries(placeIds.map((id) => [id, !good.includes(id)])));
});

test('a place that has moved is stale, and the place that it moved to can be kept', async () => {
  const rider = await keeperOf(['old-dhaba']);
  await sandbox.control('place', { placeId: 'old-dhaba', valid: true, movedTo: 'new-dhaba' });
  await rider.refused('create-ride', await rider.rideDraft({ origin: { favorite: 'old-dhaba' } }), 'STALE_FAVORITE');
  await (await keeperOf([])).refused('add-favorite', { place: place('old-dhaba') }, 'STALE_FAVORITE');
  await rider.call('add-favorite', { place: place('new-dhaba') });
  assert.deepEqual(await staleness(rider), { 'old-dhaba': true, 'new-dhaba': false });
  assert.deepEqual(await picker(rider), ['new-dhaba']);
});

for (const status of [400, 401, 403, 404, 429, 500, 503]) {
  test(`a Places outage answering ${status} blocks nothing, marks nothing and unmarks nothing`, async (context) => {
    const [good, bad, added] = ['good', 'bad', 'added'].map((name) => `${name}-${status}`);
    const rider = await keeperOf([good, bad]);
    await setValid(bad, false);
    await picker(rider);
    await sandbox.control('outage', { service: 'places', down: true, status });
    context.after(() => sandbox.control('outage', { service: 'places', down: false }));

    await rider.call('add-favorite', { place: place(added) });
    assert.deepEqual(await picker(rider), [added, good]);
    assert.deepEqual((await rider.createRide({ origin: { favorite: good } })).origin, place(good));
    await rider.refused('create-ride', await rider.rideDraft({ origin: { favorite: bad } }), 'STALE_FAVORITE');
    assert.deepEqual(await staleness(rider), { [good]: false, [bad]: true, [added]: false });
  });
}
