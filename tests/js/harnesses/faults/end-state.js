// Makes two runs comparable, hiding only what must differ between them.
import { createHash } from 'node:crypto';

import { documentsIn } from '../../support/database.js';

/**
 * How far the clock moves for a failed job to come due again. Runs start on a whole second, so these milliseconds
 * mark each time that was taken from the moved clock, and only such a time is moved back.
 */
export const BACK_OFF_MILLIS = 60_777;
const LATE_TIME = /\d{4}-\d\d-\d\dT[\d:]{8}\.777Z/g;
const WHOLE_SECOND = /(T[\d:]{8})\.000Z/g;
const ID = /[0-9a-f]{32}|[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/g;

/** Every value that may have been drawn at random: ids, purchase account tokens and invite codes. */
export function idsIn(database) {
  const codes = documentsIn(database, 'groupBooks').flatMap((book) => book.inviteCode ?? []);
  return new Set([...(JSON.stringify(database).match(ID) ?? []), ...codes]);
}

/**
 * One sorted line for each document. An id that is not among `stableIds` is renamed after the documents in which it
 * appears, so a reference to the wrong document still shows.
 */
export function endState(database, stableIds) {
  const lines = Object.entries(database).map(([path, document]) =>
    `${path} ${JSON.stringify(document)}`
      .replace(LATE_TIME, (time) => new Date(Date.parse(time) - BACK_OFF_MILLIS).toISOString())
      .replace(WHOLE_SECOND, '$1Z'),
  );
  const randomIds = [...idsIn(database)].filter((id) => !stableIds.has(id));
  if (randomIds.length === 0) return lines.sort();

  const random = new RegExp(randomIds.join('|'), 'g');
  const places = new Map(randomIds.map((id) => [id, []]));
  for (const line of lines) {
    for (const id of line.match(random) ?? []) places.get(id).push(line.split(' ', 1)[0].replace(random, '*'));
  }
  const nameOf = (id) => createHash('sha1').update(places.get(id).sort().join()).digest('hex').slice(0, 6);
  return lines.map((line) => line.replace(random, (id) => `<${nameOf(id)}>`)).sort();
}

/** The lines that `actual` lacks, and those that it has too many of. */
export function difference(actual, expected) {
  const missing = [...expected];
  const extra = actual.filter((line) => {
    const index = missing.indexOf(line);
    return index < 0 || !missing.splice(index, 1);
  });
  return { missing, extra };
}
