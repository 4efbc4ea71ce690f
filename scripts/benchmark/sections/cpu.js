// Each server's own CPU time per warm request, and its memory after that load.
import { CALL_NAMES, gatherClub, RIDERS, warmUp } from '../club.js';
import { COMPARISON, comparison, figure, medians, table, verdict } from '../report.js';
import { KINDS, RELEASED_BIN, withRig } from '../servers.js';
import { cpuMillis, residentMebibytes } from '../usage.js';

/** @import { Club } from '../club.js' */
/** @import { Kind, Server } from '../servers.js' */

const MOST_BESIDE_RELEASE = 1.15;

/** @type {(suffix: string, now: Record<string, number>, released: Record<string, number>) => string[][]} */
function besideRelease(suffix, now, released) {
  return CALL_NAMES.map((name) => {
    const [times, ratio] = [[now[name], released[name]].map((time) => figure(time, 'µs')), now[name] / released[name]];
    return [`CPU per \`${name}\`${suffix}`, ...times, figure(ratio, '×'), verdict(ratio <= MOST_BESIDE_RELEASE)];
  });
}

/** @type {(club: Club, server: Server, rides: number) => Promise<Record<string, number>>} */
async function sample(club, server, rides) {
  const micros = Object.fromEntries(CALL_NAMES.map((name) => [name, 0]));
  for (let taken = 0; taken < rides; taken++) {
    const rideId = await club.newRide();
    for (const name of CALL_NAMES) {
      const before = cpuMillis(server);
      await club.callInTurn(server, name, rideId);
      micros[name] += ((cpuMillis(server) - before) * 1000) / (rides * RIDERS);
    }
  }
  return { ...micros, memory: residentMebibytes(server) };
}

/** @param {boolean} quick */
export function cpu(quick) {
  const [warmUpRides, repeats, rides] = quick ? [1, 2, 1] : [50, 7, 4];
  return withRig(async ({ sandbox, start }) => {
    const club = await gatherClub(sandbox);
    /** @type {Kind[]} */
    const kinds = RELEASED_BIN ? [...KINDS, 'released', 'releasedSigned'] : KINDS;
    const servers = await Promise.all(kinds.map((kind) => start(kind)));
    for (const server of servers) await warmUp(club, server, warmUpRides);
    /** @type {Record<string, number>[][]} */
    const samples = servers.map(() => []);
    // Taking turns spreads the machine's noise over them all.
    for (let repeat = 0; repeat < repeats; repeat++) {
      for (const [index, server] of servers.entries()) samples[index].push(await sample(club, server, rides));
    }
    const [rust, node, signed, released, releasedSigned] = samples.map((taken) => medians(taken));
    return [
      '## Warm requests',
      table(COMPARISON, [
        ...CALL_NAMES.map((name) => comparison(`CPU per \`${name}\``, 'µs', rust[name], node[name], 10)),
        ...CALL_NAMES.map((name) => comparison(`CPU per \`${name}\`, RS256`, 'µs', signed[name], node[name], 10)),
        comparison('Resident memory under this load', 'MiB', rust.memory, node.memory, 5),
      ]),
      ...(RELEASED_BIN
        ? [
            table(
              ['Measure', 'This build', 'Last release', 'Ratio', `At most ${MOST_BESIDE_RELEASE} ×`],
              [...besideRelease('', rust, released), ...besideRelease(', RS256', signed, releasedSigned)],
            ),
          ]
        : []),
      `One request at a time. Medians of ${repeats} runs of ${rides * RIDERS} of each call, after ` +
        `${warmUpRides * RIDERS} of each to warm up. Each RSVP takes a new seat, and each Start spends a free slot.`,
    ];
  });
}
