// A little of everything that the functions store, with a caller for each way of standing to it.
import { ban, newClub } from '../../support/club.js';
import { DAY, HOUR, PLACE } from '../../support/sandbox.js';

const RIDERS = ['rider', 'leaver', 'removed', 'banned', 'deleting', 'slashed'];

/** Bars, waiting RSVPs, expelled seats, detachments, takedowns and blocks, by and of UIDs that are not plain ids. */
async function addSafetyStates(sandbox, { rider, member, leaver, removed, slashed }) {
  const operator = await sandbox.operator();
  const host = await sandbox.subscriber({ uid: 'host/é' });
  const [waiting, barred] = [await sandbox.free(), await sandbox.free({ uid: '__barred__' })];
  const everyone = [rider, member, leaver, removed, slashed, waiting, barred];
  for (const person of [leaver, removed]) await person.subscription('purchase');
  const groupIds = {};
  for (const name of ['kept', 'takenDown', 'deleted']) {
    const groupId = (groupIds[name] = (await host.createGroup()).id);
    for (const person of everyone) await person.call('join-group', { groupId });
  }
  await host.createGroup();
  const planRide = async (owner, groupId) => {
    const rideId = (await owner.createRide({ groupId })).id;
    for (const person of [rider, leaver, removed, barred]) await person.rsvp(rideId);
    for (const person of [leaver, removed]) await person.start(rideId);
    await owner.call('update-ride', { rideId, settings: { requireApproval: true } });
    for (const person of [waiting, slashed]) await person.rsvp(rideId);
    await owner.call('remove-participant', { rideId, uid: barred.uid });
    return rideId;
  };
  for (const groupId of [null, ...Object.values(groupIds)]) await planRide(host, groupId);

  const deputy = await sandbox.subscriber();
  await deputy.call('join-group', { groupId: groupIds.kept });
  await host.call('set-group-admin', { groupId: groupIds.kept, uid: deputy.uid, admin: true });
  const [early, late] = [await planRide(deputy, groupIds.kept), await planRide(deputy, groupIds.kept)];
  await operator.call('take-down', { rideId: await planRide(deputy, null), down: true });
  await host.call('detach-ride', { rideId: early });
  for (const groupId of Object.values(groupIds)) {
    await leaver.call('leave-group', { groupId });
    await host.call('remove-member', { groupId, uid: removed.uid });
  }
  await host.call('detach-ride', { rideId: late });
  await host.call('remove-member', { groupId: groupIds.kept, uid: barred.uid, bar: true });
  await operator.call('take-down', { groupId: groupIds.takenDown, down: true });
  await host.call('delete-group', { groupId: groupIds.deleted });
  for (const { uid } of [rider, member, slashed]) await host.call('block-user', { uid });
  await rider.call('report', { uid: host.uid, reason: 'spam' });
  return { host, waiting, barred };
}

/** Gives the callers by name, and the invite codes. It ends at the real time, 8 days after its lapse. */
export async function buildWorld({ sandbox, rewind }) {
  await rewind(8 * DAY);
  const settings = { membersCanCreateRides: true };
  const clubs = {};
  for (const name of ['public', 'private', 'frozen', 'deleted']) {
    clubs[name] = await newClub(sandbox, { type: name === 'private' ? name : 'public', settings });
  }
  const people = { owner: await sandbox.subscriber(), lapsedOwner: clubs.frozen.owner };
  await sandbox.exhausted({ googleId: 'spent' });
  people.lapsedHost = await sandbox.subscriber({ googleId: 'spent' });
  for (const name of ['rider', 'member', 'leaver', 'removed', 'banned', 'deleting'])
    people[name] = await sandbox.free();
  people.slashed = await sandbox.free({ uid: 'a/b' });
  for (const club of Object.values(clubs)) {
    for (const person of Object.values(people)) await club.admit(person);
  }

  const rides = {};
  const later = { startsIn: 8 * DAY + HOUR };
  rides.standalone = (await people.owner.createRide(later)).id;
  rides.frozen = (await people.lapsedHost.createRide(later)).id;
  rides.overBeforeTheFreeze = (await people.lapsedHost.createRide()).id;
  rides.inFrozenGroup = (await people.lapsedOwner.createRide({ ...later, groupId: clubs.frozen.groupId })).id;
  for (const name of ['public', 'private', 'deleted']) {
    rides[`in ${name} group`] = (await people.owner.createRide({ ...later, groupId: clubs[name].groupId })).id;
  }
  for (const rideId of Object.values(rides)) {
    for (const name of RIDERS) await people[name].rsvp(rideId);
    await people.member.rsvp(rideId, 'no');
  }
  for (const lapsing of [people.lapsedOwner, people.lapsedHost]) await lapsing.subscription('expire');
  await rewind(0);
  Object.assign(people, await addSafetyStates(sandbox, people));

  for (const name of RIDERS) {
    const { session } = await people[name].start(rides['in private group']);
    await people[name].call('sync-session', { sessionId: session.id, position: { lat: 13, lng: 77 } });
  }
  for (const club of [clubs.public, clubs.private]) {
    await people.leaver.call('leave-group', { groupId: club.groupId });
    await club.manage('remove-member', { uid: people.removed.uid });
  }
  await people.owner.call('leave-group', { groupId: clubs.public.groupId });
  await clubs.private.manage('update-group', { settings: { requireApproval: true } });
  people.applicant = await sandbox.free();
  await clubs.private.join(people.applicant);
  await clubs.deleted.manage('delete-group');

  const { rider, owner } = people;
  await rider.call('add-favorite', { place: { ...PLACE, placeId: 'flyover' }, requestId: 'once' });
  await rider.call('register-device', { token: 'phone' });
  await rider.call('search-users', { query: 'test' });
  for (const { uid } of [people.banned, people.deleting, people.slashed])
    await rider.call('send-buddy-request', { uid });
  await owner.call('offer-transfer', { rideId: rides.standalone, toUid: rider.uid });
  await ban(sandbox, people.banned);
  await people.deleting.call('request-account-deletion');
  people.onboarding = await sandbox.signIn();
  await people.onboarding.call('create-account');
  people.operatorWithNoAccount = await sandbox.operator();
  return { people, inviteCodes: Object.values(clubs).map((club) => club.inviteCode) };
}
