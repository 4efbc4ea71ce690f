// Accounts of each type, with something for every account-wide function to act on.
import { PLACE } from '../../support/sandbox.js';
import { NO_SUCH_OFFER, TYPES, recruitAll, settle } from './cast.js';

const FAVORITE = { ...PLACE, placeId: 'flyover' };
/** `owner` is someone at every limit: 4 pending rides, 10 groups and 100 searches in the hour. */
const CASTS = [
  ...TYPES.map((type) => [{ type, relation: 'stranger' }]),
  ...['subscriber', 'free', 'banned'].map((type) => [{ type, relation: 'owner' }]),
];

async function reachLimits(rider) {
  for (let count = 0; count < 4; count++) await rider.createRide();
  for (let count = 0; count < 10; count++) await rider.createGroup();
  for (let count = 0; count < 100; count++) await rider.call('search-users', { query: 'nobody' });
}

async function build(sandbox, _state, parts) {
  const actors = await recruitAll(sandbox, parts);
  const [{ rider, type, relation, subscribed }] = actors;
  const [host, asking, asked, buddy] = await Promise.all([1, 2, 3, 4].map(() => sandbox.subscriber()));
  const rideId = (await host.createRide()).id;
  let sessionId = (await host.start(rideId)).session.id;
  if (type !== 'onboarding') {
    sessionId = (await rider.rsvpAndStart(rideId)).session.id;
    for (const sender of [asking, buddy]) await sender.call('send-buddy-request', { uid: rider.uid });
    await rider.call('accept-buddy-request', { uid: buddy.uid });
    await rider.call('send-buddy-request', { uid: asked.uid });
    await rider.call('add-favorite', { place: FAVORITE });
  }
  if (relation === 'owner') await reachLimits(rider);
  await settle(sandbox, actors[0]);
  const { token } = await rider.subscription(subscribed ? 'inspect' : 'purchase', { deliver: false });

  const groupId = (await host.createGroup()).id;

  const data = {
    'create-account': {},
    'get-account': {},
    'open-app': {},
    'get-permissions': {},
    'register-purchase': { store: 'google', token },
    'unregister-device': { token: 'device' },
    'complete-onboarding': { name: 'Asha' },
    'request-account-deletion': {},
    'cancel-account-deletion': {},
    'update-profile': { name: 'Asha' },
    'register-device': { token: 'device' },
    'list-notifications': {},
    'mark-notifications-read': { ids: (await asked.notices()).map(({ id }) => id) },
    'create-ride': await rider.rideDraft(),
    'list-rides': {},
    'sync-session': { sessionId },
    'stop-ride': { sessionId },
    'list-transfers': {},
    'create-group': { name: 'New', type: 'public', baseLocation: PLACE },
    'discover-groups': {},
    'list-groups': {},
    'search-users': { query: 'test' },
    'get-people': { uids: [host.uid] },
    'send-buddy-request': { uid: host.uid },
    'accept-buddy-request': { uid: asking.uid },
    'decline-buddy-request': { uid: asking.uid },
    'cancel-buddy-request': { uid: asked.uid },
    'remove-buddy': { uid: buddy.uid },
    'list-buddies': {},
    'list-buddy-requests': {},
    'add-favorite': { place: { ...PLACE, placeId: 'lake' } },
    'list-favorites': {},
    'remove-favorite': { placeId: FAVORITE.placeId },
    'block-user': { uid: host.uid },
    'unblock-user': { uid: host.uid },
    'list-blocked-users': {},
    'export-account': {},
    report: { uid: host.uid, reason: 'spam' },
    'list-reports': {},
    'resolve-report': { reportId: NO_SUCH_OFFER },
    'take-down': { rideId, down: true },
    'reassign-group': { groupId, toUid: buddy.uid },
    'set-account-status': { uid: host.uid, status: 'banned' },
    'list-audit-events': { uid: host.uid },
    'inspect-account': { uid: host.uid },
  };
  const calls = () => ({
    ...Object.fromEntries(Object.entries(data).map(([name, data]) => [name, { data }])),
    'become-admin': { by: host, name: 'set-ride-admin', data: { rideId, uid: rider.uid, admin: true } },
  });
  return { actors, scope: {}, calls };
}

export const ACCOUNT_TABLE = { title: 'The account', kind: 'account', state: {}, casts: CASTS, build };
