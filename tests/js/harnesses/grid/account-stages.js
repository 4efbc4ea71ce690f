// Accounts of each type, with something for every account-wide function to act on.
import { FAVORITE } from '../../support/stage.js';
import { NO_SUCH_ID, TYPES, recruitAll, settle } from './cast.js';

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

  const ids = { sessionId, groupId, reportId: NO_SUCH_ID, uid: host.uid, toUid: buddy.uid };
  const known = { ...ids, rideId, host, asking, asked, buddy, purchaseToken: token };
  return { actors, scope: {}, known, promoter: { by: host, name: 'set-ride-admin', data: { rideId } } };
}

export const ACCOUNT_TABLE = { title: 'The account', kind: 'account', state: {}, casts: CASTS, build };
