// What can happen in the world: each function, each store's webhook and each job that is due by the deadline.
import { callables } from '../faults/catalogue.js';
import { FAVORITE } from '../../support/stage.js';
import { HOUR, PLACE } from '../../support/sandbox.js';
import { DEADLINE } from './world.js';

const inHours = (hours) => DEADLINE + hours * HOUR * 1000;
const START = { deviceId: 'tablet', preciseLocation: true };

/** By function, then by caller. A label after the caller tells two calls of one caller apart. */
function calls(world) {
  const { inviteCode, sessionId, webhooks } = world;
  const [club, vetted, doomed] = [world.club, world.vettedClub, world.doomedClub].map((groupId) => ({ groupId }));
  const [running, next, far] = [world.runningRide, world.nextRide, world.farRide].map((rideId) => ({ rideId }));
  const [rideOffer, clubOffer] = [{ offerId: world.rideOffer }, { offerId: world.clubOffer }];
  const [vettedRide, open] = [world.vettedRide, world.openRide].map((rideId) => ({ rideId }));
  const draft = { title: 'New', startAt: inHours(1), endAt: inHours(2), origin: PLACE, destination: PLACE };
  const group = { name: 'New', type: 'public', baseLocation: PLACE };
  const ban = (uid) => ({ uid, status: 'banned' });
  return {
    'create-account': { stranger: {}, newcomer: {} },
    'complete-onboarding': { novice: { name: 'Asha' } },
    'get-account': { rider: {} },
    'open-app': { owner: {}, leaver: {} },
    'update-profile': { rider: { name: 'Ravi', shareLocation: false } },
    'request-account-deletion': { rider: {}, admin: {}, guest: {} },
    'cancel-account-deletion': { leaver: {}, quitter: {} },
    'set-account-status': {
      'operator, banning rider': ban('rider'),
      'operator, banning owner': ban('owner'),
      'operator, unbanning': { uid: 'exile', status: 'active' },
    },
    'list-audit-events': { operator: { uid: 'admin' } },
    'inspect-account': { operator: { uid: 'admin' }, 'operator, refreshing': { uid: 'lapsed', refresh: true } },
    'register-device': { guest: { token: 'phone' } },
    'unregister-device': { rider: { token: 'phone' } },
    'list-notifications': { rider: {} },
    'mark-notifications-read': { rider: { ids: world.noticeIds } },
    'register-purchase': { guest: { store: 'apple', token: webhooks["guest's purchase"].token } },
    'get-permissions': { admin: running, rider: club },

    'create-ride': { owner: draft, admin: { ...draft, ...club } },
    'get-ride': { rider: next },
    'update-ride': {
      admin: { ...running, endAt: inHours(1) },
      owner: { ...next, maxRiders: 3 },
      'owner, putting off': { ...next, startAt: inHours(3), endAt: inHours(4) },
      'owner, rerouting': { ...next, origin: { ...PLACE, name: 'Toll gate' }, stops: [PLACE] },
      host: { ...vettedRide, settings: { requireApproval: false } },
    },
    'delete-ride': { owner: next, 'owner, on offer': far },
    'list-rides': { rider: {}, admin: club, 'rider, by time': { when: 'upcoming' } },
    rsvp: {
      expiring: { ...next, status: 'yes' },
      former: { ...next, status: 'yes' },
      admin: { ...far, status: 'no' },
      'admin, asking': { ...vettedRide, status: 'yes' },
    },
    'list-participants': { owner: next },
    'set-ride-admin': { owner: { ...next, uid: 'admin', admin: true } },
    'start-ride': { rider: { ...next, ...START }, admin: { ...running, ...START } },
    'sync-session': { rider: { sessionId, position: { lat: 13.1, lng: 77.6 } } },
    'stop-ride': { rider: { sessionId } },
    'join-intercom': { rider: { sessionId } },

    'offer-transfer': { owner: { ...club, toUid: 'admin' }, lapsed: { groupId: world.freezingClub, toUid: 'admin' } },
    'accept-transfer': { admin: rideOffer, 'admin, for a club': clubOffer },
    'decline-transfer': { admin: rideOffer },
    'cancel-transfer': { owner: rideOffer },
    'list-transfers': { admin: {} },

    'create-group': { owner: group },
    'get-group': { rider: club },
    'update-group': { owner: { ...club, type: 'private' } },
    'delete-group': { owner: club, 'owner, with applicants': vetted, doomed },
    'discover-groups': { guest: { near: { lat: PLACE.lat, lng: PLACE.lng } } },
    'list-groups': { rider: {} },
    'regenerate-invite-code': { owner: club },
    'join-group': { guest: club, rider: vetted, 'guest, by code': { inviteCode } },
    'cancel-join-request': { guest: vetted },
    'list-join-requests': { owner: vetted },
    'decide-join-request': { owner: { ...vetted, uid: 'guest', approve: true } },
    'leave-group': { rider: club, admin: club },
    'list-members': { owner: club },
    'remove-member': { admin: { ...club, uid: 'rider' }, 'owner, barring': { ...club, uid: 'rider', bar: true } },
    'set-group-admin': {
      owner: { ...club, uid: 'payer', admin: true },
      'owner, demoting': { ...club, uid: 'admin', admin: false },
    },

    'search-users': { rider: { query: 'test' } },
    'get-people': { guest: { uids: ['owner', 'admin', 'rider'] } },
    'send-buddy-request': { rider: { uid: 'admin' }, admin: { uid: 'rider' } },
    'accept-buddy-request': { rider: { uid: 'guest' } },
    'decline-buddy-request': { rider: { uid: 'guest' } },
    'cancel-buddy-request': { guest: { uid: 'rider' } },
    'remove-buddy': { rider: { uid: 'owner' } },
    'list-buddies': { owner: {} },
    'list-buddy-requests': { rider: {} },
    'add-favorite': { rider: { place: { ...PLACE, placeId: 'nandi' } } },
    'remove-favorite': { rider: { placeId: FAVORITE.placeId } },
    'list-favorites': { rider: { forPicker: true } },

    'remove-participant': { owner: { ...running, uid: 'rider' }, 'owner, before Start': { ...next, uid: 'rider' } },
    'list-barred': { owner: open },
    readmit: { owner: { ...open, uid: 'outcast' } },
    'list-rsvp-requests': { host: vettedRide },
    'decide-rsvp': { host: { ...vettedRide, uid: 'guest', approve: true } },
    'detach-ride': { admin: running },
    'block-user': { admin: { uid: 'owner' }, rider: { uid: 'admin' }, host: { uid: 'admin' } },
    'unblock-user': { rider: { uid: 'outcast' } },
    'list-blocked-users': { rider: {} },
    report: { rider: { uid: 'leaver', reason: 'spam' } },
    'list-reports': { operator: {} },
    'resolve-report': { operator: { reportId: world.reportId, ban: true } },
    'take-down': { 'operator, of a club': { ...club, down: true }, 'operator, of a ride': { ...next, down: true } },
    'reassign-group': { operator: { groupId: world.orphanedClub, toUid: 'admin' } },
    'export-account': { rider: {} },
  };
}

