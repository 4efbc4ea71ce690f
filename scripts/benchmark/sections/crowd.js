// Many riders on one ride or group at once, beside the same riders each writing a document of their own.
import { setTimeout as sleep } from 'node:timers/promises';
import { crowdOf } from '../../../tests/js/support/crowd.js';
import { figure, medians, table, verdict } from '../report.js';
import { ROUND_TRIP_MILLIS, withRig } from '../servers.js';

/** @import { Rider, Sandbox } from '../../../tests/js/support/sandbox.js' */
/** @import { Kind, Server } from '../servers.js' */
/** @typedef {{ riders: number, instances: number, repeats: number }} Size */
/** @typedef {{ servers: Server[], distantReads: () => number }} Fleet */

const LIMIT_SECONDS = 30;
const MOST_TIMES = 3;
const ONE_EACH_MILLIS = 2000;

/** @type {Record<string, (sandbox: Sandbox) => Promise<object>>} Each gives arguments for something new. */
const CALLS = {
  'update-profile': async () => ({ name: `Rider ${Math.round(performance.now())}` }),
  rsvp: async (sandbox) => {
    const { id } = await (await sandbox.subscriber()).createRide({ maxRiders: 1000 });
    return { rideId: id, status: 'yes' };
  },
  'join-group': async (sandbox) => ({ groupId: (await (await sandbox.subscriber()).createGroup()).id }),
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

/** @type {(kind: Kind, size: Size, names: string[]) => Promise<Record<string, Record<string, number>>>} */
function measure(kind, size, names) {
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
      for (const name of names) {
        const samples = [];
        while (samples.length < size.repeats)
          samples.push(await atOnce(fleet, riders, name, await CALLS[name](sandbox)));
        const data = await CALLS[name](sandbox);
        const alone = kind === 'node' ? { reads: 0 } : await atOnce(fleet, riders.slice(0, 1), name, data);
        const failed = samples.reduce((sum, sample) => sum + sample.failed, 0);
        results[name] = { ...medians(samples), failed, readsInTurn: alone.reads * size.riders };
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
    const { 'update-profile': unrelated, ...crowds } = await measure('rust', size, Object.keys(CALLS));
    const crowdName = `${size.riders} on ${size.instances} instances`;
    rows.push([crowdName, 'unrelated writes', figure(unrelated.millis, 'ms'), unrelated.failed, '', '', '']);
    for (const [name, { millis, failed, reads, readsInTurn }] of Object.entries(crowds)) {
      const [slower, dearer] = [millis / unrelated.millis, reads / readsInTurn];
      const inTime =
        size.instances === size.riders ? millis <= ONE_EACH_MILLIS : Math.max(slower, dearer) <= MOST_TIMES;
      const measured = [figure(millis, 'ms'), failed, figure(slower, '×'), figure(dearer, '×')];
      rows.push([crowdName, `\`${name}\``, ...measured, verdict(failed === 0 && inTime)]);
    }
    // That many Node processes would not fit in memory.
    if (size.instances === size.riders) continue;
    const { rsvp } = await measure('node', { ...size, repeats: 1 }, ['rsvp']);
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
