// The workload: a host and 50 free riders, who can take a new ride as often as needed.
import { store } from '../../tests/js/support/emulator.js';

/** @import { Sandbox } from '../../tests/js/support/sandbox.js' */
/** @import { Server } from './servers.js' */
/** @typedef {Awaited<ReturnType<typeof gatherClub>>} Club */

export const RIDERS = 50;

/** The calls that the baseline has, in the order in which a rider makes them, with their arguments. */
export const CALLS = {
  'get-account': () => ({}),
  rsvp: (/** @type {string} */ rideId) => ({ rideId, status: 'yes' }),
  'start-ride': (/** @type {string} */ rideId) => ({ rideId, deviceId: 'phone', preciseLocation: true }),
};
export const CALL_NAMES = /** @type {(keyof typeof CALLS)[]} */ (Object.keys(CALLS));

/** @param {Sandbox} sandbox */
export async function gatherClub(sandbox) {
  const host = await sandbox.subscriber();
  const riders = await Promise.all(Array.from({ length: RIDERS }, (_, n) => sandbox.free({ googleId: `google-${n}` })));
  const accounts = (await sandbox.documents()).filter(({ path }) => /^users\/[^/]+$/.test(path));
  return {
    riders,

    /** Puts the accounts back first, so that every Start spends a slot. @returns {Promise<string>} */
    async newRide() {
      await store(sandbox, accounts);
      return (await host.createRide()).id;
    },

    /** @type {(server: Server, name: keyof typeof CALLS, rideId: string) => Promise<void>} */
    async callInTurn(server, name, rideId) {
      for (const rider of riders) await server.call(rider, name, CALLS[name](rideId));
    },
  };
}

/** @type {(club: Club, server: Server, rides: number) => Promise<void>} */
export async function warmUp(club, server, rides) {
  for (let taken = 0; taken < rides; taken++) {
    const rideId = await club.newRide();
    for (const name of CALL_NAMES) await club.callInTurn(server, name, rideId);
  }
}
