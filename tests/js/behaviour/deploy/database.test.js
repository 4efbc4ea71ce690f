// Which database a deploy uses, and what the Firebase CLI's own code makes of the files that it is given.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { describe, test } from 'node:test';
import { parseSettings } from '../../../../deploy/settings/index.js';
import { ROOT } from '../../support/sandbox.js';
import { Cloud, EXAMPLE, flag, read } from './cloud.js';

const require = createRequire(import.meta.url);
const { Config } = require('firebase-tools/lib/config');
const { FirestoreApi } = require('firebase-tools/lib/firestore/api');
const { getFirestoreConfig } = require('firebase-tools/lib/firestore/fsConfig');

const INDEXES = JSON.parse(read('firestore.indexes.json'));
const NAMED = { settings: { FIRESTORE_DATABASE: 'octane' } };
const isWildcard = ({ fieldPath }) => fieldPath === '*';

/** A cloud whose `passes` hold what the Firebase CLI would send, and where. An index takes until `builtAt`. */
function watchedCloud(builtAt = 0) {
  const cloud = Object.assign(new Cloud(), { passes: [] });
  cloud.prints = (line) => {
    if (line.includes('fields list') && cloud.seconds < builtAt) {
      const name = 'projects/p/databases/octane/collectionGroups/members/fields/uid';
      return JSON.stringify([{ name, indexConfig: { indexes: [{ state: 'CREATING' }] } }]);
    }
    if (!line.includes('--only=firestore')) return undefined;
    const command = cloud.commands.at(-1);
    const config = Config.load({ cwd: ROOT, configPath: flag(command, 'config') });
    for (const { database, rules, indexes } of getFirestoreConfig('p', { config, only: flag(command, 'only') })) {
      const file = config.readProjectFile(indexes, { json: true });
      cloud.passes.push({ database, rules: config.readProjectFile(rules), file, at: cloud.seconds });
    }
    return '';
  };
  return cloud;
}

for (const target of ['google', 'aws']) {
  describe(target, () => {
    for (const FIRESTORE_DATABASE of ['', '(default)', 'octane']) {
      test(`with FIRESTORE_DATABASE=${FIRESTORE_DATABASE}, one database gets the rules and indexes`, () => {
        const cloud = watchedCloud().deploy(target, { settings: { FIRESTORE_DATABASE } });
        const asked = cloud.ran('gcloud firestore').map((command) => flag(command, 'database'));
        const used = new Set([...asked, ...cloud.passes.map(({ database }) => database)]);
        assert.deepEqual([...used], [FIRESTORE_DATABASE || '(default)']);
        assert.equal(cloud.passes.at(-1).rules, read('firestore.rules'));
        assert.deepEqual(cloud.passes.at(-1).file, INDEXES);
        assert.equal(/the apps must open: octane/.test(cloud.printed.join('\n')), FIRESTORE_DATABASE === 'octane');
      });
    }

    test('a missing database stops the deploy before the Firebase CLI can create it', () => {
      const cloud = Object.assign(new Cloud(), { fails: (line) => line.includes('describe --database=octane') });
      assert.throws(() => cloud.deploy(target, NAMED), /no octane database, create one/);
      assert.deepEqual(cloud.commands, cloud.ran(' describe '));
    });

    test("no collection is exempted until its fields' indexes are built", () => {
      const { passes } = watchedCloud(1800).deploy(target, NAMED);
      const early = passes.filter(({ at }) => at < 1800).map(({ file }) => file);
      const fieldOverrides = INDEXES.fieldOverrides.filter((field) => !isWildcard(field));
      assert.deepEqual(early, [{ ...INDEXES, fieldOverrides }]);
    });
  });
}

test('the Cloud Run service and its job are given the database', () => {
  const cloud = new Cloud().deploy('google', NAMED);
  assert.equal(cloud.files['environment.json'].FIRESTORE_DATABASE, 'octane');
  for (const words of ['run deploy', 'run jobs deploy']) {
    assert.match(flag(cloud.ran(words)[0], 'env-vars-file'), /environment\.json$/);
  }
});

test("a database's id must be one that the binary accepts", () => {
  const parse = (id) => parseSettings(`${EXAMPLE}FIRESTORE_DATABASE=${id}\n`, 'google').service.FIRESTORE_DATABASE;
  for (const id of ['(default)', 'a-b1', 'a'.repeat(63)]) assert.equal(parse(id), id);
  for (const id of ['abc', 'a'.repeat(64), '1abc', 'abc-', 'Octane', 'oct_ane', 'oct ane', 'databases/octane']) {
    assert.throws(() => parse(id), /FIRESTORE_DATABASE must be/, id);
  }
});

test("no collection's exemption mentions ttl, with which the Firebase CLI would send a change that Google refuses", () => {
  assert.ok(!INDEXES.fieldOverrides.some((field) => isWildcard(field) && 'ttl' in field));
});

test('the Firebase CLI applies an exemption first and once, and keeps one that the file leaves out', async () => {
  const [fields, patched] = [[], []];
  const api = new FirestoreApi();
  api.apiClient = {
    get: async () => ({ body: { fields } }),
    patch(name, { indexConfig }) {
      patched.push(name.split('/').at(-1));
      // Google leaves an empty list out of its answers.
      fields.push({ name, indexConfig: indexConfig.indexes.length > 0 ? indexConfig : {} });
    },
  };
  const indexes = [{ order: 'ASCENDING', queryScope: 'COLLECTION' }];
  const field = { collectionGroup: 'rides', fieldPath: 'endAt', indexes };
  const wildcard = { collectionGroup: 'rides', fieldPath: '*', indexes: [] };
  for (const overrides of [[field, wildcard], [field], [field, wildcard]]) {
    await api.deploy({ project: 'p', nonInteractive: true }, [], overrides, 'octane');
    assert.deepEqual(patched, ['*', 'endAt']);
  }
});
