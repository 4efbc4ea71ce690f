// Permissions, rides and RSVPs.
import { PLACE } from '../../support/sandbox.js';
import { groupWithMember, rideWithRider } from '../../support/stage.js';
import { ANY_STATE } from '../grid/cast.js';
import { DEADLINE } from '../races/world.js';
import { DAY, HOUR, MINUTE, SECOND } from '../simulation/model/terms.js';
import { byAnyone, byInvitation, byOutsider, oneOf, onGroup, onRide, promotion } from './makers.js';

const LEADS = [0, HOUR, HOUR, HOUR, 2 * HOUR, 3 * HOUR, 2 * DAY, 9 * DAY, 20 * DAY, 31 * DAY];
const EDGE_LEADS = [-5 * MINUTE, -5 * MINUTE - SECOND, 31 * DAY + SECOND];

const inHours = (hours) => DEADLINE + hours * HOUR;
const DRAFT = { title: 'New', startAt: inHours(1), endAt: inHours(2), origin: PLACE, destination: PLACE };
const period = (s) => ({ when: s.maybe(0.7, s.pick(['upcoming', 'past'])) });
const rsvp = onRide((s) => ({ status: s.pick(['yes', 'yes', 'yes', 'maybe', 'maybe', 'no']) }));

function schedule(s) {
  const startAt = s.world.now + s.pick(s.chance(0.04) ? EDGE_LEADS : LEADS);
  return { startAt, endAt: startAt + (s.chance(0.02) ? DAY + SECOND : s.pick([HOUR, 6 * HOUR, DAY])) };
}

function newRide(s) {
  const group = s.maybe(0.5, s.someGroup());
  const me = group ? s.actorFor(group) : s.anyone();
  const favorite = s.maybe(0.2, s.pick([...me.favorites.keys()]));
  const words = { title: s.text('Ride'), description: s.maybe(0.5, s.text('Bring water')) };
  const draft = { ...words, ...schedule(s), origin: favorite ? { favorite } : s.place(), destination: s.place() };
  const limits = { maxRiders: s.maybe(0.3, 1 + s.below(3)), settings: s.maybe(0.25, { requireApproval: true }) };
  return [me, { ...draft, groupId: group?.id, ...limits }];
}

const rideChange = (s, ride) =>
  s.pick([
    s.pick([{ title: s.text('Coast run') }, { title: s.text('Night run') }, { description: s.text('Fuel first') }]),
    // An app's form sends back what it has not changed.
    { title: ride.title, origin: ride.origin, destination: s.flag() ? ride.destination : s.place() },
    { maxRiders: 1 + s.below(6) },
    { endAt: ride.endAt + s.pick([HOUR, SECOND, -SECOND, -MINUTE]) },
    schedule(s),
    { settings: { requireApproval: s.flag() } },
    s.pick([{ origin: s.place() }, { destination: s.place() }, { stops: [s.place(), s.place()].filter(s.flag) }]),
  ]);

export default {
  'get-permissions': {
    alsoFor: ANY_STATE,
    stage: { scene: rideWithRider, by: 'owner' },
    races: (w) => ({ admin: { rideId: w.runningRide }, rider: { groupId: w.club } }),
    simulation: [40, oneOf(byAnyone(), onRide(), onRide(), onGroup(), byInvitation)],
  },
  'create-ride': {
    stage: { scene: groupWithMember, by: 'owner' },
    grid: {
      account: (c) => [c.unpaid, [c.atLimits, 'OWNER_RIDE_CAP']],
      group: (c) => [
        c.frozen,
        c.outside,
        [!c.owner && !c.admin && !c.membersCanCreateRides, 'GROUP_FORBIDS_RIDES'],
        c.unpaid,
      ],
    },
    races: (w) => ({ owner: DRAFT, admin: { ...DRAFT, groupId: w.club } }),
    simulation: [45, newRide],
  },
  'get-ride': {
    stage: { scene: rideWithRider, by: 'owner' },
    grid: { ride: (c) => [c.frozenToOthers], despiteTakedown: (c) => c.owner },
    races: (w) => ({ rider: { rideId: w.nextRide } }),
    simulation: [12, onRide()],
  },
  'update-ride': {
    args: { title: 'Renamed' },
    stage: { scene: rideWithRider, by: 'owner', data: () => ({ stops: [PLACE] }) },
    grid: { ride: (c) => [c.frozen, c.managersOnly, [c.heir && c.exhausted, 'SUBSCRIPTION_REQUIRED'], c.over] },
    races: (w) => ({
      admin: { rideId: w.runningRide, endAt: inHours(1) },
      owner: { rideId: w.nextRide, maxRiders: 3 },
      'owner, putting off': { rideId: w.nextRide, startAt: inHours(3), endAt: inHours(4) },
      'owner, rerouting': { rideId: w.nextRide, origin: { ...PLACE, name: 'Toll gate' }, stops: [PLACE] },
      host: { rideId: w.vettedRide, settings: { requireApproval: false } },
    }),
    simulation: [18, onRide(rideChange)],
  },
  'delete-ride': {
    stage: { scene: rideWithRider, by: 'owner' },
    grid: { ride: (c) => [...c.ownerOnly, [c.started, 'RIDE_STARTED']], despiteTakedown: (c) => c.owner },
    races: (w) => ({ owner: { rideId: w.nextRide }, 'owner, on offer': { rideId: w.farRide } }),
    simulation: [4, onRide()],
  },
  'list-rides': {
    stage: { scene: rideWithRider, by: 'owner', data: () => ({ when: 'upcoming' }) },
    grid: { account: () => [], group: (c) => [c.frozen, c.outside] },
    races: (w) => ({ rider: {}, admin: { groupId: w.club }, 'rider, by time': { when: 'upcoming' } }),
    simulation: [10, oneOf(byAnyone(period), onGroup(period))],
  },
  rsvp: {
    args: { status: 'yes' },
    stage: { scene: rideWithRider, data: () => ({ status: 'no' }) },
    grid: { ride: (c) => [c.frozen, c.over] },
    races: (w) => ({
      expiring: { rideId: w.nextRide },
      former: { rideId: w.nextRide },
      admin: { rideId: w.farRide, status: 'no' },
      'admin, asking': { rideId: w.vettedRide },
    }),
    simulation: [90, oneOf(rsvp, byOutsider(rsvp), byOutsider(rsvp))],
  },
  'list-participants': {
    stage: { scene: rideWithRider, by: 'owner' },
    grid: { ride: (c) => [c.frozenToOthers, [c.guarded && !c.going, 'NOT_PARTICIPANT']] },
    races: (w) => ({ owner: { rideId: w.nextRide } }),
    simulation: [10, onRide()],
  },
  'set-ride-admin': {
    args: { admin: true },
    stage: { scene: (sandbox) => rideWithRider(sandbox, { paying: true }), by: 'owner' },
    grid: { ride: (c) => c.ownerOnly, data: ({ friend }) => ({ uid: friend.uid }) },
    races: (w) => ({ owner: { rideId: w.nextRide, uid: 'admin' } }),
    simulation: [18, onRide(promotion)],
  },
};
