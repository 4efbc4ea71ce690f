// The ride, navigation and intercom tables: one test for each cell.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  assertFields,
  handOver,
  hostedRide,
  offer,
  participant,
  promote,
  refuses,
  rideOf,
  sync,
} from '../../support/calls.js';
import { useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const ROLES = ['subscriber', 'free_premium', 'free_essential'];
const [ALLOW, UPSELL, UNPAID, INELIGIBLE] = ['allow', 'upsell', 'SUBSCRIPTION_REQUIRED', 'RECIPIENT_NOT_ELIGIBLE'];
const everyone = (outcome) => [outcome, outcome, outcome];

/** A rider who does `whileSubscribed`, if that is given, and then has the role. */
async function riderWithRole(role, whileSubscribed) {
  const rider = await (role === 'free_essential' ? sandbox.exhausted() : sandbox.free());
  if (role === 'subscriber' || whileSubscribed) await rider.subscription('purchase');
  const scene = await whileSubscribed?.(rider);
  if (role !== 'subscriber' && whileSubscribed) await rider.subscription('expire');
  assert.equal((await rider.account()).role, role);
  return { rider, ...scene };
}

async function outsider(role) {
  return { ...(await riderWithRole(role)), ...(await hostedRide(sandbox)) };
}

async function guest(role) {
  const scene = await outsider(role);
  await scene.rider.rsvp(scene.rideId);
  return scene;
}

const joined = (step) => (role) =>
  riderWithRole(role, async (rider) => {
    const scene = await hostedRide(sandbox, [rider]);
    return { ...scene, ...(await step(scene.owner, scene.rideId, rider)) };
  });
const admin = joined(promote);
const heir = joined(handOver);
const recipient = joined(async (...parties) => ({ offerId: (await offer(...parties)).id }));

function creator(role) {
  return riderWithRole(role, async (owner) => {
    const [{ id: rideId }, other] = [await owner.createRide(), await sandbox.free()];
    await other.rsvp(rideId);
    return { owner, rideId, other };
  });
}

async function creatorOfStartedRide(role) {
  const scene = await creator(role);
  await scene.other.start(scene.rideId);
  return scene;
}

// An action gives who calls what, and a check of what an allowed call must have done.
const create = async ({ rider }) => [
  rider,
  'create-ride',
  await rider.rideDraft(),
  ({ ride }) => assertFields(ride, { ownerUid: rider.uid, myRsvp: 'yes', status: 'upcoming' }),
];
const read = ({ rider, rideId, ride }) => [
  rider,
  'get-ride',
  { rideId },
  (result) => assert.deepEqual(result.ride, { ...ride, myRsvp: null, myRole: null }),
];
const answer =
  (status) =>
  ({ rider, rideId, owner }) => [
    rider,
    'rsvp',
    { rideId, status },
    async () => assertFields(await participant(owner, rideId, rider), { rsvp: status, role: 'participant' }),
  ];
const update = ({ rider, rideId }) => [
  rider,
  'update-ride',
  { rideId, title: 'Renamed' },
  async () => assert.equal((await rideOf(rider, rideId)).title, 'Renamed'),
];
const remove = ({ rider, rideId }) => [
  rider,
  'delete-ride',
  { rideId },
  () => refuses(rider, 'get-ride', { rideId }, 'NOT_FOUND'),
];
const offering = (from, rideId, to) => [
  from,
  'offer-transfer',
  { rideId, toUid: to.uid },
  ({ offer }) => assertFields(offer, { rideId, fromUid: from.uid, toUid: to.uid, status: 'open' }),
];
const give = ({ rider, rideId, owner, other = owner }) => offering(rider, rideId, other);
const beOffered = ({ rider, rideId, owner }) => offering(owner, rideId, rider);
const accept = ({ rider, rideId, offerId }) => [
  rider,
  'accept-transfer',
  { offerId },
  async () => assert.equal((await rideOf(rider, rideId)).ownerUid, rider.uid),
];
const bePromoted = ({ rider, rideId, owner }) => [
  owner,
  'set-ride-admin',
  { rideId, uid: rider.uid, admin: true },
  async () => assert.equal((await participant(owner, rideId, rider)).role, 'admin'),
];

const RIDE_TABLE = [
  ['creating a ride', outsider, create, [ALLOW, UPSELL, UPSELL]],
  ['creating a ride, having once subscribed', creator, create, [ALLOW, UPSELL, UPSELL]],
  ['answering yes', outsider, answer('yes'), everyone(ALLOW)],
  ['answering maybe', outsider, answer('maybe'), everyone(ALLOW)],
  ['reading a ride by its id', outsider, read, everyone(ALLOW)],
  ['updating as its creator', creator, update, everyone(ALLOW)],
  ['updating a ride received by transfer', heir, update, [ALLOW, ALLOW, UNPAID]],
  ['updating after being made admin', admin, update, [ALLOW, 'NOT_ADMIN', 'NOT_ADMIN']],
  ['updating as a participant', guest, update, everyone('NOT_ADMIN')],
  ['deleting as its creator', creator, remove, everyone(ALLOW)],
  ['deleting a ride received by transfer', heir, remove, everyone(ALLOW)],
  ['deleting a started ride', creatorOfStartedRide, remove, everyone('RIDE_STARTED')],
  ['deleting after being made admin', admin, remove, everyone('NOT_OWNER')],
  ['deleting as a participant', guest, remove, everyone('NOT_OWNER')],
  ['offering an owned ride', creator, give, everyone(ALLOW)],
  ['offering a started ride', creatorOfStartedRide, give, everyone('RIDE_STARTED')],
  ['offering a ride after being made admin', admin, give, everyone('NOT_OWNER')],
  ['being offered a ride as a participant', guest, beOffered, [ALLOW, ALLOW, INELIGIBLE]],
  ['being offered a ride with no RSVP', outsider, beOffered, everyone(INELIGIBLE)],
  ['accepting a ride', recipient, accept, [ALLOW, ALLOW, UPSELL]],
  ['becoming admin as a participant', guest, bePromoted, [ALLOW, INELIGIBLE, INELIGIBLE]],
  ['becoming admin with no RSVP', outsider, bePromoted, everyone(INELIGIBLE)],
];

async function visibleState({ rider, rideId }) {
  const lists = [rider.list('list-participants', { rideId }), rider.list('list-transfers'), rider.list('list-rides')];
  return Promise.all([rider.account(), rideOf(rider, rideId), ...lists]);
}

for (const [row, arrange, action, outcomes] of RIDE_TABLE) {
  ROLES.forEach((role, column) => {
    const outcome = outcomes[column];
    test(`${role}, ${row}: ${outcome}`, async () => {
      const scene = await arrange(role);
      const [caller, name, data, checkDone] = await action(scene);
      if (outcome === ALLOW) return checkDone(await caller.call(name, data));
      const before = await visibleState(scene);
      await refuses(caller, name, data, outcome === UPSELL ? UNPAID : outcome, { upsell: outcome === UPSELL });
      assert.deepEqual(await visibleState(scene), before);
    });
  });
}

const PREMIUM = { tier: 'premium', sharingForced: false };
const SHARING = { ...PREMIUM, sharingLocation: true, features: { traffic: true, seeRiders: true, intercom: true } };
const PRIVATE = { ...PREMIUM, sharingLocation: false, features: { traffic: true, seeRiders: false, intercom: true } };
const ESSENTIAL = {
  tier: 'essential',
  sharingForced: true,
  sharingLocation: true,
  features: { traffic: false, seeRiders: false, intercom: false },
};
const NAVIGATION_TABLE = {
  subscriber: { on: SHARING, off: PRIVATE, quotaConsumed: false, quota: { used: 0, remaining: 4 } },
  free_premium: { on: SHARING, off: PRIVATE, quotaConsumed: true, quota: { used: 1, remaining: 3 } },
  free_essential: { on: ESSENTIAL, off: ESSENTIAL, quotaConsumed: false, quota: { used: 4, remaining: 0 } },
};

for (const [role, { on, off, quota, quotaConsumed }] of Object.entries(NAVIGATION_TABLE)) {
  for (const [shareLocation, expected] of [
    [true, on],
    [false, off],
  ]) {
    test(`${role}, sharing ${shareLocation ? 'on' : 'off'}: tier, quota, map and intercom at Start`, async () => {
      const { rider, owner, rideId } = await guest(role);
      await rider.call('update-profile', { shareLocation });
      const { session, ...charge } = await rider.start(rideId);
      assertFields(session, { ...expected, rideId, deviceId: 'phone', active: true, endReason: null });
      assertFields(charge, { quota, quotaConsumed });
      assertFields(await rider.account(), { quota, shareLocation, session });

      const position = { lat: 13, lng: 77 };
      const { session: ownerSession } = await owner.start(rideId);
      await sync(owner, ownerSession, { position });
      const uids = ({ riders }) => riders.map(({ uid }) => uid);
      assert.deepEqual(uids(await sync(rider, session, { position })), expected.features.seeRiders ? [owner.uid] : []);
      assert.deepEqual(uids(await sync(owner, ownerSession)), expected.sharingLocation ? [rider.uid] : []);

      const data = { sessionId: session.id };
      if (expected.features.intercom) assert.ok((await rider.call('join-intercom', data)).token);
      else await refuses(rider, 'join-intercom', data, 'PREMIUM_ONLY');
    });
  }
}
