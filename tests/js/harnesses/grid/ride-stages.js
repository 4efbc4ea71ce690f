// Rides in each state, with people in each relation to them.
import { DAY, HOUR } from '../../support/sandbox.js';
import { NO_SUCH_ID, casts, isPaidOrFree, lapse, recruit, recruitAll, settle, takeDown } from './cast.js';

const STATES = [
  { title: 'upcoming' },
  { title: 'started', started: true },
  { title: 'completed, never started', completed: true, standaloneOnly: true },
  { title: 'completed after a Start', started: true, completed: true },
  { title: 'with an open offer', offered: true },
  { title: "in handoff (day 1 of its owner's lapse)", lapseDay: 1 },
  { title: 'frozen (day 7), unless its owner has a slot', lapseDay: 7 },
  {
    title: 'frozen (day 7), unless its owner has a slot, with an open offer',
    lapseDay: 7,
    offered: true,
    standaloneOnly: true,
  },
  { title: 'with requireApproval, a bar and a block', safety: true, guarded: true, standaloneOnly: true },
  { title: 'taken down', safety: true, takenDown: true, standaloneOnly: true },
];
const GOING = { admin: 'yes', recipient: 'yes', riding: 'yes', rider: 'yes', maybe: 'maybe' };
const owns = ({ relation }) => relation === 'owner' || relation === 'heir';

function castsFor(state) {
  const relations = ['owner', 'heir', 'recipient', 'admin', 'riding', 'rider', 'maybe', 'member', 'stranger'];
  if (state.guarded) relations.push('waiting', 'barred', 'blocked');
  return casts(relations, (part) => {
    if (state.safety && (!isPaidOrFree(part) || part.relation === 'heir')) return false;
    // An heir differs from any other owner only without a subscription.
    if (part.relation === 'heir') return part.type === 'free' || part.type === 'exhausted';
    if (owns(part) && part.type === 'subscriber') return !state.lapseDay;
    if (owns(part) && part.type === 'deleting') return state.completed;
    const needs = { recipient: 'offered', riding: 'started', member: 'inGroup' }[part.relation];
    return !needs || state[needs];
  });
}

async function build(sandbox, state, parts) {
  const actors = await recruitAll(sandbox, parts);
  const usualOwner = { type: state.lapseDay ? 'exhausted' : 'subscriber', relation: 'owner' };
  const owner = actors.find(owns) ?? (await recruit(sandbox, usualOwner));
  const friend = await sandbox.subscriber();
  const groupId = state.inGroup ? (await friend.createGroup({ settings: { membersCanCreateRides: true } })).id : null;
  for (const { rider, relation } of new Set([owner, ...actors])) {
    if (groupId && relation !== 'stranger') await rider.call('join-group', { groupId });
  }

  const wait = (state.lapseDay ?? 0) * DAY;
  const creator = owner.relation === 'heir' ? friend : owner.rider;
  const rideId = (await creator.createRide({ groupId, startsIn: wait + HOUR, lasts: HOUR })).id;
  const offer = async (from, to) => (await from.call('offer-transfer', { rideId, toUid: to.uid })).offer.id;
  if (creator === friend) {
    await owner.rider.rsvp(rideId);
    await owner.rider.call('accept-transfer', { offerId: await offer(friend, owner.rider) });
  } else {
    await friend.rsvp(rideId);
  }
  for (const actor of actors.filter(({ relation }) => relation in GOING)) {
    const { rider, relation } = actor;
    await rider.rsvp(rideId, GOING[relation]);
    if (relation === 'admin') await owner.rider.call('set-ride-admin', { rideId, uid: rider.uid, admin: true });
    if (relation === 'riding') actor.sessionId = (await rider.start(rideId)).session.id;
  }

  // The one whom the managers' calls name. `friend` will not do, being an admin after handing the ride over.
  const asker = await sandbox.free();
  if (state.guarded) {
    const manage = (name, data) => owner.rider.call(name, { rideId, ...data });
    await manage('update-ride', { settings: { requireApproval: true } });
    if (groupId) await asker.call('join-group', { groupId });
    await asker.rsvp(rideId);
    for (const { rider, relation } of actors) {
      if (relation === 'waiting' || relation === 'barred') await rider.rsvp(rideId);
      if (relation === 'barred') await manage('decide-rsvp', { uid: rider.uid, approve: false });
      if (relation === 'blocked') await owner.rider.call('block-user', { uid: rider.uid });
    }
  }
  if (state.takenDown) await takeDown(sandbox, { rideId });
  if (state.started) await friend.start(rideId);
  if (state.lapseDay) await lapse(owner);
  await sandbox.advance(state.completed ? 2 * HOUR : wait);
  const recipient = actors.find(({ relation }) => relation === 'recipient')?.rider ?? friend;
  const offerId = state.offered ? await offer(owner.rider, recipient) : NO_SUCH_ID;
  for (const actor of actors) await settle(sandbox, actor);

  const known = { offerId, uid: asker.uid, toUid: friend.uid, friend, guarded: state.guarded };
  return { actors, scope: { rideId }, known, promoter: { by: owner.rider, name: 'set-ride-admin', data: { rideId } } };
}

export const RIDE_TABLES = [false, true].flatMap((inGroup) =>
  STATES.filter(({ standaloneOnly }) => !(standaloneOnly && inGroup)).map((rest) => {
    const state = { ...rest, inGroup };
    const title = `${inGroup ? 'Group' : 'Standalone'} ride, ${state.title}`;
    return { title, kind: 'ride', state, casts: castsFor(state), build };
  }),
);
