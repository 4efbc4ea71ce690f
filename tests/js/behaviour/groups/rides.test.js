import assert from 'node:assert/strict';
import { test } from 'node:test';
import { several, tally } from '../../support/calls.js';
import { ids, newClub, uids } from '../../support/club.js';
import { DAY, HOUR, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const openClub = () => newClub(sandbox, { settings: { membersCanCreateRides: true } });
const rideFor = async (rider, rideId) => (await rider.call('get-ride', { rideId })).ride;

test('nine members creating rides at once leave 4', async () => {
  const { groupId, member, owner } = await openClub();
  const members = await several(9, () => member('subscriber'));
  const draft = await owner.rideDraft({ groupId });
  const answers = await Promise.all(members.map((rider) => rider.attempt('create-ride', draft)));
  assert.deepEqual(tally(answers), { ok: 4, GROUP_RIDE_CAP: 5 });
  const created = answers.flatMap(({ result }) => result?.ride ?? []);
  assert.deepEqual(ids(await owner.list('list-rides', { groupId })), ids(created));
});

test("the owner's cap counts group and standalone rides together, and is checked before the group's", async () => {
  const { groupId, member, owner } = await openClub();
  const rider = await member('subscriber');
  for (const home of [groupId, groupId, null, null]) await rider.createRide({ groupId: home });
  const draft = await rider.rideDraft({ groupId });
  await rider.refused('create-ride', draft, 'OWNER_RIDE_CAP');
  await several(2, () => owner.createRide({ groupId }));
  await rider.refused('create-ride', draft, 'OWNER_RIDE_CAP');
  await owner.refused('create-ride', draft, 'GROUP_RIDE_CAP');
  assert.equal((await owner.call('get-permissions', { groupId })).actions['create-ride'].reason, 'GROUP_RIDE_CAP');
  await (await member('free')).refused('create-ride', draft, 'SUBSCRIPTION_REQUIRED', { upsell: true });
});

test("a ride frees its place in the group's cap when deleted, or at the second it ends", async () => {
  const { groupId, member, owner } = await openClub();
  const rider = await member('subscriber');
  const [short, doomed] = [await owner.createRide({ groupId, lasts: HOUR }), await owner.createRide({ groupId })];
  await several(2, () => owner.createRide({ groupId }));
  await owner.call('delete-ride', { rideId: doomed.id });
  await rider.createRide({ groupId });
  await owner.call('update-ride', { rideId: short.id, endAt: Date.parse(short.endAt) + HOUR * 1000 });
  await sandbox.advance(3 * HOUR - 1);
  await rider.refused('create-ride', await rider.rideDraft({ groupId }), 'GROUP_RIDE_CAP');
  await sandbox.advance(1);
  assert.equal((await rider.createRide({ groupId })).groupId, groupId);
});

test("owning the group gives no power over a member's ride", async () => {
  const { groupId, member, owner } = await openClub();
  const rideId = (await (await member('subscriber')).createRide({ groupId })).id;
  await owner.refused('update-ride', { rideId, title: 'Mine' }, 'NOT_ADMIN');
  await owner.refused('delete-ride', { rideId }, 'NOT_OWNER');
});

const DEPARTURES = {
  leaving: (club, rider) => rider.call('leave-group', { groupId: club.groupId }),
  removal: (club, rider) => club.manage('remove-member', { uid: rider.uid }),
};

for (const [way, depart] of Object.entries(DEPARTURES)) {
  test(`${way} cancels RSVPs and admin roles, but not a started RSVP or an owned ride`, async () => {
    const club = await openClub();
    const { groupId, owner } = club;
    const rider = await club.member('subscriber');
    const [planned, started] = ids(await several(2, () => owner.createRide({ groupId, maxRiders: 1 })));
    const [own, standalone] = [(await rider.createRide({ groupId })).id, (await owner.createRide()).id];
    for (const rideId of [planned, started, standalone]) {
      await rider.rsvp(rideId);
      await owner.call('set-ride-admin', { rideId, uid: rider.uid, admin: true });
    }
    await rider.start(started);
    await depart(club, rider);

    const place = async (rideId) => {
      const host = rideId === own ? rider : owner;
      const entry = (await host.list('list-participants', { rideId })).find(({ uid }) => uid === rider.uid);
      return entry && `${entry.rsvp} ${entry.role}`;
    };
    const places = await Promise.all([planned, started, own, standalone].map(place));
    // A removed member's started seat no longer works, so it is not listed.
    assert.deepEqual(places, [undefined, way === 'leaving' ? 'yes participant' : undefined, 'yes owner', 'yes admin']);
    await rider.refused('rsvp', { rideId: planned, status: 'yes' }, 'NOT_FOUND');
    await rider.refused('get-ride', { rideId: started }, 'NOT_FOUND');
    assert.deepEqual(ids(await rider.list('list-rides')), [own, standalone].sort());
    const { ride } = await rider.call('update-ride', { rideId: own, title: 'Still mine' });
    assert.equal(ride.groupId, way === 'removal' ? null : groupId);
    await (await club.member()).rsvp(planned);
    await club.admit(rider);
    assert.equal(await place(planned), undefined);
  });

  test(`${way} cancels the offer of a group ride at once`, async () => {
    const club = await openClub();
    const rider = await club.member('subscriber');
    const rideId = (await club.owner.createRide({ groupId: club.groupId })).id;
    await rider.rsvp(rideId);
    const { offer } = await club.owner.call('offer-transfer', { rideId, toUid: rider.uid });
    await depart(club, rider);
    assert.equal((await club.owner.notices('transfer_cancelled'))[0].offerId, offer.id);
    await club.owner.refused('offer-transfer', { rideId, toUid: rider.uid }, 'RECIPIENT_NOT_ELIGIBLE');
    await (await club.admit(rider)).rsvp(rideId);
    await rider.refused('accept-transfer', { offerId: offer.id }, 'OFFER_CLOSED');
  });
}

test("only removal ends a running segment, and only on someone else's ride in that group", async () => {
  const club = await openClub();
  const { groupId, owner } = club;
  const [removed, leaver, host, elsewhere] = await several(4, () => club.member('subscriber'));
  const rideId = (await host.createRide({ groupId })).id;
  const segments = new Map();
  for (const rider of [removed, leaver, host, owner, elsewhere]) {
    const { session } = await rider.rsvpAndStart(rider === elsewhere ? (await rider.createRide()).id : rideId);
    segments.set(rider, { sessionId: session.id });
    await rider.call('sync-session', { sessionId: session.id, position: { lat: 13, lng: 77 } });
  }
  await DEPARTURES.leaving(club, leaver);
  for (const rider of [removed, host, elsewhere]) await DEPARTURES.removal(club, rider);
  for (const [rider, segment] of segments) {
    assert.equal((await rider.call('sync-session', segment)).session.active, rider !== removed);
  }
  assert.deepEqual(uids((await owner.call('sync-session', segments.get(owner))).riders), uids([leaver, host]));
  await removed.refused('join-intercom', segments.get(removed), 'SESSION_ENDED');
  await removed.refused('start-ride', { rideId, deviceId: 'phone', preciseLocation: true }, 'NOT_FOUND');
});

test('leaving also ends an admin role on a ride that is over', async () => {
  const club = await openClub();
  const rider = await club.member('subscriber');
  const rideId = (await club.owner.createRide({ groupId: club.groupId })).id;
  await rider.rsvpAndStart(rideId);
  await club.owner.call('set-ride-admin', { rideId, uid: rider.uid, admin: true });
  await sandbox.advance(DAY);
  await club.owner.createRide({ groupId: club.groupId });
  await DEPARTURES.leaving(club, rider);
  const people = await club.owner.list('list-participants', { rideId });
  assert.equal(people.find(({ uid }) => uid === rider.uid).role, 'participant');
});

test("a deleted group's rides become standalone, keep their RSVPs, and are seen by participants alone", async () => {
  const club = await openClub();
  const { groupId } = club;
  const host = await club.member('subscriber');
  const [going, unsure, declined, silent] = await several(4, () => club.member());
  const rideId = (await host.createRide({ groupId })).id;
  await Promise.all([going.rsvp(rideId), unsure.rsvp(rideId, 'maybe'), declined.rsvp(rideId, 'no')]);
  await club.manage('delete-group');
  await going.refused('get-group', { groupId }, 'NOT_FOUND');
  assert.deepEqual(await going.list('list-groups'), []);
  for (const [rider, myRsvp] of [
    [host, 'yes'],
    [going, 'yes'],
    [unsure, 'maybe'],
  ]) {
    const ride = await rideFor(rider, rideId);
    assert.deepEqual([ride.groupId, ride.myRsvp], [null, myRsvp]);
  }
  for (const rider of [club.owner, declined, silent, await sandbox.free()]) {
    await rider.refused('get-ride', { rideId }, 'NOT_FOUND');
    await rider.refused('rsvp', { rideId, status: 'yes' }, 'NOT_FOUND');
  }
  await host.call('update-ride', { rideId, title: 'Carrying on' });
  assert.equal((await going.start(rideId)).session.active, true);
});

test("a member's ride in a frozen group goes on working by id", async () => {
  const club = await openClub();
  const [host, rider] = [await club.member('subscriber'), await club.member()];
  const rideId = (await host.createRide({ groupId: club.groupId, startsIn: 7 * DAY })).id;
  await club.owner.subscription('expire');
  await sandbox.advance(7 * DAY);
  await rider.refused('list-rides', { groupId: club.groupId }, 'FROZEN');
  assert.equal((await rideFor(rider, rideId)).frozen, false);
  assert.equal((await rider.rsvpAndStart(rideId)).session.tier, 'premium');
});
