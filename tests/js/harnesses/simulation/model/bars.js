// Putting riders off a ride, approving them, bars on rides and groups, and taking a ride out of its group.
import { groupManagerRefusal, listPeople, rideManagerRefusal } from './roles.js';
import { anyOf, NO_NAME } from './terms.js';

const over = (ride) => ride.completed && 'RIDE_COMPLETED';
const listRefusal = ({ me, ride }) => ride.barrier(me, { ownerMayWhenFrozen: true }) || rideManagerRefusal(me, ride);

export function detach(ride) {
  ride.world.notices.occasion('ride_detached', ride.id, ...ride.audience);
  ride.standAlone();
}

/** A spent slot stays spent, and still pays for this ride if they are let back. */
function bar(ride, user) {
  ride.drop(user);
  ride.barred.add(user);
  if (user.session?.ride === ride) user.endSession('removed');
}

/** Taking a request back does not avoid its rejection. */
function isUndecided(ride, user, approve) {
  const withdrew = ride.askers.has(user) && !ride.holdsPlace(user) && !ride.barred.has(user);
  return user.listed && (ride.waiting.has(user) || (!approve && withdrew));
}

export const barRules = {
  'remove-participant': {
    refuse({ me, ride, other }) {
      // A takedown hides the ride from all but those who can remove someone.
      const barrier = ride.isRunBy(me) || !ride.takenDown ? ride.safetyBarrier(me) : 'NOT_FOUND';
      const refusal = barrier || rideManagerRefusal(me, ride) || over(ride);
      if (refusal || !other) return refusal;
      if (!other.answerable) return 'NOT_FOUND';
      if (ride.owner === me) return other === me && 'OWNER_CANNOT_LEAVE';
      return ride.isRunBy(other) && 'NOT_OWNER';
    },
    apply({ world, ride, other }) {
      const told = ride.worksFor(other) ? [other] : [];
      if (ride.holdsPlace(other)) world.notices.occasion('participant_removed', ride.id, ...told);
      bar(ride, other);
    },
  },
  'list-rsvp-requests': {
    readOnly: true,
    refuse: listRefusal,
    apply: ({ ride }) => listPeople([...ride.waiting.keys()]),
  },
  'decide-rsvp': {
    refuse: ({ me, ride, other, args }) =>
      ride.barrier(me) ||
      rideManagerRefusal(me, ride) ||
      over(ride) ||
      (other && !isUndecided(ride, other, args.approve) && 'NOT_FOUND'),
    apply: ({ ride, other, args }) => (args.approve ? ride.approve(other) : bar(ride, other)),
  },
  'list-barred': {
    readOnly: true,
    refuse(scene) {
      const { me, ride, group } = scene;
      if (ride) return listRefusal(scene);
      const refusal = groupManagerRefusal(scene);
      // As with join requests, these may or may not be among the people whom a frozen group's owner can list.
      return refusal === 'FROZEN' && group.owner === me ? [refusal, 'SUBSCRIPTION_REQUIRED'] : refusal;
    },
    apply: ({ me, asset }) => listPeople([...asset.barred], (user) => ({ name: user.nameFor(me) ?? NO_NAME })),
  },
  readmit: {
    refuse(scene) {
      const { me, ride } = scene;
      return ride ? ride.barrier(me) || (ride.owner !== me && 'NOT_OWNER') : groupManagerRefusal(scene);
    },
    apply: ({ asset, other }) => void asset.barred.delete(other),
  },
  'detach-ride': {
    refuse({ me, ride }) {
      const { group } = ride;
      if (ride.deleted) return 'NOT_FOUND';
      // A ride's owner cannot keep it in the group by hiding it from those who run the group.
      if (group?.isVisibleTo(me) && (group.owner === me || group.admins.has(me)))
        return groupManagerRefusal({ me, group });
      // Whether its owner hears first of the ride's state or of their role in the group is left open.
      return ride.owner === me ? anyOf(ride.barrier(me), 'NOT_ADMIN') : ride.barrier(me) || 'NOT_ADMIN';
    },
    apply: ({ ride }) => detach(ride),
  },
};
