// Scenes and probes that the safety tests share.
import assert from 'node:assert/strict';
import { argumentsOf, FUNCTIONS } from '../harnesses/functions/index.js';
import { sync, UNKNOWN_ID } from './calls.js';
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

/** Asserts that every call about the asset is answered, word for word, as one about an id that nothing has. */
export async function assertAbsent(rider, { inviteCode, ...asset }, { except = [] } = {}) {
  const [[field, id]] = Object.entries(asset);
  const known = { ...(await rider.rideDraft()), uid: 'someone-else', toUid: 'someone-else' };
  const isAsked = ({ name, fields, forOperators }) => fields.includes(field) && !forOperators && !except.includes(name);
  const calls = FUNCTIONS.filter(isAsked).map((described) => [described.name, argumentsOf(described, known, {})]);
  if (inviteCode) calls.push(['get-group', { inviteCode }], ['join-group', { inviteCode }]);
  for (const [name, data] of calls) {
    const ask = (value) => rider.attempt(name, { ...data, [field]: value });
    const answer = await ask(id);
    assert.deepEqual({ name, ...answer }, { name, ...(await ask(UNKNOWN_ID)) });
    if (name !== 'get-permissions') assert.equal(answer.reason, 'NOT_FOUND', name);
  }
}
