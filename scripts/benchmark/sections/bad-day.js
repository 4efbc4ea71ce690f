// Crowds whose apps are doing something else too, and crowds on a Firestore whose commits are slow.
import { crowdOf } from '../../../tests/js/support/crowd.js';
import { figure, medians, table, verdict } from '../report.js';
import { ROUND_TRIP_MILLIS, withRig } from '../servers.js';

/** @import { Answer, Rider } from '../../../tests/js/support/sandbox.js' */
/** @import { Rig, Server } from '../servers.js' */
/** @typedef {{ riders: number, instances: number, repeats: number }} Size */

const MOST_TIMES = 3;

/** @type {(repeats: number, prepare: () => Promise<() => Promise<Answer>[]>) => Promise<Record<string, number>>} */
async function timed(repeats, prepare) {
  const samples = [];
  while (samples.length < repeats) {
    const [send, began] = [await prepare(), performance.now()];
    const failed = (await Promise.all(send())).filter(({ status }) => status !== 200).length;
    samples.push({ millis: performance.now() - began, failed });
  }
  return { ...medians(samples), failed: samples.reduce((sum, { failed }) => sum + failed, 0) };
}

/** @type {(rig: Rig, instances: number) => Promise<(riders: Rider[], name: string, data: (n: number) => object, shift?: number) => Promise<Answer>[]>} */
async function fleet({ start }, instances) {
  /** @type {Server[]} */
  const servers = [];
  while (servers.length < instances) servers.push(await start('rust'));
  return (riders, name, data, shift = 0) =>
    riders.map((rider, n) => servers[(n + shift) % instances].attempt(rider, name, data(n)));
}

/** @type {(rig: Rig) => Promise<() => object>} */
async function yesToNewRide({ sandbox }) {
  const rideId = (await (await sandbox.subscriber()).createRide({ maxRiders: 1000 })).id;
  return () => ({ rideId, status: 'yes' });
}

/** @param {Size} size */
function withDevices({ riders: count, instances, repeats }) {
  return withRig(
    async (rig) => {
      const [everyone, all] = [await crowdOf(rig.sandbox, 2 * count), await fleet(rig, instances)];
      const riders = everyone.slice(0, count);
      // Opens every connection, so that no run times that.
      await Promise.all(all(everyone, 'get-account', () => ({})));
      const fresh = (/** @type {number} */ n) => `${n}-${performance.now()}`;
      const unrelated = await timed(
        repeats,
        async () => () => all(everyone, 'update-profile', (n) => ({ name: fresh(n) })),
      );
      const crowd = await timed(repeats, async () => {
        const yes = await yesToNewRide(rig);
        // A rider's two calls leave together, for different instances.
        return () =>
          riders.flatMap((rider, n) => [
            ...all([rider], 'rsvp', yes, n),
            ...all([rider], 'register-device', () => ({ token: fresh(n) }), n + 1),
          ]);
      });
      const slower = crowd.millis / unrelated.millis;
      const times = [figure(crowd.millis, 'ms'), crowd.failed, figure(unrelated.millis, 'ms'), figure(slower, '×')];
      const met = crowd.failed === 0 && slower <= MOST_TIMES;
      return [`${count} riders on ${instances} instances, \`rsvp\` and \`register-device\``, ...times, verdict(met)];
    },
    { distant: true },
  );
}

/** @type {(size: Size, millisPerWrite: number) => Promise<(string | number)[]>} */
function withSlowCommits({ riders: count, instances, repeats }, millisPerWrite) {
  return withRig(
    async (rig) => {
      const [riders, all] = [await crowdOf(rig.sandbox, count), await fleet(rig, instances)];
      const { millis, failed } = await timed(repeats, async () => {
        const yes = await yesToNewRide(rig);
        return () => all(riders, 'rsvp', yes);
      });
      const label = `${count} RSVPs on ${instances} instances, at ${millisPerWrite} ms a write`;
      return [label, figure(millis, 'ms'), failed, '', '', verdict(failed === 0)];
    },
    { distant: true, millisPerWrite },
  );
}

/** @param {boolean} quick */
export async function badDay(quick) {
  const [share, repeats, slowRepeats] = quick ? [0.1, 1, 1] : [1, 5, 3];
  const rows = [];
  for (const instances of [4, 13]) rows.push(await withDevices({ riders: 1000 * share, instances, repeats }));
  rows.push(await withSlowCommits({ riders: 1000 * share, instances: 4, repeats: slowRepeats }, 3));
  rows.push(await withSlowCommits({ riders: 240 * share, instances: 4, repeats: slowRepeats }, 12));
  return [
    `## Crowds on a bad day, at ${ROUND_TRIP_MILLIS} ms`,
    table(['Crowd', 'Last answer', 'Failed', 'Unrelated writes', 'Time / unrelated', 'Result'], rows),
    `Medians of ${repeats}, or of ${slowRepeats} with slow commits; failures are totals. The unrelated writes are as ` +
      `many calls of \`update-profile\`, each by another rider. Targets: none fails, and ${MOST_TIMES} ×.`,
  ];
}
