// Firestore's REST API: as a rider, to whom the security rules apply, and past the rules to find new notices.
import assert from 'node:assert/strict';
import { request } from '../../../support/http.js';

const root = ({ firestoreHost, projectId }) =>
  `http://${firestoreHost}/v1/projects/${projectId}/databases/(default)/documents`;
const as = (token) => ({ authorization: `Bearer ${token}`, 'content-type': 'application/json' });

/** The paths of everyone's notices that are dated `since` or later. */
export async function noticePaths(sandbox, since) {
  const value = { timestampValue: new Date(since).toISOString() };
  const structuredQuery = {
    from: [{ collectionId: 'inbox', allDescendants: true }],
    where: { fieldFilter: { field: { fieldPath: 'createdAt' }, op: 'GREATER_THAN_OR_EQUAL', value } },
    select: { fields: [{ fieldPath: '__name__' }] },
  };
  const { json } = await request(`${root(sandbox)}:runQuery`, { headers: as('owner'), body: { structuredQuery } });
  return json.flatMap(({ document }) => document?.name.split('/documents/')[1] ?? []);
}

/** Reads a document or a collection as `me`, and has the answer searched. Gives whether the rules allowed it. */
async function read(run, me, path) {
  const headers = as(run.clientOf(me).idToken);
  const { status, json, text } = await request(`${root(run.sandbox)}/${path}`, { method: 'GET', headers });
  assert.ok([200, 403, 404].includes(status), `${path}: ${text}`);
  const [collection, id] = path.split('/');
  const about = { rides: { rideId: id }, groups: { groupId: id } }[collection];
  run.watch.hear(me, `a read of ${path}`, { path, ...about }, path.endsWith('/positions') ? { riders: json } : json);
  await run.watch.review();
  return status === 200;
}

/** Reads what an app would listen to on the screen of an asset. */
export async function listen(run, me, asset) {
  await run.catchUp();
  run.trace.push({ now: run.world.now, words: [me.uid, 'listens to', asset.id] });
  const path = `${asset.kind}s/${asset.id}`;
  const isDue = me.active && !asset.barrier(me, { ownerMayWhenFrozen: true, ownerMayWhenDown: true });
  assert.ok((await read(run, me, path)) || !isDue, `the rules keep ${path} from ${me.uid}`);
  // The rules go by real time, in which no simulated ride has ended.
  const seesMap = asset.kind === 'ride' && !asset.completed && (await read(run, me, `${path}/positions`));
  if (me.hasAccount) await read(run, me, `users/${me.uid}`);
  run.coverage.countEvent(seesMap ? 'rules: map read' : 'rules: asset tried');
}

/** Tries documents and listings of every collection that is stored, so that a new rule is searched too. */
export async function rummage(run, me, database) {
  const kindOf = (path) => path.split('/').filter((_, index) => index % 2 === 0);
  const { rides, groups } = run.world;
  // A rule is most likely to open what is the reader's own, or under an asset that they are or were on.
  const wasOn = (assets) => [...assets.values()].findLast((asset) => !asset.deleted && asset.askers.has(me))?.id;
  const other = run.riders.find((user) => user !== me && user.hasAccount);
  const paths = Object.keys(database).filter((path) => kindOf(path).join() !== 'rides,positions');
  const samples = [paths, ...[me.uid, other?.uid, wasOn(rides), wasOn(groups)].map(within(paths))].flatMap((some) => [
    ...new Map(some.map((path) => [kindOf(path).join(), path])).values(),
  ]);
  const collections = samples.map((path) => path.slice(0, path.lastIndexOf('/')));
  for (const path of new Set([...samples, ...collections, `users/${me.uid}/inbox`])) await read(run, me, path);
}

const within = (paths) => (id) => paths.filter((path) => path.split('/').includes(id));
