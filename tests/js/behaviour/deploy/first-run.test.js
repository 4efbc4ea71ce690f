// A project in which nothing exists yet, and in which Google is as slow as its documents allow.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Cloud, SECRETS, flag, read } from './cloud.js';

/** IAM's "Access change propagation": typically 2 minutes, potentially 7. */
const SPREAD = 7 * 60;
const RELEASES = { google: 'gcloud run deploy', aws: 'aws cloudformation deploy' };
const GROUPS = 'projects/p/databases/(default)/collectionGroups';

/** `effect` fails until `cause` has been run and has spread. */
function slowCloud(cause, effect) {
  const cloud = new Cloud();
  let since = Infinity;
  cloud.fails = (line) => {
    if (line.includes(effect)) return cloud.seconds < since + SPREAD;
    if (line.includes(cause)) since = Math.min(since, cloud.seconds);
    return false;
  };
  return cloud;
}

for (const [target, cause, effect] of [
  ['google', 'services enable', 'secrets create'],
  ['google', 'services enable', 'artifacts repositories create'],
  ['google', 'services enable', 'firestore:rules'],
  ['google', 'service-accounts create octane-functions', 'roles/datastore.user'],
  ['google', 'iam roles create', 'roles/octaneFunctions'],
  ['google', 'roles/storage.objectViewer', 'builds submit'],
  ['google', 'roles/secretmanager.secretAccessor', 'run deploy'],
  ['google', 'service-accounts create octane-scheduler', 'scheduler jobs create'],
  ['google', 'roles/datastore.user', '--args=backfill'],
  ['google', 'services identity create', 'roles/iam.serviceAccountTokenCreator'],
  ['aws', 'service-accounts create octane-functions', 'keys create'],
  ['aws', 'roles/iam.serviceAccountTokenCreator', 'subscriptions create'],
]) {
  test(`${target}: "${effect}" outlasts the wait for "${cause}"`, () => {
    const cloud = slowCloud(cause, effect).deploy(target, { settings: { AWS_GOOGLE_CREDENTIALS: 'key' } });
    assert.ok(cloud.ran(effect).length > 1 && cloud.seconds > SPREAD);
  });
}

test('a failure that lasts stops the deploy within ten minutes', () => {
  const cloud = Object.assign(new Cloud(), { fails: (line) => line.includes('builds submit') });
  assert.throws(() => cloud.deploy('google'), /builds submit \. failed/);
  assert.ok(cloud.seconds < 600);
});

test('a build that fails after ten minutes, and a failure at AWS, are not repeated', () => {
  for (const [target, step, seconds] of [
    ['google', 'builds submit', 600],
    ['aws', 'cloudformation deploy', 1],
  ]) {
    const fails = (line) => line.includes(step);
    const cloud = Object.assign(new Cloud(), { fails, takes: (line) => (fails(line) ? seconds : 1) });
    assert.throws(() => cloud.deploy(target), /failed/);
    assert.equal(cloud.ran(step).length, 1);
  }
});

test('what exists, but could not be seen at first, is updated', () => {
  const cloud = new Cloud().deploy('google');
  cloud.fails = (line) => line.includes('roles describe') && cloud.ran('roles describe').length === 1;
  cloud.deploy('google');
  assert.deepEqual([cloud.ran('roles create').length, cloud.ran('roles update').length], [1, 1]);
});

test('a secret is pinned at the version just added, while "latest" still lags', () => {
  const cloud = new Cloud().deploy('google');
  cloud.prints = (line) => (line.includes('describe latest') ? 'projects/4242/secrets/any/versions/1' : undefined);
  cloud.deploy('google', { environment: { ...SECRETS, PLACES_API_KEY: 'rotated' } });
  assert.match(flag(cloud.ran('run deploy')[0], 'set-secrets'), /octane-places-api-key:2/);
});

