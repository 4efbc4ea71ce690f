// Scenes and probes that the safety tests share.
import assert from 'node:assert/strict';
import { UNKNOWN_ID } from './calls.js';
import { appoint } from './billing.js';

export const APPROVAL = { settings: { requireApproval: true } };
export const START = { deviceId: 'phone', preciseLocation: true };
export const rideFor = async (rider, rideId) => (await rider.call('get-ride', { rideId })).ride;
export const sync = (rider, { id }) => rider.call('sync-session', { sessionId: id, position: { lat: 13, lng: 77 } });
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

/** Each call that names a ride or a group, with its other arguments. */
function callsAbout(field, { uid }) {
  const shared = {
    'get-permissions': {},
    'list-barred': {},
    readmit: { uid },
    report: { reason: 'spam' },
    'offer-transfer': { toUid: uid },
  };
  const ofRide = {
    'get-ride': {},
    'update-ride': { title: 'Mine' },
    'delete-ride': {},
    rsvp: { status: 'yes' },
    'start-ride': START,
    'list-participants': {},
    'list-rsvp-requests': {},
    'decide-rsvp': { uid, approve: true },
    'set-ride-admin': { uid, admin: true },
    'remove-participant': { uid },
    'detach-ride': {},
  };
  const ofGroup = {
    'get-group': {},
    'update-group': { name: 'Mine' },
    'delete-group': {},
    'join-group': {},
    'cancel-join-request': {},
    'leave-group': {},
    'list-rides': {},
    'list-members': {},
    'list-join-requests': {},
    'decide-join-request': { uid, approve: true },
    'set-group-admin': { uid, admin: true },
    'remove-member': { uid },
    'regenerate-invite-code': {},
  };
  return Object.entries({ ...shared, ...(field === 'rideId' ? ofRide : ofGroup) });
}

/** Asserts that every call about the asset is answered, word for word, as one about an id that nothing has. */
export async function assertAbsent(rider, { inviteCode, ...asset }, { except = [] } = {}) {
  const [[field, id]] = Object.entries(asset);
  const calls = callsAbout(field, { uid: 'someone-else' }).filter(([name]) => !except.includes(name));
  if (inviteCode) calls.push(['get-group', { inviteCode }], ['join-group', { inviteCode }]);
  for (const [name, data] of calls) {
    const ask = (value) => rider.attempt(name, { ...data, [field]: value });
    const answer = await ask(id);
    assert.deepEqual({ name, ...answer }, { name, ...(await ask(UNKNOWN_ID)) });
    if (name !== 'get-permissions') assert.equal(answer.reason, 'NOT_FOUND', name);
  }
}
