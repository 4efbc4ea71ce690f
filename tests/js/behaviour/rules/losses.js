// The ways to lose access, what can follow them, and what the policy says is left afterwards.
import { ban, newClub } from '../../support/club.js';
import { HOUR } from '../../support/sandbox.js';

export const RIDES = ['started', 'planned'];

/** A member of a public group is on the road with `heir`, and has answered yes to a second ride. */
export async function buildStage({ sandbox, rewind }, { over }) {
  await rewind(2 * HOUR);
  const club = await newClub(sandbox);
  const { owner, groupId } = club;
  const [heir, rider] = [await club.admin(), await club.member()];
  const started = (await owner.createRide({ groupId, startsIn: 0, lasts: over ? HOUR : 8 * HOUR })).id;
  const planned = (await owner.createRide({ groupId, startsIn: 9 * HOUR })).id;
  await heir.rsvp(planned);
  await rider.rsvp(planned);
  await rider.rsvp(started);
  await rider.call('register-device', { token: rider.uid });
  const heirSessionId = (await heir.rsvpAndStart(started)).session.id;
  const sessionId = (await rider.start(started, { requestId: 'start' })).session.id;
  const owners = { started: owner, planned: owner };
  return { sandbox, ...club, heir, rider, rides: { started, planned }, owners, sessionId, heirSessionId };
}

const onBothRides = (act) => async (stage) => {
  for (const rideId of Object.values(stage.rides)) await act(stage, rideId);
};
const takeDown = async (sandbox, asset) => (await sandbox.operator()).call('take-down', { ...asset, down: true });
const leave = ({ rider, groupId }) => rider.call('leave-group', { groupId });
const block = ({ owner, rider }) => owner.call('block-user', { uid: rider.uid });
const remove = ({ manage, rider }, bar) => manage('remove-member', { uid: rider.uid, bar });
const REMOVED = { outside: true, removed: true, stopped: true };

/** Besides `act`, each has the facts that the policy gives it. */
export const LOSSES = {
  nothing: { act() {} },
  stop: { stopped: true, act: ({ rider, sessionId }) => rider.call('stop-ride', { sessionId }) },
  'removal from rides': {
    stopped: true,
    ridesHidden: true,
    act: onBothRides(({ owner, rider }, rideId) => owner.call('remove-participant', { rideId, uid: rider.uid })),
  },
  'leaving the group': { outside: true, act: leave },
  'removal from group': { ...REMOVED, act: (stage) => remove(stage, false) },
  'leaving, then removal': { ...REMOVED, act: (stage) => leave(stage).then(() => remove(stage, false)) },
  'bar from group': { ...REMOVED, barred: true, act: (stage) => remove(stage, true) },
  ban: { inactive: true, stopped: true, act: ({ sandbox, rider }) => ban(sandbox, rider) },
  'deletion request': { inactive: true, stopped: true, act: ({ rider }) => rider.call('request-account-deletion') },
  "ride's end": { over: true, stopped: true, act: ({ sandbox }) => sandbox.advance(HOUR) },
  'takedown of rides': {
    ridesHidden: true,
    ridesDown: true,
    act: onBothRides(({ sandbox }, rideId) => takeDown(sandbox, { rideId })),
  },
  'takedown of group': {
    groupDown: true,
    rulesOut: ['transfer', 'detachment'],
    act: ({ sandbox, groupId }) => takeDown(sandbox, { groupId }),
  },
  block: { blocked: true, act: block },
  'block, then leaving': { blocked: true, outside: true, act: (stage) => block(stage).then(() => leave(stage)) },
};

export const SEQUELS = {
  nothing() {},
  async transfer({ owner, heir, groupId, rides, owners }, { ridesDown }) {
    // A ride that has started, or is taken down, cannot change hands.
    for (const asset of ridesDown ? [{ groupId }] : [{ rideId: rides.planned }, { groupId }]) {
      const { offer } = await owner.call('offer-transfer', { ...asset, toUid: heir.uid });
      await heir.call('accept-transfer', { offerId: offer.id });
      if (asset.rideId) owners.planned = heir;
    }
  },
  detachment: onBothRides(({ owner }, rideId) => owner.call('detach-ride', { rideId })),
  'group deletion': ({ manage }) => manage('delete-group'),
};

/** What the rider is still due. Written from the policy, never from the functions' answers. */
export function remainingAccess(loss, sequel) {
  const active = !loss.inactive;
  const inGroup = sequel === 'nothing' || sequel === 'transfer';
  const groupStands = active && sequel !== 'group deletion' && !loss.groupDown;
  const keptOut = loss.barred || (loss.blocked && sequel !== 'transfer');
  const ride = (keepsSeat, over, riding) => {
    const belongs = !loss.ridesHidden && (inGroup ? !loss.outside : keepsSeat);
    const sees = active && belongs;
    // After a takedown the rider can still leave or report, and a running segment keeps its intercom.
    return {
      sees,
      acts: sees || riding || Boolean(loss.ridesDown),
      told: belongs && !over,
      hears: active && belongs && !over,
      over,
    };
  };
  return {
    findsOwner: active && !loss.blocked,
    riding: !loss.stopped,
    group: groupStands && !(loss.outside && keptOut),
    member: groupStands && !loss.outside,
    started: ride(!loss.removed, loss.over, !loss.stopped),
    planned: ride(!loss.outside, false, false),
  };
}
