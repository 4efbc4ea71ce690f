import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ids, newClub } from '../../support/club.js';
import { distanceKm, pointAt as pointAtTurn } from '../../support/geo.js';
import { wholePages } from '../../support/pages.js';
import { DAY, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
/** Distances this close count as equal, which allows for any usual figure for the Earth's radius. */
const slack = (km) => km * 1e-5 + 1e-9;
const planted = [];

let seed = 95;
function random() {
  seed = (seed * 48271) % 2147483647;
  return seed / 2147483647;
}

/** The point `km` from `centre` in a random direction. */
const pointAt = (centre, km) => pointAtTurn(centre, km, random());

async function plant(points, name = 'Planted') {
  let owner;
  const groups = [];
  for (const point of points) {
    if (groups.length % 10 === 0) owner = await sandbox.subscriber();
    groups.push({ id: (await owner.createGroup({ name, baseLocation: { name: 'Base', ...point } })).id, ...point });
  }
  planted.push(...groups);
  return groups;
}

/** Compares a search with measuring the way to every planted group, and gives the number found. */
async function checkSearch(rider, near, radiusKm, pageSize) {
  const where = `within ${radiusKm} km of ${near.lat}, ${near.lng}`;
  const found = await wholePages(rider, 'discover-groups', { near, radiusKm }, pageSize);
  const beyondRim = (point) => distanceKm(near, point) - radiusKm;
  const offRim = (point) => Math.abs(beyondRim(point)) > slack(radiusKm);
  const due = planted.filter((group) => beyondRim(group) < 0).filter(offRim);
  assert.deepEqual(ids(found.filter((group) => offRim(group.baseLocation))), ids(due), where);
  const distances = found.map((group) => distanceKm(near, group.baseLocation));
  distances.slice(1).forEach((km, index) => assert.ok(km + slack(km) >= distances[index], `nearest first ${where}`));
  return found.length;
}

const AWKWARD_PLACES = {
  'where the equator meets the prime meridian': { lat: 0, lng: 0 },
  'at the corner of four of the largest cells': { lat: 45, lng: 90 },
  'at the corner of four small cells': { lat: 13.0078125, lng: 77.6953125 },
  'on the date line': { lat: -17, lng: 180 },
  'just east of the date line': { lat: 65, lng: -179.9999 },
  'at the north pole': { lat: 90, lng: 0 },
  'at the south pole': { lat: -90, lng: -180 },
  'beside the north pole': { lat: 89.6, lng: 135 },
  'beside the south pole': { lat: -85, lng: 179 },
};
const RADII_KM = [0.002, 1, 50, 700];

for (const [place, centre] of Object.entries(AWKWARD_PLACES)) {
  test(`distance search matches brute force ${place}`, async () => {
    const rings = RADII_KM.flatMap((km) => [0.5, 0.999, 0.999, 0.999, 1.001].map((share) => km * share));
    await plant([centre, ...rings.map((km) => pointAt(centre, km))]);
    const rider = await sandbox.free();
    for (const radiusKm of RADII_KM) {
      assert.ok((await checkSearch(rider, centre, radiusKm, 9)) >= 5);
      await checkSearch(rider, pointAt(centre, radiusKm * random()), radiusKm * (0.5 + random()), 50);
    }
  });
}

test('distance search matches brute force with radii up to the whole Earth', async () => {
  const rider = await sandbox.free();
  for (const radiusKm of [3000, 9000, 10_010, 15_000]) {
    await checkSearch(rider, pointAt({ lat: 0, lng: 0 }, random() * 20_000), radiusKm, 100);
  }
  assert.equal(await checkSearch(rider, { lat: 0, lng: 180 }, 20_040, 200), planted.length);
});

test('a crowded cell is paged in order, with ties neither lost nor repeated', async () => {
  const centre = { lat: 48.87, lng: 2.35 };
  const scattered = Array.from({ length: 200 }, () => pointAt(centre, random() * 0.3));
  await plant([...scattered, ...Array(25).fill(pointAt(centre, 0.1))]);
  const [outlier] = await plant([pointAt(centre, 45)], 'Outlier');
  const rider = await sandbox.free();
  assert.equal(await checkSearch(rider, centre, 50, 24), 226);
  assert.equal(await checkSearch(rider, pointAt(centre, 30), 100, 120), 226);
  assert.deepEqual(ids(await rider.list('discover-groups', { near: centre, query: 'outl' })), [outlier.id]);
});

test('the radius is 50 km unless given', async () => {
  const near = { lat: -33.9, lng: 18.4 };
  const [inside] = await plant([pointAt(near, 49.9), pointAt(near, 50.1)]);
  assert.deepEqual(ids(await (await sandbox.free()).list('discover-groups', { near })), [inside.id]);
});

test('name search goes by the start of any word, ignoring case and accents', async () => {
  const owner = await sandbox.subscriber();
  const matching = ['Écurie Nord', 'ECURIE sud', 'ecuries', 'Écurie🏍', 'Une écurie'];
  for (const name of [...matching, 'Ecurid', 'Ecurif', 'Lécurie']) await owner.createGroup({ name });
  for (const query of ['ecurie', ' ÉCURIE ']) {
    const found = await wholePages(owner, 'discover-groups', { query }, 2);
    assert.deepEqual(found.map(({ name }) => name).sort(), [...matching].sort());
  }
});

test('discovery follows a group as it is renamed, moved, made private, frozen and deleted', async () => {
  const [here, there] = [-30, -20].map((lat) => ({ lat, lng: 135 }));
  const club = await newClub(sandbox, { name: 'Wanderers', baseLocation: { name: 'Here', ...here } });
  const member = await club.member();
  const searches = [{ query: 'wander' }, { near: here }, { query: 'nomad' }, { near: there }];
  const hits = () => Promise.all(searches.map(async (search) => (await member.list('discover-groups', search)).length));
  assert.deepEqual(await hits(), [1, 1, 0, 0]);
  await club.manage('update-group', { name: 'Nomads', baseLocation: { name: 'There', ...there } });
  assert.deepEqual(await hits(), [0, 0, 1, 1]);
  await club.manage('update-group', { type: 'private' });
  assert.deepEqual(await hits(), [0, 0, 0, 0]);
  await club.manage('update-group', { type: 'public' });
  await club.owner.subscription('expire');
  await sandbox.advance(7 * DAY - 1);
  assert.deepEqual(await hits(), [0, 0, 1, 1]);
  await sandbox.advance(1);
  assert.deepEqual(await hits(), [0, 0, 0, 0]);
  await club.owner.subscription('renew');
  assert.deepEqual(await hits(), [0, 0, 1, 1]);
  await club.manage('delete-group');
  assert.deepEqual(await hits(), [0, 0, 0, 0]);
});

test('a search reads the groups that match, not all of them', async () => {
  const rider = await sandbox.free();
  for (const search of [{ near: { lat: -33.9, lng: 18.4 } }, { query: 'outlier' }]) {
    const { reads } = await sandbox.cost(() => rider.call('discover-groups', search));
    assert.ok(reads < 25, `${reads} reads for one group among ${planted.length}`);
  }
});
