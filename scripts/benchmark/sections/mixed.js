// Some minutes of everything at once, sent at a fixed pace whether or not the answers keep up.
import { setTimeout as sleep } from 'node:timers/promises';
import { crowdOf } from '../../../tests/js/support/crowd.js';
import { request } from '../../../tests/js/support/sandbox.js';
import { CALLS } from '../club.js';
import { figure, percentile, table, verdict } from '../report.js';
import { ROUND_TRIP_MILLIS, withRig } from '../servers.js';
import { peakMebibytes, residentMebibytes } from '../usage.js';

/** @import { Rider, Sandbox } from '../../../tests/js/support/sandbox.js' */
/** @import { Server } from '../servers.js' */
/** @typedef {(server: Server, turn: number) => Promise<{ status: number }>} Send */

const [INSTANCES, RIDES, RIDERS_EACH, PAYERS] = [2, 100, 10, 50];
const [RSVP, MOST_RSVP_MILLIS] = ['`rsvp`, all to one ride', 150];
const SWEEPS = ['expiry', 'freeze', 'deletion', 'delivery'];

/** @type {(sandbox: Sandbox, near: Server, rides: number) => Promise<Record<string, [perSecond: number, Send]>>} */
async function workload(sandbox, near, rides) {
  const newRide = async (fields = {}) => (await (await sandbox.subscriber()).createRide(fields)).id;
  const rideIds = await Promise.all(Array.from({ length: rides }, () => newRide()));
  const popular = await newRide({ maxRiders: 1000 });
  const [riders, starters] = [await crowdOf(sandbox, rides * RIDERS_EACH), await crowdOf(sandbox, rides * 2)];
  const rideOf = (/** @type {number} */ turn) => rideIds[turn % rides];
  await Promise.all(
    [riders, starters].flatMap((crowd) => crowd.map((rider, n) => near.call(rider, 'rsvp', CALLS.rsvp(rideOf(n))))),
  );
  const start = (/** @type {Server} */ server, /** @type {Rider[]} */ crowd, /** @type {number} */ turn) =>
    server.attempt(crowd[turn % crowd.length], 'start-ride', CALLS['start-ride'](rideOf(turn)));
  const sessions = await Promise.all(riders.map(async (_, n) => (await start(near, riders, n)).result.session.id));
  const payers = await Promise.all(Array.from({ length: PAYERS }, () => sandbox.subscriber()));
  const { token } = await sandbox.control('service-token', { kind: 'scheduler' });

  /** @type {Send} */
  const sync = (server, turn) => {
    const [n, position] = [turn % riders.length, { lat: 13 + turn / 1e6, lng: 77.6 }];
    return server.attempt(riders[n], 'sync-session', { sessionId: sessions[n], position });
  };
  /** @type {Send} */
  const rsvp = (server, turn) => {
    const status = Math.floor(turn / riders.length) % 2 === 0 ? 'yes' : 'no';
    return server.attempt(riders[turn % riders.length], 'rsvp', { rideId: popular, status });
  };
  /** @type {Send} */
  const webhook = async (server, turn) => {
    const event = Math.floor(turn / PAYERS) % 2 === 0 ? 'expire' : 'renew';
    const { webhook } = await payers[turn % PAYERS].subscription(event, { deliver: false });
    return { status: await sandbox.deliver(webhook, server.url) };
  };
  /** @type {Send} */
  const sweep = (server, turn) => {
    const headers = { authorization: `Bearer ${token}` };
    return request(`${server.url}/cron/${SWEEPS[turn % SWEEPS.length]}-sweep`, { headers, body: {} });
  };
  return {
    '`sync-session`': [riders.length / 10, sync],
    [RSVP]: [20, rsvp],
    '`start-ride`': [5, (server, turn) => start(server, starters, turn)],
    'Play webhook': [1, webhook],
    Sweep: [0.2, sweep],
  };
}

/** @type {(servers: Server[], seconds: number, name: string, pace: [number, Send]) => Promise<(string | number)[]>} */
async function drive(servers, seconds, name, [perSecond, send]) {
  const began = performance.now();
  const sent = [];
  for (let turn = 0; turn < seconds * perSecond; turn++) {
    const due = began + (turn * 1000) / perSecond;
    await sleep(Math.max(0, due - performance.now()));
    const answer = send(servers[(turn + Math.floor(turn / 7)) % servers.length], turn).catch(() => ({ status: 0 }));
    sent.push(answer.then(({ status }) => ({ status, millis: performance.now() - due })));
  }
  const answers = await Promise.all(sent);
  const times = [0.5, 0.99].map((share) =>
    percentile(
      answers.map(({ millis }) => millis),
      share,
    ),
  );
  const errors = answers.filter(({ status }) => status !== 200).length;
  const result = verdict(errors === 0 && (name !== RSVP || times[1] < MOST_RSVP_MILLIS));
  return [name, perSecond, answers.length, ...times.map((time) => figure(time, 'ms')), errors, result];
}

/** @param {boolean} quick */
export function mixed(quick) {
  const [seconds, rides] = quick ? [10, 10] : [180, RIDES];
  return withRig(
    async ({ sandbox, start }) => {
      const servers = await Promise.all(Array.from({ length: INSTANCES }, () => start('rustSigned')));
      // The first sweep runs the backfill. That happens once, so it is kept out of the figures.
      await sandbox.sweep();
      const setter = await start('rustSigned');
      const paces = Object.entries(await workload(sandbox, setter, rides));
      await setter.stop();
      const most = (/** @type {typeof peakMebibytes} */ of) => figure(Math.max(...servers.map(of)), 'MiB');
      const early = sleep((seconds * 1000) / 3).then(() => most(residentMebibytes));
      const rows = await Promise.all(paces.map(([name, pace]) => drive(servers, seconds, name, pace)));
      return [
        `## Mixed load at ${ROUND_TRIP_MILLIS} ms`,
        table(['Request', 'A second', 'Sent', 'p50', 'p99', 'Errors', 'Result'], rows),
        `${seconds} s on ${INSTANCES} instances with RS256 tokens, and ${rides} rides under way. Each time counts from ` +
          `when the request was due. The larger instance held ${await early} a third of the way in and ` +
          `${most(residentMebibytes)} at the end, with a peak of ${most(peakMebibytes)}. Targets: no errors, and a ` +
          `p99 under ${MOST_RSVP_MILLIS} ms for \`rsvp\`.`,
      ];
    },
    { distant: true },
  );
}
