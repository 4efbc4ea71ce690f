import { END_WARNING, HOUR } from './terms.js';

/** The end that a segment shows may lag an extension until it is near. */
const isEndOf = (ride) => (shown) => {
  const end = Date.parse(shown);
  return end === ride.endAt || (end < ride.endAt && ride.world.now < end - END_WARNING);
};

/** The last slot, spent during a handoff, puts the rider's own rides in line to freeze. */
function announceHandoff(owner) {
  const { now, notices } = owner.world;
  const { freezeAt } = owner.lapse;
  for (const ride of owner.pendingRides) {
    const willFreeze = now < freezeAt && !ride.started && ride.endAt > freezeAt;
    notices.occasion('handoff_started', ride.id, ...(willFreeze ? [owner] : []));
    if (willFreeze) owner.world.reached('last slot spent in a handoff');
  }
}

function view(user, session) {
  const { id, active, premium, sharing, ride } = session;
  if (!active) return { id, active, endReason: session === user.sessions.at(-1) ? session.endReason : undefined };
  return {
    id,
    active,
    rideId: ride.id,
    tier: premium ? 'premium' : 'essential',
    sharingLocation: sharing,
    sharingForced: !premium,
    features: { traffic: premium, seeRiders: premium && sharing, intercom: premium },
    endsAt: isEndOf(ride),
    endReason: null,
  };
}

function visibleRiders(world, me) {
  const mine = me.session;
  if (!mine.premium || !mine.sharing) return [];
  return world.accounts
    .filter((user) => user !== me && user.session?.ride === mine.ride && user.session.positions.length > 0)
    .map(({ uid, session }) => ({ uid, lat: (lat) => session.positions.includes(lat) }));
}

export const sessionRules = {
  'start-ride': {
    refuse: ({ world, me, ride, args }) =>
      ride.barrier(me) ||
      (!ride.includes(me) && 'NOT_PARTICIPANT') ||
      ((world.now < ride.startAt - 2 * HOUR || ride.completed) && 'OUTSIDE_START_WINDOW') ||
      (ride.rsvps.get(me) === 'maybe' && !args.confirmYes && 'CONFIRM_RSVP') ||
      (!args.preciseLocation && 'PRECISE_LOCATION_REQUIRED'),
    apply({ me, ride }, result) {
      const quotaConsumed = !me.subscribed && !ride.slotSpenders.has(me) && me.hasSlot;
      if (!ride.started) ride.setWarning();
      ride.started = true;
      if (quotaConsumed) {
        me.person.slotsUsed++;
        ride.slotSpenders.add(me);
        if (me.lapse && !me.hasSlot) announceHandoff(me);
      }
      ride.starters.add(me);
      ride.rsvps.set(me, 'yes');
      me.endSession('replaced');
      const premium = me.subscribed || ride.slotSpenders.has(me);
      const sharing = !premium || me.shareLocation;
      me.sessions.push({ id: result.session.id, ride, active: true, premium, sharing, positions: [] });
      return { session: view(me, me.session), quota: me.quota, quotaConsumed };
    },
  },
  'sync-session': {
    // The first result holds positions, which must not outlast the segment.
    forgets: ({ session }) => !session?.active,
    apply({ world, me, session, args }) {
      if (session.active && args.preciseLocation === false) me.endSession('permission_revoked');
      if (session.active && session.sharing && args.position) session.positions.push(args.position.lat);
      return { session: view(me, session), riders: session.active ? visibleRiders(world, me) : [] };
    },
  },
  'stop-ride': {
    apply({ me, session }) {
      if (session.active) me.endSession('stopped');
      return { session: view(me, session) };
    },
  },
  'join-intercom': {
    readOnly: true,
    refuse: ({ session }) => (!session?.active && 'SESSION_ENDED') || (!session.premium && 'PREMIUM_ONLY'),
    apply: () => ({ token: (token) => token.split('.').length === 3 }),
  },
};
