// Removing riders, and RSVPs that wait for approval.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertTold, lapse } from '../../support/billing.js';
import { START, rideOf, several } from '../../support/calls.js';
import { ids, uids } from '../../support/club.js';
import { APPROVAL, newRide, sendPosition } from '../../support/safety.js';
import { assertAbsent } from './absence.js';
import { DAY, HOUR, MINUTE, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();

test('a stranger who is removed on the road loses the map, the place and the ride, and not the spent slot', async () => {
  const { owner, rideId, about } = await newRide(sandbox, { maxRiders: 1 });
  const [stranger, next] = await several(2, () => sandbox.free());
  const { session } = await stranger.rsvpAndStart(rideId);
  await sendPosition(stranger, session);
  const own = (await owner.start(rideId)).session;
  assert.deepEqual(uids((await sendPosition(owner, own)).riders), [stranger.uid]);
  await owner.call('remove-participant', about(stranger));

  const last = await sendPosition(stranger, session);
  assert.deepEqual([last.session.active, last.session.endReason, last.riders], [false, 'removed', []]);
  assert.deepEqual((await sendPosition(owner, own)).riders, []);
  await stranger.refused('join-intercom', { sessionId: session.id }, 'SESSION_ENDED');
  await assertAbsent(stranger, { rideId });
  assert.deepEqual(await stranger.list('list-rides'), []);
  await assertTold(stranger, 'participant_removed', [rideId]);
  assert.equal((await stranger.account()).quota.used, 1);
  assert.equal((await next.rsvp(rideId)).ride.myRsvp, 'yes');
});

test('a ride stays started when its only starter is removed, and a readmitted rider pays no second slot', async () => {
  const { owner, rideId, about } = await newRide(sandbox);
  const rider = await sandbox.free();
  await rider.rsvpAndStart(rideId);
  await owner.call('remove-participant', about(rider));
  await owner.refused('delete-ride', { rideId }, 'RIDE_STARTED');
  await owner.call('readmit', about(rider));
  await rider.refused('start-ride', { rideId, ...START }, 'NOT_PARTICIPANT');
  assert.equal((await rider.rsvpAndStart(rideId)).quota.used, 1);
});

test('an admin removes plain riders only, and only the owner readmits', async () => {
  const { owner, rideId, about, admin: newAdmin } = await newRide(sandbox);
  const [admin, peer, rider] = [await newAdmin(), await newAdmin(), await sandbox.free()];
  await rider.rsvp(rideId, 'maybe');
  await rider.refused('remove-participant', about(peer), 'NOT_ADMIN');
  for (const person of [peer, owner]) await admin.refused('remove-participant', about(person), 'NOT_OWNER');
  await admin.call('remove-participant', about(rider));
  await owner.call('remove-participant', about(peer));
  await admin.refused('readmit', about(rider), 'NOT_OWNER');
  assert.deepEqual(uids(await admin.list('list-barred', { rideId })), uids([rider, peer]));
  await owner.call('readmit', about(peer));
  assert.deepEqual(uids(await owner.list('list-barred', { rideId })), [rider.uid]);
  await peer.rsvp(rideId);
  await peer.refused('update-ride', { rideId, title: 'Mine' }, 'NOT_ADMIN');
});

test('answering no first, or never answering, avoids no bar, until the second that the ride completes', async () => {
  const { owner, rideId, about } = await newRide(sandbox, { lasts: HOUR });
  const [dodger, lurker, late] = await several(3, () => sandbox.free());
  for (const status of ['yes', 'no']) await dodger.rsvp(rideId, status);
  await sandbox.advance(2 * HOUR - 1);
  for (const rider of [dodger, lurker]) {
    await owner.call('remove-participant', about(rider));
    await rider.refused('get-ride', { rideId }, 'NOT_FOUND');
  }
  await sandbox.advance(1);
  await owner.refused('remove-participant', about(late), 'RIDE_COMPLETED');
});

test('on a frozen ride a free owner removes a rider, and a rider reports it and answers no', async () => {
  const owner = await sandbox.exhausted();
  await owner.subscription('purchase');
  const rideId = (await owner.createRide({ startsIn: 20 * DAY })).id;
  const [pest, rider] = await several(2, () => sandbox.free());
  for (const person of [pest, rider]) await person.rsvp(rideId);
  await (await lapse(owner)).at(7 * DAY);
  await rider.refused('rsvp', { rideId, status: 'maybe' }, 'FROZEN');
  await owner.call('remove-participant', { rideId, uid: pest.uid });
  await pest.refused('get-ride', { rideId }, 'NOT_FOUND');
  await rider.call('report', { rideId, reason: 'other' });
  await rider.rsvp(rideId, 'no');
  assert.deepEqual(uids(await owner.list('list-participants', { rideId })), [owner.uid]);
});

test('a removed rider who keeps reconnecting is put off the intercom each time, until they stay out', async () => {
  const { owner, rideId, about } = await newRide(sandbox);
  const rider = await sandbox.free();
  const { room } = await rider.call('join-intercom', { sessionId: (await rider.rsvpAndStart(rideId)).session.id });
  const line = async (connected) =>
    (await sandbox.control('intercom', { room, identity: rider.uid, connected })).connected;
  const wait = (minutes) => sandbox.advance(minutes * MINUTE).then(() => sandbox.sweep());
  await line(true);
  await owner.call('remove-participant', about(rider));
  assert.equal(await line(), false);
  for (const quietMinutes of [1, 1, 1, 8, 8, 1]) {
    await wait(quietMinutes);
    await line(true);
    await wait(1);
    assert.equal(await line(), false);
  }
  const attempts = async () => (await sandbox.control('calls')).intercomRemovals.length;
  await wait(30);
  const made = await attempts();
  await wait(30);
  assert.equal(await attempts(), made);
});

test('a pending RSVP holds a place and gives nothing else', async () => {
  const { owner, rideId, about } = await newRide(sandbox, { maxRiders: 1, ...APPROVAL });
  const [asker, late] = [await sandbox.subscriber(), await sandbox.free()];
  for (const status of ['maybe', 'yes']) assert.equal((await asker.rsvp(rideId, status)).ride.myRsvp, 'pending');
  await late.refused('rsvp', { rideId, status: 'yes' }, 'RIDE_FULL');
  await asker.refused('start-ride', { rideId, ...START, confirmYes: true }, 'NOT_PARTICIPANT');
  for (const rider of [asker, late]) await rider.refused('list-participants', { rideId }, 'NOT_PARTICIPANT');
  await asker.refused('decide-rsvp', about(asker, { approve: true }), 'NOT_ADMIN');
  await owner.refused('set-ride-admin', about(asker, { admin: true }), 'RECIPIENT_NOT_ELIGIBLE');
  await owner.refused('offer-transfer', { rideId, toUid: asker.uid }, 'RECIPIENT_NOT_ELIGIBLE');
  assert.deepEqual(uids(await owner.list('list-participants', { rideId })), [owner.uid]);
  await assertTold(owner, 'rsvp_requested', [rideId]);
  await asker.rsvp(rideId, 'no');
  assert.equal((await late.rsvp(rideId)).ride.myRsvp, 'pending');
});

test('approval gives the answer that was asked for, and it can then change freely', async () => {
  const { rideId, about, admin: newAdmin } = await newRide(sandbox, APPROVAL);
  const [admin, asker] = [await newAdmin(), await sandbox.free()];
  await asker.rsvp(rideId, 'maybe');
  assert.deepEqual(uids(await admin.list('list-rsvp-requests', { rideId })), [asker.uid]);
  await admin.call('decide-rsvp', about(asker, { approve: true }));
  assert.equal((await rideOf(asker, rideId)).myRsvp, 'maybe');
  await assertTold(asker, 'rsvp_approved', [rideId]);
  for (const status of ['yes', 'maybe']) assert.equal((await asker.rsvp(rideId, status)).ride.myRsvp, status);
  assert.equal((await asker.list('list-participants', { rideId })).length, 3);
});

test('rejection bars and frees the place, and a readmitted rider waits again', async () => {
  const { owner, rideId, about } = await newRide(sandbox, { maxRiders: 1, ...APPROVAL });
  const asker = await sandbox.free();
  await asker.rsvp(rideId);
  assert.deepEqual(ids(await asker.list('list-rides')), [rideId]);
  await owner.call('decide-rsvp', about(asker, { approve: false }));
  await assertAbsent(asker, { rideId });
  assert.deepEqual(await asker.list('list-rides'), []);
  await owner.call('readmit', about(asker));
  assert.equal((await asker.rsvp(rideId)).ride.myRsvp, 'pending');
});

test('approval is off by default, spares those already going, and lets everyone in when switched off', async () => {
  const { owner, rideId } = await newRide(sandbox);
  const [early, sure, unsure] = await several(3, () => sandbox.free());
  assert.deepEqual((await early.rsvp(rideId, 'maybe')).ride.settings, { requireApproval: false });
  await owner.call('update-ride', { rideId, ...APPROVAL });
  await Promise.all([early.rsvp(rideId), sure.rsvp(rideId), unsure.rsvp(rideId, 'maybe')]);
  const answers = () => Promise.all([early, sure, unsure].map(async (rider) => (await rideOf(rider, rideId)).myRsvp));
  assert.deepEqual(await answers(), ['yes', 'pending', 'pending']);
  await owner.call('update-ride', { rideId, settings: { requireApproval: false } });
  assert.deepEqual(await answers(), ['yes', 'yes', 'maybe']);
  assert.deepEqual(await owner.list('list-rsvp-requests', { rideId }), []);
});
