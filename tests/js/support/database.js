// The whole database as one object of plain JSON documents by path, read and written past the functions.
import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';

import { request } from './sandbox.js';

const MOST_WRITES = 500;

/** With `known`, a map that it keeps between calls, a document that has not changed is the same object as before. */
export async function dump(sandbox, known = new Map()) {
  const documents = (await sandbox.documents()).sort((a, b) => (a.path < b.path ? -1 : 1));
  for (const { path, fields, updateTime } of documents) {
    if (known.get(path)?.updateTime !== updateTime) known.set(path, { updateTime, plain: plainFields(fields) });
  }
  return Object.fromEntries(documents.map(({ path }) => [path, known.get(path).plain]));
}

/** One document, or undefined. */
export async function read(sandbox, path) {
  const url = `http://${sandbox.firestoreHost}/v1/projects/${sandbox.projectId}/databases/(default)/documents/${path}`;
  const { status, json } = await request(url, { method: 'GET', headers: { authorization: 'Bearer owner' } });
  return status === 404 ? undefined : plainFields(json.fields);
}

/** Makes the database hold `wanted` and nothing else. `present` spares a read if the caller knows what it holds. */
export async function restore(sandbox, wanted, present) {
  present ??= await dump(sandbox);
  const root = `projects/${sandbox.projectId}/databases/(default)/documents`;
  const writes = Object.keys({ ...present, ...wanted })
    .filter((path) => !isDeepStrictEqual(present[path], wanted[path]))
    .map((path) => {
      const name = `${root}/${path}`;
      return path in wanted ? { update: { name, fields: mapValues(wanted[path], toWire) } } : { delete: name };
    });
  while (writes.length > 0) {
    const { status, text } = await request(`http://${sandbox.firestoreHost}/v1/${root}:commit`, {
      headers: { authorization: 'Bearer owner', 'content-type': 'application/json' },
      body: { writes: writes.splice(0, MOST_WRITES) },
    });
    assert.equal(status, 200, text);
  }
}

export const collectionOf = (path) => path.split('/').at(-2);

/** The documents of every collection with this name. */
export function documentsIn(database, collection) {
  return Object.keys(database).flatMap((path) => (collectionOf(path) === collection ? [database[path]] : []));
}

function mapValues(object, change) {
  const entries = Object.entries(object).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(entries.map(([name, value]) => [name, change(value)]));
}

const plainFields = (fields = {}) => mapValues(fields, toPlain);

// JSON has no timestamps and one kind of number, so those two types are wrapped.
function toPlain(wire) {
  const [[type, value]] = Object.entries(wire);
  if (type === 'mapValue') return plainFields(value.fields);
  if (type === 'arrayValue') return (value.values ?? []).map(toPlain);
  if (type === 'timestampValue') return { $time: new Date(value).toISOString() };
  if (type === 'doubleValue') return { $double: value };
  if (type === 'integerValue') return Number(value);
  if (type === 'nullValue') return null;
  assert.ok(type === 'stringValue' || type === 'booleanValue', `no plain form for ${type}`);
  return value;
}

function toWire(plain) {
  if (plain === null) return { nullValue: null };
  if (Array.isArray(plain)) return { arrayValue: { values: plain.map(toWire) } };
  if (typeof plain === 'string') return { stringValue: plain };
  if (typeof plain === 'boolean') return { booleanValue: plain };
  if (typeof plain === 'number') return { integerValue: String(plain) };
  if ('$time' in plain) return { timestampValue: plain.$time };
  if ('$double' in plain) return { doubleValue: plain.$double };
  return { mapValue: { fields: mapValues(plain, toWire) } };
}
