// A sandbox and some instances, all a network away from Firestore.
import { after } from 'node:test';
import { documentsIn, dump } from './database.js';
import { startProxy } from './proxy.js';
import { startFunctions, startSandbox } from './sandbox.js';

/**
 * Gives the sandbox, with `proxy`, `urls` of the instances, and `start` for one more. It all ends with the file.
 * The proxy is opaque unless it has writes to count.
 */
export async function farSandbox({
  roundTrip = 20,
  millisPerWrite = 0,
  opaque = !millisPerWrite,
  instances = 0,
  settings,
} = {}) {
  const proxy = await startProxy(() => sandbox.firestoreHost, { roundTrip, millisPerWrite, opaque });
  const sandbox = await startSandbox({ holdClock: false, settings, args: ['--firestore-via', proxy.host] });
  const [shared, started] = [await sandbox.control('settings'), []];
  const start = async (executable) => (started.push(await startFunctions(shared, executable)), started.at(-1));
  while (started.length < instances) await start();
  after(() => Promise.all([sandbox, ...started].map(({ stop }) => stop())).then(proxy.close));
  return Object.assign(sandbox, { proxy, start, urls: started.map(({ url }) => url) });
}

/** Everyone calls at once, each at the next instance. `data` can be a function of the rider's place. */
export function allAtOnce(riders, urls, name, data) {
  const argumentsOf = typeof data === 'function' ? data : () => data;
  return Promise.all(riders.map((rider, index) => rider.attempt(name, argumentsOf(index), urls[index % urls.length])));
}

/** A ride's stored count beside its seats, and what a crowd must never leave. */
export async function rideAsStored(sandbox, rideId) {
  const database = await dump(sandbox);
  const { riderCount, seatsIssued, ownerUid, format } = database[`rides/${rideId}`];
  const seats = documentsIn(database, 'seats').filter((seat) => seat.rideId === rideId);
  return {
    riderCount,
    going: seats.filter((seat) => seat.going && seat.uid !== ownerUid).length,
    numbersAreUnique: new Set(seats.flatMap((seat) => seat.number ?? [])).size === seatsIssued,
    format,
    wishes: documentsIn(database, 'wishes').length,
  };
}

export const exactly = (riders) => ({
  riderCount: riders,
  going: riders,
  numbersAreUnique: true,
  format: 1,
  wishes: 0,
});
