import assert from 'node:assert/strict';
import { test } from 'node:test';

import { PLACE } from '../../support/sandbox.js';
import { callables } from './catalogue.js';
import { documentsIn } from '../../support/database.js';
import * as stage from '../../support/stage.js';
import { faultBench } from './trials.js';

const { FAVORITE } = stage;
const failEachCall = faultBench();

const alone = async (sandbox) => ({ rider: await sandbox.free() });
const paying = async (sandbox) => ({ rider: await sandbox.subscriber({ days: 20 }) });
const signedIn = async (sandbox) => ({ rider: await sandbox.signIn(undefined, { googleId: 'g-1' }) });
const asking = (sandbox) => stage.groupWithMember(sandbox, { requireApproval: true });

/** A free rider who has made this call. */
const having = (name, data) => async (sandbox) => {
  const rider = await sandbox.free();
  await rider.call(name, data);
  return { rider };
};

async function withStaleFavorite(sandbox) {
  const rider = await sandbox.subscriber();
  const placeId = `closed-${rider.uid}`;
  for (const place of [FAVORITE, { ...PLACE, placeId }]) await rider.call('add-favorite', { place });
  await sandbox.control('place', { placeId, valid: false });
  return { rider, placeId };
}

/** Each is [function, arrangement, what gives [caller, arguments, options] from the arrangement]. */
const SCENARIOS = [
  ['create-account', signedIn, ({ rider }) => [rider]],
  [
    'complete-onboarding',
    signedIn,
    async ({ rider }) => (await rider.call('create-account'), [rider, { name: 'Asha' }]),
  ],
  ['open-app', paying, async ({ rider }) => (await rider.subscription('cancel'), [rider])],
  ['update-profile', alone, ({ rider }) => [rider, { name: 'Asha', shareLocation: false }]],
  ['request-account-deletion', stage.riding, ({ rider }) => [rider]],
  ['cancel-account-deletion', having('request-account-deletion'), ({ rider }) => [rider]],
  [
    'set-account-status',
    stage.rideOnOffer,
    async ({ rider }) => [await rider.sandbox.operator(), { uid: rider.uid, status: 'banned', note: 'Spam' }],
  ],
  ['inspect-account', paying, async ({ rider }) => [await rider.sandbox.operator(), { uid: rider.uid }]],
  ['register-device', alone, ({ rider }) => [rider, { token: 'phone' }]],
  ['unregister-device', having('register-device', { token: 'phone' }), ({ rider }) => [rider, { token: 'phone' }]],
  [
    'mark-notifications-read',
    stage.buddyRequest,
    async ({ recipient }) => [recipient, { ids: (await recipient.notices()).map((notice) => notice.id) }],
  ],
  [
    'register-purchase',
    alone,
    async ({ rider }) => {
      const { token } = await rider.subscription('purchase', { store: 'apple', deliver: false });
      return [rider, { store: 'apple', token }];
    },
  ],

  ['create-ride', stage.groupWithMember, async ({ owner, groupId }) => [owner, await owner.rideDraft({ groupId })]],
  ['update-ride', stage.rideWithRider, ({ owner, rideId }) => [owner, { rideId, title: 'Nandi Hills' }]],
  ['delete-ride', stage.rideWithRider, ({ owner, rideId }) => [owner, { rideId }]],
  ['rsvp', stage.rideWithRider, ({ rider, rideId }) => [rider, { rideId, status: 'no' }]],
  [
    'set-ride-admin',
    (sandbox) => stage.rideWithRider(sandbox, { paying: true }),
    ({ owner, rider, rideId }) => [owner, { rideId, uid: rider.uid, admin: true }],
  ],
  ['start-ride', stage.rideWithRider, ({ rider, rideId }) => [rider, { rideId, deviceId: 'a', preciseLocation: true }]],
  ['sync-session', stage.riding, ({ rider, sessionId }) => [rider, { sessionId, position: { lat: 13.1, lng: 77.6 } }]],
  ['stop-ride', stage.riding, ({ rider, sessionId }) => [rider, { sessionId }]],
  [
    'join-intercom',
    (sandbox) => stage.riding(sandbox, { intercom: false }),
    // The token is signed afresh each time, by the real clock.
    ({ rider, sessionId }) => [rider, { sessionId }, { excuse: ({ answer }) => delete answer.token }],
  ],

  [
    'offer-transfer',
    (sandbox) => stage.groupWithMember(sandbox, { admin: true }),
    ({ owner, member, groupId }) => [owner, { groupId, toUid: member.uid }],
  ],
  ['accept-transfer', stage.rideOnOffer, ({ rider, offerId }) => [rider, { offerId }]],
  ['decline-transfer', stage.rideOnOffer, ({ rider, offerId }) => [rider, { offerId }]],
  ['cancel-transfer', stage.rideOnOffer, ({ owner, offerId }) => [owner, { offerId }]],

  ['create-group', paying, ({ rider }) => [rider, { name: 'Dawn riders', type: 'private', baseLocation: PLACE }]],
  ['update-group', stage.groupWithMember, ({ owner, groupId }) => [owner, { groupId, name: 'Dusk riders' }]],
  ['delete-group', stage.groupWithRide, ({ owner, groupId }) => [owner, { groupId }]],
  ['regenerate-invite-code', stage.groupWithMember, ({ owner, groupId }) => [owner, { groupId }]],
  ['join-group', asking, async ({ owner, groupId }) => [await owner.sandbox.free(), { groupId }]],
  ['cancel-join-request', asking, ({ member, groupId }) => [member, { groupId }]],
  ['decide-join-request', asking, ({ owner, member, groupId }) => [owner, { groupId, uid: member.uid, approve: true }]],
  ['leave-group', stage.groupWithRide, ({ member, groupId }) => [member, { groupId }]],
  ['remove-member', stage.groupWithRide, ({ owner, member, groupId }) => [owner, { groupId, uid: member.uid }]],
  [
    'set-group-admin',
    stage.groupWithMember,
    ({ owner, member, groupId }) => [owner, { groupId, uid: member.uid, admin: true }],
  ],

  ['send-buddy-request', alone, async ({ rider }) => [await rider.sandbox.free(), { uid: rider.uid }]],
  ['accept-buddy-request', stage.buddyRequest, ({ sender, recipient }) => [recipient, { uid: sender.uid }]],
  ['decline-buddy-request', stage.buddyRequest, ({ sender, recipient }) => [recipient, { uid: sender.uid }]],
  ['cancel-buddy-request', stage.buddyRequest, ({ sender, recipient }) => [sender, { uid: recipient.uid }]],
  [
    'remove-buddy',
    stage.buddyRequest,
    async ({ sender, recipient }) => {
      await recipient.call('accept-buddy-request', { uid: sender.uid });
      return [sender, { uid: recipient.uid }];
    },
  ],
  [
    'search-users',
    stage.buddyRequest,
    // The limit is on calls, so a search whose reply was lost counts as well as its retry.
    ({ sender }) => {
      const excuse = (database) => documentsIn(database, 'limits').forEach((log) => log.times.splice(1, 1));
      return [sender, { query: 'test' }, { excuse }];
    },
  ],

  ['remove-participant', stage.riding, ({ owner, rider, rideId }) => [owner, { rideId, uid: rider.uid }]],
  [
    'readmit',
    stage.rideWithRider,
    async ({ owner, rider, rideId }) => {
      await owner.call('remove-participant', { rideId, uid: rider.uid });
      return [owner, { rideId, uid: rider.uid }];
    },
  ],
  ['decide-rsvp', stage.waitingRider, ({ owner, rider, rideId }) => [owner, { rideId, uid: rider.uid, approve: true }]],
  ['detach-ride', stage.groupWithRide, ({ owner, rideId }) => [owner, { rideId }]],
  ['block-user', stage.buddyRequest, ({ sender, recipient }) => [recipient, { uid: sender.uid }]],
  ['unblock-user', stage.blocking, ({ rider, other }) => [rider, { uid: other.uid }]],
  ['report', stage.strangers, ({ rider, other }) => [rider, { uid: other.uid, reason: 'spam' }]],
  ['resolve-report', stage.reported, ({ operator, reportId }) => [operator, { reportId, ban: true }]],
  [
    'take-down',
    paying,
    async ({ rider }) => [await rider.sandbox.operator(), { rideId: (await rider.createRide()).id, down: true }],
  ],
  [
    'reassign-group',
    stage.groupWithMember,
    async ({ owner, member, groupId }) => {
      const operator = await owner.sandbox.operator();
      await operator.call('set-account-status', { uid: owner.uid, status: 'banned' });
      return [operator, { groupId, toUid: member.uid }];
    },
  ],

  ['add-favorite', alone, ({ rider }) => [rider, { place: FAVORITE }]],
  ['remove-favorite', having('add-favorite', { place: FAVORITE }), ({ rider }) => [rider, { placeId: 'hebbal' }]],
  ['list-favorites', withStaleFavorite, ({ rider }) => [rider, { forPicker: true }]],
  [
    'create-ride',
    withStaleFavorite,
    async ({ rider, placeId }) => {
      return [rider, await rider.rideDraft({ origin: { favorite: placeId } }), { refusal: 'STALE_FAVORITE' }];
    },
  ],
];

