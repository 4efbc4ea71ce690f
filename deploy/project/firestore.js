// The database: that it is one the functions can use, and its rules and indexes.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { DeployError } from '../error.js';
import { cloudRunRegion } from '../settings/regions.js';
import { ROOT } from '../shell.js';

/** @typedef {import('./index.js').Project} Project */
/** @typedef {{name: string, state?: string}} Index */

const POLL_SECONDS = 20;
const LONGEST_WAIT_SECONDS = 3600;

/**
 * @param {Project} project
 * @param {string} [region] Where the service will run, if on Cloud Run.
 */
export function checkDatabase({ shell, gcloud }, region) {
  shell.step('Check that the Firestore database is in Native mode');
  const described = shell.run(
    gcloud('firestore databases describe --database=(default) --format=value(type,locationId)'),
    {
      capture: true,
      remedy: 'If the project has no (default) database, create one in the Firebase console',
    },
  );
  const [type, location = ''] = described?.split(/\s+/) ?? [];
  if (type && type !== 'FIRESTORE_NATIVE') {
    throw new DeployError(
      `the (default) database is of type ${type}, and the functions need Firestore in Native mode. If it is empty, ` +
        'run `gcloud firestore databases update --type=firestore-native`. Otherwise use another project',
    );
  }
  const nearest = cloudRunRegion(location);
  if (region && nearest && nearest !== region) {
    shell.note(`The database is in ${location}. GOOGLE_REGION=${nearest} would put the service next to it`);
  }
}

/** @param {Project} project */
export function deployFirestore(project) {
  const { shell, firebase } = project;
  shell.step('Deploy the rules and indexes, and wait for the indexes, which the new code may need');
  shell.run(firebase('deploy --only=firestore:rules,firestore:indexes'));
  shell.note('repeated while an index is being built:');
  for (let waited = 0; ; waited += POLL_SECONDS) {
    const indexes = ourIndexes(project);
    const broken = indexes.find(({ state }) => state === 'NEEDS_REPAIR');
    if (broken) throw new DeployError(`Firestore could not build ${broken.name}. Delete that index and deploy again`);
    const building = indexes.find(({ state }) => state === 'CREATING');
    if (!building) return;
    if (waited >= LONGEST_WAIT_SECONDS) {
      throw new DeployError(`${building.name} is still being built after an hour. Deploy again later`);
    }
    shell.pause(POLL_SECONDS);
  }
}

/**
 * An index on one field is listed with its field, and not among the composite ones. The field's expiry policy has a
 * state too, but no query waits for that, nor for the indexes of the apps' own collections.
 * @param {Project} project
 * @returns {Index[]}
 */
function ourIndexes({ shell, gcloud }) {
  /** @type {Record<'indexes' | 'fieldOverrides', {collectionGroup: string}[]>} */
  const { indexes, fieldOverrides } = JSON.parse(readFileSync(path.join(ROOT, 'firestore.indexes.json'), 'utf8'));
  const groups = [...indexes, ...fieldOverrides].map(({ collectionGroup }) => `/collectionGroups/${collectionGroup}/`);
  /** @type {Index[]} */
  const composite = shell.list(gcloud('firestore indexes composite list --format=json'));
  /** @type {{name: string, indexConfig?: {indexes?: Index[]}}[]} */
  const fields = shell.list(gcloud('firestore indexes fields list --format=json'));
  const single = fields.flatMap(
    ({ name, indexConfig }) => indexConfig?.indexes?.map(({ state }) => ({ name, state })) ?? [],
  );
  return [...composite, ...single].filter(({ name }) => groups.some((group) => name.includes(group)));
}
