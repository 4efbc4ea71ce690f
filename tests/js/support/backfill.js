// Takes the database back to before a backfill, and runs the backfill.
import assert from 'node:assert/strict';
import { collectionOf, rewrite } from './database.js';
import { HOUR, runCommand } from './sandbox.js';

const ADDED_IN_FORMAT_2 = { users: ['searchTokens', 'seatsTimed'], groups: ['searchTokens'], seats: ['startAt'] };

/** Leaves the database as the first release would have stored it. */
export function storeAsFormat1(sandbox) {
  return rewrite(sandbox, (database) => {
    for (const [path, document] of Object.entries(database)) {
      for (const field of ADDED_IN_FORMAT_2[collectionOf(path)] ?? []) delete document[field];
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
