// Many riders on one ride or group at once, beside the same riders each writing a document of their own.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { crowdOf } from '../../../tests/js/support/crowd.js';
import { figure, medians, table, verdict } from '../report.js';
import { clones, store } from '../../../tests/js/support/emulator.js';
import { ROUND_TRIP_MILLIS, withRig } from '../servers.js';

/** @import { Rider, Sandbox } from '../../../tests/js/support/sandbox.js' */
/** @import { Kind, Server } from '../servers.js' */
/** @typedef {{ riders: number, instances: number, repeats: number }} Size */
/** @typedef {{ servers: Server[], distantReads: () => number }} Fleet */
/** @typedef {(sandbox: Sandbox) => Promise<object>} Arguments Gives a call's, for something new. */

const SHUT_OUT = 1000;
const LIMIT_SECONDS = 30;
const MOST_TIMES = 3;
const ONE_EACH_MILLIS = 2000;

/** @type {(owner: Rider, fields?: object) => Promise<{ rideId: string, status: string }>} */
async function rsvpToNewRide(owner, fields) {
  return { rideId: (await owner.createRide({ maxRiders: 1000, ...fields })).id, status: 'yes' };
}

/**
 * An owner with 1,000 blocks and a ride with 1,000 bars, none of them on anyone in the crowd.
 * @type {Arguments}
 */
async function rsvpPastBlocksAndBars(sandbox) {
  const [owner, { uid }] = [await sandbox.subscriber(), await sandbox.free()];
  const data = await rsvpToNewRide(owner);
  await owner.call('remove-participant', { rideId: data.rideId, uid });
  await owner.call('block-user', { uid });
  const stored = await sandbox.documents();
  const paths = [
    `rides/${data.rideId}/seats/${uid}`,
    `users/${owner.uid}/blocks/${uid}`,
    `blockSummaries/${uid}`,
    `blockSummaries/${owner.uid}`,
  ];
  const [bar, block, mark, summary] = paths.map(
    (wanted) => stored.find(({ path }) => path === wanted) ?? assert.fail(`${wanted} is not stored`),
  );
  const counted = { ...summary, fields: { ...summary.fields, made: { integerValue: String(SHUT_OUT) } } };
  await store(sandbox, [...clones([bar, block, mark], [uid], SHUT_OUT - 1), counted]);
  return data;
}

/** @type {Record<string, { name: string, prepare: Arguments }>} By the label of its row. */
const CALLS = {
  unrelated: { name: 'update-profile', prepare: async () => ({ name: `Rider ${Math.round(performance.now())}` }) },
  '`rsvp`': { name: 'rsvp', prepare: async (sandbox) => rsvpToNewRide(await sandbox.subscriber()) },
  '`rsvp`, approval on': {
    name: 'rsvp',
    prepare: async (sandbox) => rsvpToNewRide(await sandbox.subscriber(), { settings: { requireApproval: true } }),
  },
  '`rsvp`, 1,000 blocks and bars': { name: 'rsvp', prepare: rsvpPastBlocksAndBars },
  '`join-group`': {
    name: 'join-group',
    prepare: async (sandbox) => ({ groupId: (await (await sandbox.subscriber()).createGroup()).id }),
  },
};

/** @type {(fleet: Fleet, riders: Rider[], name: string, data?: object) => Promise<Record<string, number>>} */
async function atOnce({ servers, distantReads }, riders, name, data) {
  const [began, readsBefore] = [performance.now(), distantReads()];
  let failed = riders.length;
  const answers = riders.map(async (rider, index) => {
    const answer = await servers[index % servers.length].attempt(rider, name, data).catch(() => null);
    if (answer?.status === 200) failed -= 1;
  });
  await Promise.race([Promise.all(answers), sleep(LIMIT_SECONDS * 1000, null, { ref: false })]);
  return { millis: performance.now() - began, failed, reads: distantReads() - readsBefore };
}

/** @type {(kind: Kind, size: Size, labels: string[]) => Promise<Record<string, Record<string, number>>>} */
function measure(kind, size, labels) {
  return withRig(
    async ({ sandbox, start, distantReads }) => {
      const riders = await crowdOf(sandbox, size.riders);
      const servers = [];
      while (servers.length < size.instances) servers.push(await start(kind));
      const fleet = { servers, distantReads };
      // Opens every connection, so that the crowd does not time that.
      await atOnce(fleet, riders, 'get-account');
      /** @type {Record<string, Record<string, number>>} */
      const results = {};
      for (const label of labels) {
        const { name, prepare } = CALLS[label];
        const samples = [];
        while (samples.length < size.repeats) samples.push(await atOnce(fleet, riders, name, await prepare(sandbox)));
        const data = await prepare(sandbox);
        const alone = kind === 'node' ? { reads: 0 } : await atOnce(fleet, riders.slice(0, 1), name, data);
        const failed = samples.reduce((sum, sample) => sum + sample.failed, 0);
        results[label] = { ...medians(samples), failed, readsInTurn: alone.reads * size.riders };
      }
      return results;
    },
    { distant: true },
  );
}

/** @param {boolean} quick */
export async function crowd(quick) {
  const sizes = quick
    ? [
        { riders: 100, instances: 2, repeats: 1 },
        { riders: 20, instances: 20, repeats: 1 },
      ]
    : [
        { riders: 1000, instances: 4, repeats: 3 },
        { riders: 200, instances: 200, repeats: 3 },
      ];
  const rows = [];
  for (const size of sizes) {
    const { unrelated, ...crowds } = await measure('rust', size, Object.keys(CALLS));
    const crowdName = `${size.riders} on ${size.instances} instances`;
    rows.push([crowdName, 'unrelated writes', figure(unrelated.millis, 'ms'), unrelated.failed, '', '', '']);
    for (const [label, { millis, failed, reads, readsInTurn }] of Object.entries(crowds)) {
      const [slower, dearer] = [millis / unrelated.millis, reads / readsInTurn];
      const inTime =
        size.instances === size.riders ? millis <= ONE_EACH_MILLIS : Math.max(slower, dearer) <= MOST_TIMES;
      const measured = [figure(millis, 'ms'), failed, figure(slower, '×'), figure(dearer, '×')];
      rows.push([crowdName, label, ...measured, verdict(failed === 0 && inTime)]);
    }
    // That many Node processes would not fit in memory.
    if (size.instances === size.riders) continue;
    const { '`rsvp`': rsvp } = await measure('node', { ...size, repeats: 1 }, ['`rsvp`']);
    rows.push([crowdName, '`rsvp` in Node, once', figure(rsvp.millis, 'ms'), rsvp.failed, '', '', '']);
  }
  return [
    `## Crowds at ${ROUND_TRIP_MILLIS} ms`,
    table(['Riders', 'Call', 'Last answer', 'Failed', 'Time / unrelated', 'Reads / in turn', 'Result'], rows),
    `Medians of ${sizes[0].repeats}; failures are totals, and no answer in ${LIMIT_SECONDS} s is one. The unrelated write ` +
      `is \`update-profile\`. Targets: none fails, and ${MOST_TIMES} × for both ratios, or ${ONE_EACH_MILLIS} ms with an ` +
      'instance each.',
  ];
}
