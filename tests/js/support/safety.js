// Scenes and probes that the safety tests share.
import { sync } from './calls.js';
import { appoint } from './billing.js';

export const APPROVAL = { settings: { requireApproval: true } };
export const sendPosition = (rider, session) => sync(rider, session, { position: { lat: 13, lng: 77 } });
export const exported = async (rider, kind) =>
  (await rider.list('export-account')).filter((item) => !kind || item.kind === kind);

/** A new subscriber's standalone ride. */
export async function newRide(sandbox, fields) {
  const owner = await sandbox.subscriber();
  const rideId = (await owner.createRide(fields)).id;
  return {
    owner,
    rideId,
    about: ({ uid }, more) => ({ rideId, uid, ...more }),
    async admin() {
      const rider = await sandbox.subscriber();
      if ((await rider.rsvp(rideId)).ride.myRsvp === 'pending') {
        await owner.call('decide-rsvp', { rideId, uid: rider.uid, approve: true });
      }
      await appoint(owner, rider, { rideId });
      return rider;
    },
  };
}
