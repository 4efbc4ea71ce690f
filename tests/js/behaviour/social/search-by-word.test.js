// Finding people and groups by the start of any word in their names.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { backfill, storeAsFormat1 } from '../../support/backfill.js';
import { rewrite } from '../../support/database.js';
import { cheapPages } from '../../support/pages.js';
import { PLACE, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const found = async (rider, name, query, more, pageSize = 2) =>
  (await cheapPages(rider, name, { query, ...more }, pageSize)).map((item) => item.name);
const BOTH = ['search-users', 'discover-groups'];

/** A subscriber and a public group that have the same name. */
async function namesakes(server, name) {
  const owner = await server.subscriber({ name });
  return { owner, groupId: (await owner.createGroup({ name })).id };
}

for (const [name, hits, misses] of [
  ['Rahul Sharma', ['Sharma', 'sh', 'SHARMA rahul', 'sha  ra', 'ｓｈａｒｍａ'], ['harma', 'sharma amit', 'sharmas']],
  ['राहुल शर्मा', ['शर्मा', 'शर्', 'शर्मा राहुल', 'शर्\u200dमा'], ['वर्मा', 'शर्मी']],
  ['Royal Enfield Riders Pune', ['pune', 'pune royal', 'riders enf pu roy'], ['pune mumbai']],
  ['Maria D’Souza', ["D'Souza", 'd’souza', 'Dʼsouza', 'd‘sou', 'd`souza', 'd´souza'], ["d'silva"]],
  ["Neil O'Brien", ['O’Brien', 'o’b neil'], ['o’neil']],
  ['José Núñez-García', ['nunez', 'NU\u0301N\u0303EZ', 'garcia', 'nunez-garcia jose'], ['unez']],
  ['Anil Kul\u00adkar\u200bni', ['kulkarni', '\u200ekulkarni\u200f', '\ufeffanil'], ['karni']],
  ['Иван Петров', ['петр', 'ПЕТРОВ иван'], ['етров']],
  ['مُحَمَّد خان', ['خان', 'محمد'], ['حمد']],
  ['ಮಂಜು ಗೌಡ', ['ಗೌಡ'], ['ಗಾಡ']],
  ['山田 太郎', ['太郎', '太\u3000山'], ['次郎']],
  ['Bikers (Thiruvananthapuram)', ['thiruvananthapuram'], ['thiruvananthapuras']],
]) {
  test(`${name} is found by the start of any word, as a person and as a group`, async () => {
    await namesakes(sandbox, name);
    const seeker = await sandbox.free();
    for (const search of BOTH) {
      for (const query of [...hits, ...misses]) {
        assert.deepEqual(await found(seeker, search, query), hits.includes(query) ? [name] : [], `${search}: ${query}`);
      }
    }
  });
}

test('each match comes once across pages, with the names that begin with the query first', async () => {
  const names = ['Rao Anil', 'Rao Rao', 'Raoul', 'Bina Rao', 'Chitra Rao Raote', 'Dev Rao', 'Zoya Rao'];
  for (const name of names.toReversed()) await namesakes(sandbox, name);
  const seeker = await sandbox.free();
  for (const search of BOTH) {
    for (const pageSize of [1, 2, 3, 20]) assert.deepEqual(await found(seeker, search, 'rao', {}, pageSize), names);
  }
});

test('a later word follows renames, privacy, distance and blocks', async () => {
  const [{ owner, groupId }, seeker] = [await namesakes(sandbox, 'Old Tiger'), await sandbox.free()];
  const counts = (query) => Promise.all(BOTH.map(async (search) => (await found(seeker, search, query)).length));
  await owner.call('update-profile', { name: 'New Panther' });
  await owner.call('update-group', { groupId, name: 'New Panther' });
  assert.deepEqual(
    [await counts('tiger'), await counts('panther')],
    [
      [0, 0],
      [1, 1],
    ],
  );
  assert.deepEqual(await found(seeker, 'discover-groups', 'panther', { near: { lat: PLACE.lat, lng: PLACE.lng } }), [
    'New Panther',
  ]);
  assert.deepEqual(await found(seeker, 'discover-groups', 'panther', { near: { lat: 0, lng: 0 } }), []);
  await owner.call('update-group', { groupId, type: 'private' });
  assert.deepEqual(await counts('panther'), [1, 0]);
  await owner.call('update-group', { groupId, type: 'public' });
  await owner.call('block-user', { uid: seeker.uid });
  assert.deepEqual(await counts('panther'), [0, 0]);
});

test('released names are found by their start until the backfill, and by any word after it', async (t) => {
  const server = await useSandbox({}, t);
  for (const name of ['Rahul Sharma', 'D’Souza Tours']) await namesakes(server, name);
  await storeAsFormat1(server);
  await namesakes(server, 'Amit Rahul');
  const seeker = await server.free();
  async function assertFound(expected) {
    for (const [query, names] of Object.entries(expected)) {
      for (const search of BOTH) assert.deepEqual(await found(seeker, search, query), names, `${search}: ${query}`);
    }
  }
  const asBefore = {
    rahul: ['Rahul Sharma', 'Amit Rahul'],
    'rahul sh': ['Rahul Sharma'],
    'd’souza t': ['D’Souza Tours'],
  };
  await assertFound(asBefore);
  await backfill(server);
  await assertFound({ ...asBefore, sharma: ['Rahul Sharma'], "d'souza": ['D’Souza Tours'] });
});

test('a search costs the same with ten times the names, and a rare pair of common words is still found', async (t) => {
  const server = await useSandbox({}, t);
  const originals = [await namesakes(server, 'Priya Singh'), await namesakes(server, 'Vijay Kumar')];
  await namesakes(server, 'Zara Kumar Singh');
  const seeker = await server.free();
  async function costsWith(count) {
    await rewrite(server, (database) => {
      const paths = Object.keys(database);
      const partsOf = (groupId) => paths.filter((path) => path.endsWith(`/${groupId}`));
      for (let copy = 0; copy < count; copy++) {
        const [{ owner, groupId }, id] = [originals[copy % 2], `copy${copy}`];
        database[`users/${id}`] = { ...database[`users/${owner.uid}`], uid: id };
        for (const path of partsOf(groupId)) {
          database[path.replace(groupId, id)] = JSON.parse(JSON.stringify(database[path]).replaceAll(groupId, id));
        }
      }
    });
    const reads = [];
    for (const search of BOTH) {
      for (const query of ['priya', 'singh', 'kumar vij', 'nobody']) {
        reads.push((await server.cost(() => seeker.call(search, { query, pageSize: 5 }))).reads);
      }
    }
    return reads;
  }
  assert.deepEqual(await costsWith(30), await costsWith(300));
  for (const search of BOTH) assert.deepEqual(await found(seeker, search, 'singh kumar'), ['Zara Kumar Singh']);
});
