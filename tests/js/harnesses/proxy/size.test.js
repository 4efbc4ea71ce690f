// The size that the proxy gives a commit, by Google's formula.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { test } from 'node:test';
import { bench, nameOf, set } from './bench.js';

// The task, its 147 bytes and its four entries' sizes are the examples of Google's "Storage size calculations".
const TASK = 'users/jeff/tasks/my_task_id';
const task = {
  type: { stringValue: 'Personal' },
  done: { booleanValue: false },
  priority: { integerValue: 1 },
  description: { stringValue: 'Learn Cloud Firestore' },
};
const [ONE, GROUP] = ['COLLECTION', 'COLLECTION_GROUP'];
const ascending = (fieldPath) => ({ fieldPath, order: 'ASCENDING' });
const override = (fieldPath, ...scopes) => ({
  collectionGroup: 'tasks',
  fieldPath,
  indexes: scopes.map((queryScope) => ({ order: 'ASCENDING', queryScope })),
});
const only = (...overrides) => ({ fieldOverrides: [override('*'), ...overrides] });
const composite = (queryScope, ...fields) => ({
  ...only(),
  indexes: [{ collectionGroup: 'tasks', queryScope, fields }],
});
const tags = (...words) => ({ tags: { arrayValue: { values: words.map((stringValue) => ({ stringValue })) } } });
const byTag = composite(GROUP, { fieldPath: 'tags', arrayConfig: 'CONTAINS' }, ascending('done'));
const [create, nested] = [set(TASK, task), set(TASK, { map: { mapValue: { fields: { done: task.done } } } })];
const finish = set(TASK, { done: { booleanValue: true } }, { updateMask: { fieldPaths: ['done'] } });
const transform = (change) => set(TASK, {}, { updateMask: {}, updateTransforms: [change] });
// What an entry with collection scope has besides its field, and a document besides its fields.
const [ENTRY, EMPTY] = [44 + 27 + 32, 44 + 32];

for (const [what, indexes, write, bytes, stored] of [
  ['a document', only(), create, 147],
  ['a single-field entry', only(override('done', ONE)), create, 147 + 109],
  ['a single-field entry of a collection group', only(override('done', GROUP)), create, 147 + 98],
  ['a composite entry', composite(ONE, ascending('done'), ascending('priority')), create, 147 + 112],
  [
    'a composite entry of a collection group',
    composite(GROUP, ascending('done'), ascending('priority')),
    create,
    147 + 85,
  ],
  ['no composite entry without all its fields', composite(ONE, ascending('done'), ascending('due')), create, 147],
  ['two automatic entries a field', {}, create, 147 + 2 * (4 * ENTRY + 71)],
  [
    'an array, whole and by element',
    {},
    set(TASK, tags('a', 'b', 'a')),
    EMPTY + 11 + 2 * (ENTRY + 11) + 2 * (ENTRY + 7),
  ],
  ['a map, whole and by field', only(override('map', ONE)), nested, EMPTY + 42 + (ENTRY + 42) + (ENTRY + 10)],
  ["a subfield's own override", only(override('map.done', ONE)), nested, EMPTY + 42 + (ENTRY + 10)],
  ['a composite entry for each element', byTag, set(TASK, { ...task, ...tags('a', 'b') }), 147 + 9 + 2 * (44 + 3 + 32)],
  [
    '1,500 bytes of an indexed value',
    only(override('tags', ONE)),
    set(TASK, tags('x'.repeat(1999))),
    EMPTY + 2005 + ENTRY + 1505,
  ],
  ['no entry that stays', {}, create, 147, task],
  ['the old and new entries of a changed field', {}, finish, 147 + 4 * 109, task],
  [
    'an increment',
    {},
    transform({ fieldPath: 'priority', increment: { integerValue: 1 } }),
    147 + 4 * (ENTRY + 17),
    task,
  ],
  [
    'an element added',
    byTag,
    transform({ fieldPath: 'tags', appendMissingElements: tags('a', 'b').tags.arrayValue }),
    147 + 9 + 79,
    { ...task, ...tags('a') },
  ],
  ['a deleted document and its entries', only(override('done', ONE)), { delete: nameOf(TASK) }, 147 + 109, task],
]) {
  test(`a commit's size counts ${what}`, async (t) => {
    const { proxy, client, stub } = await bench(t);
    const folder = mkdtempSync(`${tmpdir()}/indexes-`);
    t.after(() => rmSync(folder, { recursive: true }));
    Object.assign(proxy, { enforcesSize: true, indexFile: `${folder}/indexes.json` });
    writeFileSync(proxy.indexFile, JSON.stringify(indexes));
    stub.stored[TASK] = stored;
    assert.equal((await client.commit([write])).status, '0');
    assert.deepEqual(proxy.largestCommit, { writes: 1, bytes });
  });
}

test('a small request whose entries pass 10 MiB is refused', async (t) => {
  const { proxy, client, landed } = await bench(t);
  const fields = tags(...Array.from({ length: 2000 }, (_, index) => `${index}`));
  const writes = Array.from({ length: 60 }, (_, index) => set(`${TASK}${index}`, fields));
  proxy.enforcesSize = true;
  assert.deepEqual([(await client.commit(writes)).status, landed()], ['3', []]);
  assert.equal((await client.commit(writes.slice(0, 40))).status, '0');
});