test('a region far from the database is pointed out', () => {
  const cloud = new Cloud();
  cloud.prints = (line) => (line.includes('databases describe') ? 'FIRESTORE_NATIVE\teur3' : undefined);
  assert.match(cloud.deploy('google').printed.join('\n'), /in eur3\. GOOGLE_REGION=europe-west1/);
});

test('the image is built and run on Debian 13', () => {
  const images = [...read('deploy/google/Dockerfile').matchAll(/^FROM (\S+)/gm)].map(([, image]) => image);
  assert.match(images.join(' '), /^rust:[\d.]+-trixie gcr\.io\/distroless\/cc-debian13:nonroot$/);
});

for (const [target, release] of Object.entries(RELEASES)) {
  describe(target, () => {
    /** A cloud whose listing of one kind of index is `rows()`. */
    function listing(kind, rows) {
      const prints = (line) => (line.includes(`indexes ${kind} list`) ? JSON.stringify(rows()) : undefined);
      return Object.assign(new Cloud(), { prints });
    }
    const field = (state) => ({ name: `${GROUPS}/members/fields/uid`, indexConfig: { indexes: [{ state }] } });
    const composite = (state) => ({ name: `${GROUPS}/jobs/indexes/CICAgOjXh4EK`, state });

    test("Pub/Sub's agent is created before it is granted a role", () => {
      const cloud = new Cloud();
      const created = () => cloud.ran('services identity create --service=pubsub.googleapis.com').length > 0;
      cloud.fails = (line) => line.includes('@gcp-sa-pubsub') && !created();
      assert.equal(cloud.deploy(target).ran('service-4242@gcp-sa-pubsub.iam.gserviceaccount.com').length, 1);
    });

    test("where the agent exists, gcloud's beta component is not needed", () => {
      const cloud = Object.assign(new Cloud(), { fails: (line) => line.startsWith('gcloud beta') });
      assert.equal(cloud.deploy(target).ran('subscriptions create').length, 1);
    });

    test('a database in Datastore mode, or none, stops the deploy before it changes anything', () => {
      const describes = (line) => line.includes('databases describe');
      for (const [change, message] of [
        [{ prints: (line) => (describes(line) ? 'DATASTORE_MODE\tnam5' : undefined) }, /DATASTORE_MODE.*Native mode/],
        [{ fails: describes }, /no \(default\) database, create one/],
      ]) {
        const cloud = Object.assign(new Cloud(), change);
        assert.throws(() => cloud.deploy(target), message);
        assert.deepEqual(cloud.commands, cloud.ran(' describe '));
      }
    });

    for (const [kind, row] of Object.entries({ fields: field, composite })) {
      test(`no code is released until the indexes under "${kind}" are ready`, () => {
        const cloud = listing(kind, () => [row('READY'), row(cloud.seconds < 1800 ? 'CREATING' : 'READY')]);
        cloud.fails = (line) => line.includes(release) && assert.ok(cloud.seconds >= 1800);
        assert.equal(cloud.deploy(target).ran(release).length, 1);

        for (const [state, message] of Object.entries({ CREATING: /after an hour/, NEEDS_REPAIR: /could not build/ })) {
          const stuck = listing(kind, () => [row(state)]);
          assert.throws(() => stuck.deploy(target), message);
          assert.deepEqual(stuck.ran(release), []);
        }
      });
    }

    test("no expiry policy, exemption or index of the apps' own is waited for", () => {
      const cloud = listing('fields', () => [
        { name: `${GROUPS}/limits/fields/expireAt`, indexConfig: {}, ttlConfig: { state: 'CREATING' } },
        { name: `${GROUPS}/rides/fields/*`, indexConfig: { ancestorField: `${GROUPS}/__default__/fields/*` } },
        { name: `${GROUPS}/seats/fields/*` },
        { ...field('NEEDS_REPAIR'), name: `${GROUPS}/photos/fields/uid` },
      ]);
      assert.equal(cloud.deploy(target).seconds, new Cloud().deploy(target).seconds);
    });
  });
}
