// A snapshot is a database as a release left it, in JSON Lines: a heading with the time and the ids that tests need,
// then one document a line. There is one for each released format.
import { readFileSync, writeFileSync } from 'node:fs';

import { collectionOf, restore } from '../../support/database.js';
import { setClock } from '../../support/stage.js';

export const FORMATS = [1, 2];
const LATEST = FORMATS.at(-1);

const fileOf = (format) => new URL(`format-${format}.jsonl`, import.meta.url);

export const SETTINGS = {
  // Ledger documents are named by a keyed hash, so they can be found again only under the same key.
  LEDGER_KEY: 'a-public-key-for-the-format-snapshot-only',
  REVENUECAT_ENTITLEMENT_IDS: 'gold',
  REVENUECAT_PRODUCT_IDS: 'octane_annual,octane_lifetime,rc_promo_premium_custom,tourer:yearly',
};

/** The options with which someone in a snapshot signs up. */
export const person = (uid) => ({ uid, name: uid[0].toUpperCase() + uid.slice(1), googleId: `google-${uid}` });

/** It never replaces a snapshot, since that stands for data in production. */
export function writeSnapshot({ takenAt, ids, database }) {
  const format = Math.max(...Object.values(database).map((document) => document.format));
  const lines = [{ takenAt, ids }, ...Object.entries(database)];
  writeFileSync(fileOf(format), lines.map((line) => `${JSON.stringify(line)}\n`).join(''), { flag: 'wx' });
}

export function readSnapshot(format = LATEST) {
  const lines = readFileSync(fileOf(format), 'utf8').trimEnd().split('\n');
  const [heading, ...documents] = lines.map((line) => JSON.parse(line));
  return { ...heading, database: Object.fromEntries(documents) };
}

/** Loads a snapshot, with `change(document, path)` applied to each document, and gives what it loaded. */
export async function openSnapshot(sandbox, change = (document) => document, format = LATEST) {
  const { takenAt, database } = readSnapshot(format);
  for (const path of Object.keys(database)) database[path] = change(database[path], path);
  await restore(sandbox, database);
  await setClock(sandbox, Date.parse(takenAt));
  return database;
}

/** A change that gives these fields to each document of one collection. */
export function adding(fields, collection) {
  return (document, path) => (collectionOf(path) === collection ? { ...document, ...fields } : document);
}

/** Everyone in a snapshot, signed in, by UID. */
export async function signInAll(sandbox, format = LATEST) {
  const people = { operator: await sandbox.operator() };
  for (const { uid, purchaseAccountToken } of Object.values(readSnapshot(format).database)) {
    if (purchaseAccountToken) people[uid] = await sandbox.signIn(uid, { googleId: `google-${uid}` });
  }
  return people;
}
