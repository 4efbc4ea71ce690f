// Promotion and demotion, which work alike in rides and groups.
import { OK } from './terms.js';

export const adminRule = {
  hidesBlock: ({ args }) => args.admin,
  refuse({ me, asset, other, args }) {
    const refusal = asset.ownerBarrier(me) || ((!asset.includes(other) || other === me) && 'RECIPIENT_NOT_ELIGIBLE');
    if (refusal) return refusal;
    // A seat that does not work has no role to lose, so either answer to a dismissal is right.
    if (!args.admin) return !asset.worksFor(other) && [OK, 'RECIPIENT_NOT_ELIGIBLE'];
    const eligible = asset.worksFor(other) && other.active && other.subscribed && !me.isEstrangedFrom(other);
    return !eligible && 'RECIPIENT_NOT_ELIGIBLE';
  },
  apply({ world, asset, other, args }) {
    if (asset.admins.has(other) === args.admin) return;
    asset.admins[args.admin ? 'add' : 'delete'](other);
    world.notices.occasion(args.admin ? 'admin_granted' : 'admin_revoked', asset.id, other);
  },
};

/** Who may remove riders and decide on RSVPs. */
export function rideManagerRefusal(me, ride) {
  return !ride.isRunBy(me) && (ride.admins.has(me) ? 'SUBSCRIPTION_REQUIRED' : 'NOT_ADMIN');
}

export const groupManagerRefusal = ({ me, group }) =>
  group.barrier(me) || (!me.subscribed && 'SUBSCRIPTION_REQUIRED') || (!group.isRunBy(me) && 'NOT_ADMIN');

export const blockMark = (me, user) => (shown) => Boolean(shown) === me.blocks.has(user);

/** What the owner, and nobody else, is told of one of an asset's people. Blocks play no part. */
export function prospects(me, asset, user) {
  if (asset.owner !== me) return { canBeAdmin: (shown) => shown == null, canReceive: (shown) => shown == null };
  const isCandidate = user !== me && user.active && asset.worksFor(user);
  const mayHold =
    asset.kind === 'ride' ? user.mayHoldRide && !asset.started && !asset.completed : asset.hasWorkingAdmin(user);
  return { canBeAdmin: isCandidate && user.subscribed, canReceive: isCandidate && mayHold };
}

export const listPeople = (users, describe = () => ({})) =>
  users.filter((user) => user.listed).map((user) => ({ uid: user.uid, name: user.name ?? '', ...describe(user) }));