/** Tells apart the routine checks, and the backfills that set timers. */
function otherSubject({ database }, { kind, key, collection }) {
  if (kind === 'watchSubscription') return database[`subscriptions/${key}`].holder;
  return ['subscriptions', 'rides'].includes(collection) ? collection : undefined;
}

/** A move is {name, kind} and one of `call`, `webhook` and `job`. A call that races itself repeats its requestId. */
export function movesOf(world) {
  const takesRequestId = new Set(callables().flatMap(({ name, takesRequestId }) => (takesRequestId ? [name] : [])));
  const moves = new Map();
  const add = (name, move) => moves.has(name) || moves.set(name, { name, ...move });
  for (const [kind, callers] of Object.entries(calls(world))) {
    for (const [label, data] of Object.entries(callers)) {
      const requestId = takesRequestId.has(kind) && kind !== 'sync-session' ? `move-${moves.size}` : undefined;
      add(`${kind} by ${label}`, { kind, call: { caller: world[label.split(',')[0]], data: { ...data, requestId } } });
    }
  }
  for (const [label, { webhook }] of Object.entries(world.webhooks)) {
    add(`webhook of ${label}`, { kind: webhook.path, webhook });
  }
  const names = new Map(Object.entries(world).map(([name, id]) => [id, name]));
  for (const [path, { task, sweep, dueAt }] of Object.entries(world.database)) {
    if (!path.startsWith('jobs/') || Date.parse(dueAt.$time) > DEADLINE) continue;
    const subject = task.uid ?? names.get(task.rideId ?? task.offerId) ?? otherSubject(world, task);
    const waitsForDeadline = Date.parse(dueAt.$time) === DEADLINE;
    add(`${task.kind}${subject ? ` of ${subject}` : ''}`, { kind: task.kind, job: { path, sweep }, waitsForDeadline });
  }
  return [...moves.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}
