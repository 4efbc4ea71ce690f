// The whole database as one object of plain JSON documents by path, read and written past the functions.
import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';

import { readAt, store } from './emulator.js';

const plainByPath = (documents) =>
  Object.fromEntries(
    documents.sort((a, b) => (a.path < b.path ? -1 : 1)).map(({ path, fields }) => [path, plainFields(fields)]),
  );

export const dump = async (sandbox) => plainByPath(await sandbox.documents());

/** The part of the database that lies at these paths. */
export const dumpAt = async (sandbox, paths) => plainByPath(await readAt(sandbox, paths));

/** One document, or undefined. */
export const read = async (sandbox, path) => (await dumpAt(sandbox, [path]))[path];

/** Makes the database hold `wanted` and nothing else. `present` spares a read if the caller knows what it holds. */
export async function restore(sandbox, wanted, present) {
  present ??= await dump(sandbox);
  const changed = Object.keys({ ...present, ...wanted }).filter((at) => !isDeepStrictEqual(present[at], wanted[at]));
  await store(
    sandbox,
    changed.map((path) => ({ path, fields: wanted[path] && mapValues(wanted[path], toWire) })),
  );
}

/** Changes the stored documents, which `change` gets as one object by path. */
export async function rewrite(sandbox, change) {
  const present = await dump(sandbox);
  const wanted = structuredClone(present);
  change(wanted);
  await restore(sandbox, wanted, present);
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