test('every function that takes a requestId has a fault scenario', () => {
  const writers = callables().filter((callable) => callable.takesRequestId);
  assert.ok(writers.length > 0);
  assert.deepEqual(
    writers.filter((writer) => !SCENARIOS.some(([name]) => name === writer.name)),
    [],
  );
});

test('the comparison catches a retry that acts twice', async (context) => {
  const retryingWithNoRequestId = async (sandbox) => {
    const owner = await sandbox.subscriber();
    const draft = await owner.rideDraft();
    return { send: async () => ({ failed: (await owner.attempt('create-ride', draft)).status !== 200 }) };
  };
  await assert.rejects(failEachCall(context, retryingWithNoRequestId), /Commit.*lost after it lands/);
});

for (const [name, arrange, choose] of SCENARIOS) {
  const subject = arrange === withStaleFavorite ? `${name}, marking a stale favorite,` : name;
  test(`${subject} ends as a clean run does, whichever Firestore call is lost`, (context) =>
    failEachCall(context, async (sandbox) => {
      const [caller, data, { refusal, excuse } = {}] = await choose(await arrange(sandbox));
      const send = async () => {
        const answer = await caller.attempt(name, { ...data, requestId: 'the-same-each-time' });
        if (answer.status >= 500) stage.assertTryAgain(answer, name);
        else assert.equal(answer.reason, refusal, JSON.stringify(answer));
        return { failed: answer.status >= 500, answer: answer.result };
      };
      return { send, excuse };
    }));
}

test('create-account makes a subscriber of someone who already pays, whichever Firestore call is lost', (context) =>
  failEachCall(context, async (sandbox) => {
    const { rider } = await signedIn(sandbox);
    await rider.subscription('purchase', { store: 'revenuecat', deliver: false });
    return {
      send: async () => ({ failed: (await rider.attempt('create-account')).status !== 200 }),
      absorbs: (name) => name.startsWith('BatchGetDocuments(claims'),
      check: async () => assert.equal((await rider.account()).role, 'subscriber'),
    };
  }));

test('inspect-account applies a purchase that it finds once, whichever Firestore call is lost', (context) =>
  failEachCall(context, async (sandbox) => {
    const [rider, operator] = [await sandbox.free(), await sandbox.operator()];
    await rider.subscription('purchase', { store: 'revenuecat', deliver: false });
    const data = { uid: rider.uid, refresh: true, requestId: 'the-same-each-time' };
    const send = async () => {
      const answer = await operator.attempt('inspect-account', data);
      if (answer.status !== 200) stage.assertTryAgain(answer, 'inspect-account');
      return { failed: answer.status !== 200, answer: answer.result };
    };
    return { send, check: async () => assert.equal((await rider.account()).role, 'subscriber') };
  }));
