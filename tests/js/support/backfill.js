// Probes that the tests of an app's screens share.
import assert from 'node:assert/strict';
import { collectionOf, rewrite } from './database.js';
import { HOUR, runCommand } from './sandbox.js';

const ADDED_SINCE_RELEASE = { users: ['searchTokens', 'seatsTimed'], groups: ['searchTokens'], seats: ['startAt'] };

/** The items of every page, in order. A page may be short, but each keeps to the read limit. */
export async function walk(rider, name, data, pageSize) {
  const items = [];
  let page = { nextPageToken: null };
  do {
    const asked = { ...data, pageSize, pageToken: page.nextPageToken };
    const { reads } = await rider.sandbox.cost(async () => (page = await rider.call(name, asked)));
    assert.ok(reads <= 100 + 5 * pageSize, `a page of ${name} took ${reads} reads`);
    assert.ok(page.items.length <= pageSize);
    items.push(...page.items);
  } while (page.nextPageToken);
  return items;
}

/** Leaves the database as the first release would have stored it. */
export function storeAsReleased(sandbox) {
  return rewrite(sandbox, (database) => {
    for (const [path, document] of Object.entries(database)) {
      for (const field of ADDED_SINCE_RELEASE[collectionOf(path)] ?? []) delete document[field];
      if (['warnOfEnd', 'retimeSeats'].includes(document.task?.kind)) delete database[path];
    }
  });
}

export async function backfill(sandbox) {
  await runCommand('backfill', await sandbox.control('settings'));
  // The command goes by real time, which has passed the held clock.
  await sandbox.advance(HOUR);
  assert.equal((await sandbox.sweep()).failed, 0);
}
