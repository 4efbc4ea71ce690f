// No page reads more than 100 documents and 5 for each item, and a walk through the pages misses nothing.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { crowdOf, enrolWithPhones } from '../../support/crowd.js';
import { dump, restore } from '../../support/database.js';
import { distanceKm, plantGroups, pointAt } from '../../support/geo.js';
import { startFunctions, useSandbox } from '../../support/sandbox.js';
import { Random } from '../../harnesses/simulation/random.js';

const CITY = { lat: 18.52, lng: 73.86 };
const random = new Random(95);
const many = (count, make) => Array.from({ length: count }, make);
const within = (km, centre = CITY) => pointAt(centre, km * Math.sqrt(random.fraction()), random.fraction());

/** Gives the pages, each with its `reads`. */
async function walk(rider, name, data) {
  const pages = [];
  do {
    const ask = async () => pages.push(await rider.call(name, { ...data, pageToken: pages.at(-1)?.nextPageToken }));
    const { reads } = await rider.sandbox.cost(ask);
    assert.ok(reads <= 100 + 5 * data.pageSize, `page ${pages.length} took ${reads} reads`);
    assert.ok(pages.length < 500, 'the walk does not end');
    pages.at(-1).reads = reads;
  } while (pages.at(-1).nextPageToken);
  return pages;
}

function assertNearestFirst(near, groups, exact) {
  let farthest = 0;
  for (const km of groups.map((group) => distanceKm(near, group.baseLocation))) {
    const slack = exact ? 1e-6 : Math.max(0.1, km / 100);
    assert.ok(km + slack >= farthest, `${km} km comes after ${farthest} km`);
    farthest = Math.max(farthest, km);
  }
}

/** Each is [points, where the search is from, its arguments, the most pages beyond the fewest possible]. */
const LAYOUTS = {
  'at one point': [many(600, () => CITY), pointAt(CITY, 3, 0.1), { pageSize: 20 }, 0],
  'at one point, from that point': [many(600, () => CITY), CITY, { pageSize: 50 }, 0],
  'at one point, in the smallest radius': [many(3, () => CITY), CITY, { pageSize: 1, radiusKm: 5e-324 }, 0],
  'just outside the smallest radius': [
    many(3, () => CITY),
    pointAt(CITY, 0.001, 0),
    { pageSize: 1, radiusKm: 5e-324 },
    1,
  ],
  'in one street, from afar': [many(600, () => within(0.03)), pointAt(CITY, 20, 0.3), { pageSize: 20 }, 3],
  'over a city': [many(1000, () => within(20)), within(5), { pageSize: 20 }, 3],
  'in a few towns': [many(6, () => within(40)).flatMap((town) => many(150, () => town)), CITY, { pageSize: 50 }, 2],
  'over the globe': [many(800, () => within(20_000)), CITY, { pageSize: 50, radiusKm: 20_040 }, 2],
  'round a pole': [many(400, () => within(30, { lat: 90, lng: 0 })), { lat: 90, lng: 0 }, { pageSize: 50 }, 4],
  'on a ring, too many to remember': [
    many(1200, () => pointAt(CITY, 8, random.fraction())),
    CITY,
    { pageSize: 100 },
    40,
  ],
  'among many that are frozen': [
    many(700, (_, n) => ({ ...within(1), frozen: n % 50 > 0 })),
    CITY,
    { pageSize: 5 },
    12,
  ],
};

for (const [where, [points, near, search, spare]] of Object.entries(LAYOUTS)) {
  test(`groups ${where} come nearest first, once each, within the budget`, async (t) => {
    const sandbox = await useSandbox();
    const [ids, rider] = [await plantGroups(sandbox, points), await sandbox.free()];
    const due = ids.filter((_, n) => !points[n].frozen && distanceKm(near, points[n]) <= (search.radiusKm ?? 50));
    const pages = await walk(rider, 'discover-groups', { near, ...search });
    const groups = pages.flatMap((page) => page.items);
    const longest = Math.max(...pages.map((page) => page.nextPageToken?.length ?? 0));
    t.diagnostic(
      `${pages.length} pages; the first has ${pages[0].items.length} for ${pages[0].reads} reads; token ${longest}`,
    );
    assert.deepEqual(groups.map(({ id }) => id).sort(), due.sort());
    assertNearestFirst(near, groups, where === 'over the globe');
    assert.ok(pages.length <= Math.ceil(due.length / search.pageSize) + spare, `${pages.length} pages`);
  });
}

test('a list of mostly hidden rows ends its pages early, with tokens that show nothing', async (t) => {
  const sandbox = await useSandbox();
  const owner = await sandbox.subscriber({ uid: 'a-first' });
  const groupId = (await owner.createGroup()).id;
  const members = await crowdOf(sandbox, 400, { signIn: false });
  await enrolWithPhones(sandbox, groupId, members);
  const [database, hidden] = [await dump(sandbox), members.filter((_, n) => n % 150 !== 149)];
  for (const { uid } of hidden) database[`users/${uid}`].purgeAt = { $time: '2100-01-01T00:00:00Z' };
  await restore(sandbox, database);

  const data = { groupId, pageSize: 2 };
  const pages = await walk(owner, 'list-members', data);
  const shown = [owner, members[149], members[299]].map(({ uid }) => uid);
  assert.deepEqual(
    pages.flatMap((page) => page.items.map(({ uid }) => uid)),
    shown,
  );
  const token = pages[0].nextPageToken;
  assert.doesNotMatch(Buffer.from(token, 'base64url').toString('latin1'), /crowd|members/);
  await owner.refused(
    'list-members',
    { ...data, pageToken: `${token.slice(0, 30)}AAAA${token.slice(34)}` },
    'INVALID_ARGUMENT',
  );
  await owner.refused('list-join-requests', { ...data, pageToken: token }, 'INVALID_ARGUMENT');

  // Deployed alone, the list has no secret among its settings.
  const alone = { ...(await sandbox.control('settings')), FUNCTION_TARGET: 'list-members', LEDGER_KEY: '' };
  const instances = [await startFunctions(alone), await startFunctions(alone)];
  t.after(() => Promise.all(instances.map(({ stop }) => stop())));
  const { nextPageToken: pageToken } = await owner.call('list-members', data, instances[0].url);
  assert.deepEqual((await owner.call('list-members', { ...data, pageToken }, instances[1].url)).items, pages[1].items);
});
