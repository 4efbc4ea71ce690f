// What happened in the database of every snapshot since format 1's. opening.test.js expects what this does.
import { DENIED, readsJob } from '../../support/proxy.js';
import { DAY, HOUR, MINUTE, PLACE } from '../../support/sandbox.js';
import { cron, FAVORITE, setClock } from '../../support/stage.js';
import { person } from './snapshot.js';

let sandbox, omar, asha, lena, mira, finn;
const ids = {};

/** It leaves jobs undone, so no sweep may follow it. Gives the ids that tests need. */
export async function playStory(proxiedSandbox) {
  sandbox = proxiedSandbox;
  await setClock(sandbox, Date.UTC(2026, 0, 5, 6));
  omar = await sandbox.subscriber({ ...person('omar'), store: 'apple' });
  asha = await sandbox.subscriber({ ...person('asha'), store: 'revenuecat', days: 30 });
  lena = await sandbox.free(person('lena'));
  mira = await sandbox.free(person('mira'));
  finn = await sandbox.free(person('finn'));

  await spendEverySlot();
  await beginLapse();
  await leaveAnnouncementHalfDone();
  await cron(sandbox, 'freeze-sweep');
  await cron(sandbox, 'expiry-sweep');
  await runClub();
  await keepPersonalRecords();
  await ride();
  await sandbox.proxy.leavingJobs(queueJobs);
  return ids;
}

async function spendEverySlot() {
  for (const title of ['First', 'Second', 'Third', 'Fourth']) {
    const { id } = await omar.createRide({ title });
    for (const rider of [finn, lena]) await rider.rsvpAndStart(id);
  }
  await sandbox.advance(DAY);
}

/** Only an owner with no slot left has rides that freeze. */
async function beginLapse() {
  await lena.subscription('purchase');
  ids.frozenGroup = (await lena.createGroup({ name: 'Lapsed club' })).id;
  ids.lapsedRide = (await lena.createRide({ title: 'Lapsed ride', startsIn: 30 * DAY, lasts: 20 * HOUR })).id;
  await mira.call('join-group', { groupId: ids.frozenGroup });
  await asha.rsvp(ids.lapsedRide);
  await lena.subscription('expire');
}

/** A job has a cursor only after a full page. The riders of that page are then purged, to keep the file small. */
async function leaveAnnouncementHalfDone() {
  const stops = [{ ...PLACE, name: 'Tea stall', placeId: 'tea' }];
  const fields = { title: 'Coast tour', description: 'Two days', startsIn: 20 * DAY, maxRiders: 200, stops };
  const rideId = (ids.tour = (await omar.createRide(fields)).id);
  const crowd = [];
  while (crowd.length < 99) crowd.push(await sandbox.free());
  for (const rider of [...crowd, mira, asha]) await rider.rsvp(rideId);
  let steps = 0;
  await sandbox.proxy.during(
    (call) => (readsJob(call) && ++steps > 1 ? DENIED : undefined),
    () => omar.call('update-ride', { rideId, title: 'Konkan coast tour' }),
  );
  for (const rider of crowd) await rider.call('request-account-deletion');
  await sandbox.advance(7 * DAY);
  await cron(sandbox, 'deletion-sweep');
}

async function runClub() {
  const settings = { requireApproval: true, membersCanCreateRides: true };
  const groupId = (ids.club = (await omar.createGroup({ name: 'Dawn club', description: 'Sundays', settings })).id);
  for (const rider of [asha, mira, lena, finn]) await rider.call('join-group', { groupId });
  for (const { uid } of [asha, mira, lena]) await omar.call('decide-join-request', { groupId, uid, approve: true });
  await omar.call('set-group-admin', { groupId, uid: asha.uid, admin: true });
  await omar.call('set-ride-admin', { rideId: ids.tour, uid: asha.uid, admin: true });
  ids.clubOffer = (await omar.call('offer-transfer', { groupId, toUid: asha.uid })).offer.id;
  ids.tourOffer = (await omar.call('offer-transfer', { rideId: ids.tour, toUid: asha.uid })).offer.id;
}

async function keepPersonalRecords() {
  await asha.subscription('cancel', { store: 'revenuecat' });
  await asha.call('open-app');
  await mira.call('add-favorite', { place: FAVORITE, requestId: 'remembered' });
  await mira.call('search-users', { query: 'om' });
  await mira.call('send-buddy-request', { uid: omar.uid });
  await omar.call('accept-buddy-request', { uid: mira.uid });
  await mira.call('register-device', { token: 'phone-of-mira' });
  await sandbox.control('outage', { service: 'fcm', down: true });
  await finn.call('send-buddy-request', { uid: mira.uid });
  await (await sandbox.signIn('noor', { googleId: 'google-noor' })).call('create-account');
  const { uid } = await sandbox.free(person('bram'));
  await (await sandbox.operator()).call('set-account-status', { uid, status: 'banned', note: 'Spam' });
}

async function ride() {
  const rideId = (ids.liveRide = (await omar.createRide({ title: 'Breakfast run', groupId: ids.club })).id);
  for (const [rider, lat] of [
    [omar, 13.5],
    [mira, 13],
  ]) {
    const sessionId = (ids[`${rider.uid}Session`] = (await rider.rsvpAndStart(rideId)).session.id);
    await rider.call('sync-session', { sessionId, position: { lat, lng: 77.6 } });
    await rider.call('join-intercom', { sessionId });
  }
  await sandbox.advance(10 * MINUTE);
}

/** Each of these leaves jobs of a kind that a request would otherwise have done at once. */
async function queueJobs() {
  await omar.call('stop-ride', { sessionId: ids.omarSession });
  await omar.call('remove-member', { groupId: ids.club, uid: lena.uid });

  const dev = await sandbox.subscriber(person('dev'));
  const settings = { membersCanCreateRides: true };
  const groupId = (await dev.createGroup({ name: 'Closed club', type: 'private', settings })).id;
  const { inviteCode } = await dev.call('regenerate-invite-code', { groupId });
  await asha.call('join-group', { groupId, inviteCode });
  ids.detachedRide = (await asha.createRide({ title: 'Hill climb', groupId })).id;
  await dev.call('delete-group', { groupId });
  await dev.call('request-account-deletion');

  const ravi = await sandbox.subscriber({ ...person('ravi'), store: 'apple' });
  await ravi.rsvp(ids.tour, 'maybe');
  await omar.call('set-ride-admin', { rideId: ids.tour, uid: ravi.uid, admin: true });
  await ravi.subscription('hold', { store: 'apple' });
}
