// What ten minutes of a ride cost for each sync, in documents and in bytes on the way to the phone.
import net from 'node:net';
import { once } from 'node:events';
import { table, verdict } from '../report.js';
import { withRig } from '../servers.js';

/** @import { Rider } from '../../../tests/js/support/sandbox.js' */

const [ROUNDS, SECONDS_APART] = [60, 10];
const TARGET = { riders: 8, reads: 2, writes: 1 };

/** @type {(rider: Rider, data: object, encoding: string) => Promise<number>} The answer's bytes, headers included. */
async function bytesOfSync(rider, data, encoding) {
  const [{ hostname, port }, body] = [new URL(rider.sandbox.url), JSON.stringify({ data })];
  const socket = net.connect(Number(port), hostname);
  const head = [
    'POST /sync-session HTTP/1.1',
    `host: ${hostname}`,
    `authorization: Bearer ${rider.idToken}`,
    `accept-encoding: ${encoding}`,
    'content-type: application/json',
    `content-length: ${body.length}`,
    'connection: close',
  ];
  socket.resume().write(`${head.join('\r\n')}\r\n\r\n${body}`);
  await once(socket, 'close');
  return socket.bytesRead;
}

/** @param {number} size */
function rideOf(size, rounds = ROUNDS) {
  return withRig(async ({ sandbox }) => {
    const rideId = (await (await sandbox.subscriber()).createRide({ maxRiders: 1000 })).id;
    /** @type {{ rider: Rider, sessionId: string }[]} */
    const riding = [];
    while (riding.length < size) {
      // As long and as varied as Firebase's UIDs.
      const uid = crypto.randomUUID().replaceAll('-', '').slice(0, 28);
      const rider = await sandbox.free({ uid, name: `Rider number ${riding.length}` });
      riding.push({ rider, sessionId: (await rider.rsvpAndStart(rideId)).session.id });
    }
    const report = (/** @type {string} */ sessionId) => ({
      sessionId,
      position: { lat: 13 + Math.random() / 100, lng: 77.6 + Math.random() / 100 },
    });
    const { reads, writes } = await sandbox.cost(async () => {
      for (let round = 0; round < rounds; round++) {
        for (const { rider, sessionId } of riding) await rider.call('sync-session', report(sessionId));
        await sandbox.advance(SECONDS_APART);
      }
    });
    const [{ rider, sessionId }] = riding;
    const bytes = [];
    for (const encoding of ['identity', 'gzip']) bytes.push(await bytesOfSync(rider, report(sessionId), encoding));
    const [readsEach, writesEach] = [reads, writes].map((count) => count / rounds / size);
    const met = Math.round(readsEach * 10) <= TARGET.reads * 10 && writesEach <= TARGET.writes;
    return [size, readsEach.toFixed(2), writesEach.toFixed(2), ...bytes, size === TARGET.riders ? verdict(met) : ''];
  });
}

export async function syncs() {
  return [
    '## A Premium sync, on average',
    table(
      ['Riders', 'Reads', 'Writes', 'Bytes', 'Bytes with gzip', 'Result'],
      [await rideOf(8), await rideOf(13), await rideOf(50), await rideOf(1000, 2)],
    ),
    `${ROUNDS} syncs of each rider (2 on the largest ride), ${SECONDS_APART} s apart, on one instance. The target for ${TARGET.riders} riders ` +
      `is ${TARGET.reads} reads, to one decimal, and ${TARGET.writes} write. Bytes are of the whole HTTP/1.1 answer.`,
  ];
}
