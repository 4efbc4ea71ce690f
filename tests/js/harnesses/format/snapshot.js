// The snapshot file, in JSON Lines: a heading with the time and the ids that tests need, then one document a line.
import { readFileSync, writeFileSync } from 'node:fs';

import { collectionOf, restore } from '../../support/database.js';
import { setClock } from '../../support/stage.js';

const FILE = new URL('format-1.jsonl', import.meta.url);

/** Ledger documents are named by a keyed hash, so they can be found again only under the same key. */
export const SETTINGS = { LEDGER_KEY: 'a-public-key-for-the-format-snapshot-only' };

export function writeSnapshot({ takenAt, ids, database }) {
  const lines = [{ takenAt, ids }, ...Object.entries(database)];
  writeFileSync(FILE, lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
}

export function readSnapshot() {
  const lines = readFileSync(FILE, 'utf8').trimEnd().split('\n');
  const [heading, ...documents] = lines.map((line) => JSON.parse(line));
  return { ...heading, database: Object.fromEntries(documents) };
}

/** Loads the snapshot, with `change(document, path)` applied to each document, and gives what it loaded. */
export async function openSnapshot(sandbox, change = (document) => document) {
  const { takenAt, database } = readSnapshot();
  for (const path of Object.keys(database)) database[path] = change(database[path], path);
  await restore(sandbox, database);
  await setClock(sandbox, Date.parse(takenAt));
  return database;
}

/** A change that gives these fields to each document of one collection. */
export function adding(fields, collection) {
  return (document, path) => (collectionOf(path) === collection ? { ...document, ...fields } : document);
}

/** Everyone in the snapshot, signed in, by UID. */
export async function signInAll(sandbox) {
  const people = { operator: await sandbox.operator() };
  for (const { uid, purchaseAccountToken } of Object.values(readSnapshot().database)) {
    if (purchaseAccountToken) people[uid] = await sandbox.signIn(uid, { googleId: `google-${uid}` });
  }
  return people;
}
