// Goes behind the functions' back, to copy or put back documents that they wrote.
import assert from 'node:assert/strict';
import { request } from './sandbox.js';

const WRITES_PER_COMMIT = 500;
const root = (sandbox) => `projects/${sandbox.projectId}/databases/(default)/documents`;

async function post(sandbox, verb, body) {
  const headers = { authorization: 'Bearer owner', 'content-type': 'application/json' };
  const url = `http://${sandbox.firestoreHost}/v1/${root(sandbox)}:${verb}`;
  const { status, text, json } = await request(url, { headers, body });
  assert.equal(status, 200, text);
  return json;
}

/** Stores each {path, fields}, or deletes it if it has no fields. Gives their update times. */
export async function store(sandbox, documents) {
  const times = [];
  for (let from = 0; from < documents.length; from += WRITES_PER_COMMIT) {
    const writes = documents.slice(from, from + WRITES_PER_COMMIT).map(({ path, fields }) => {
      const name = `${root(sandbox)}/${path}`;
      return fields ? { update: { name, fields } } : { delete: name };
    });
    const { writeResults } = await post(sandbox, 'commit', { writes });
    times.push(...writeResults.map((result) => result.updateTime));
  }
  return times;
}

/** The update time of every document, by path. */
export async function versions(sandbox) {
  const structuredQuery = { from: [{ allDescendants: true }], select: { fields: [{ fieldPath: '__name__' }] } };
  const documents = (await post(sandbox, 'runQuery', { structuredQuery })).flatMap((row) => row.document ?? []);
  return new Map(documents.map(({ name, updateTime }) => [name.split('/documents/')[1], updateTime]));
}

/** Leaves the database holding these documents and no others, writing only what differs. */
export async function restore(sandbox, documents) {
  const present = await versions(sandbox);
  const changed = documents.filter(({ path, updateTime }) => present.get(path) !== updateTime);
  documents.forEach(({ path }) => present.delete(path));
  const times = await store(sandbox, [...changed, ...[...present.keys()].map((path) => ({ path }))]);
  changed.forEach((document, index) => (document.updateTime = times[index]));
}
