// Changing a ride, listing rides in time order, and the warning before a ride ends.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { backfill, storeAsFormat1 } from '../../support/backfill.js';
import { appoint, phone, timeline } from '../../support/billing.js';
import { rideOf } from '../../support/calls.js';
import { newClub } from '../../support/club.js';
import { rewrite } from '../../support/database.js';
import { cheapPages } from '../../support/pages.js';
import { newRide, sendPosition } from '../../support/safety.js';
import { DAY, HOUR, MINUTE, PLACE, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const [GATE, FORT] = [
  { name: 'Palace gate', lat: 12.99, lng: 77.59 },
  { name: 'Hill fort', lat: 13.37, lng: 77.68 },
];
const spot = ({ name, lat, lng }) => ({ name, lat, lng });
const titles = async (rider, when, more) =>
  (await cheapPages(rider, 'list-rides', { when, ...more }, 2)).map(({ title }) => title).join('');
const deadlines = async (rider) => (await rider.notices('ride_ending')).map(({ deadline }) => Date.parse(deadline));

/** Rides A to D, on days 1 to 4 but made out of order, with one rider on them all. */
async function calendar(server) {
  const { owner, groupId, member } = await newClub(server);
  const [rider, time, rides] = [await member(), await timeline(server), {}];
  for (const [title, day] of Object.entries({ C: 3, A: 1, D: 4, B: 2 })) {
    rides[title] = (await owner.createRide({ title, groupId, startsIn: day * DAY })).id;
    await rider.rsvp(rides[title]);
  }
  const move = (title, at) =>
    owner.call('update-ride', { rideId: rides[title], startAt: time.millis(at), endAt: time.millis(at + HOUR) });
  async function assertOrder(upcoming, past) {
    for (const [viewer, more] of [[owner], [rider], [rider, { groupId }]]) {
      assert.deepEqual([await titles(viewer, 'upcoming', more), await titles(viewer, 'past', more)], [upcoming, past]);
    }
  }
  return { owner, rider, groupId, time, rides, move, assertOrder };
}

test('the route can be changed, and riders are told of just what changed', async () => {
  const { owner, rideId } = await newRide(sandbox, { title: 'Dawn loop' });
  const [rider, absent] = [await sandbox.free(), await sandbox.free()];
  await rider.rsvp(rideId);
  await absent.rsvp(rideId, 'no');
  const update = async (fields) => {
    await sandbox.advance(MINUTE);
    await owner.call('update-ride', { rideId, ...fields });
    await sandbox.sweep();
    return rider.notices('ride_updated');
  };
  const [moved] = await update({ origin: GATE, destination: PLACE, title: 'Dawn loop' });
  assert.deepEqual([moved.rideId, moved.title, moved.changed], [rideId, 'Dawn loop', ['origin']]);
  assert.match(moved.message, /Dawn loop/);
  assert.match(moved.message, /meeting point/);
  const [rerouted] = await update({ destination: FORT, stops: [PLACE, GATE] });
  assert.deepEqual(rerouted.changed.sort(), ['destination', 'stops']);
  const { origin, stops, destination } = await rideOf(rider, rideId);
  assert.deepEqual([origin, ...stops, destination].map(spot), [GATE, PLACE, GATE, FORT]);
  assert.equal((await update({ origin: GATE, stops: null })).length, 2);
  assert.deepEqual((await update({ stops: [] }))[0].changed, ['stops']);
  assert.deepEqual((await rideOf(rider, rideId)).stops, []);
  assert.deepEqual([await owner.notices('ride_updated'), await absent.notices()], [[], []]);
});

test('a new route is checked as a first one is', async () => {
  const { owner, rideId } = await newRide(sandbox);
  for (const [field, fields] of [
    ['origin.lat', { origin: { ...GATE, lat: 91 } }],
    ['destination.name', { destination: { ...GATE, name: '\u200b' } }],
    ['stops', { stops: Array(7).fill(GATE) }],
  ]) {
    assert.equal((await owner.refused('update-ride', { rideId, ...fields }, 'INVALID_ARGUMENT')).field, field);
  }
  assert.deepEqual(spot((await rideOf(owner, rideId)).origin), PLACE);
});

test('a ride says what its reader is on it', async () => {
  const { owner, rideId, admin } = await newRide(sandbox);
  const [helper, rider, stranger] = [await admin(), await sandbox.free(), await sandbox.free()];
  await rider.rsvp(rideId);
  for (const [role, reader] of Object.entries({ owner, admin: helper, participant: rider })) {
    assert.equal((await rideOf(reader, rideId)).myRole, role);
    assert.equal((await reader.list('list-rides', { when: 'upcoming' }))[0].myRole, role);
  }
  assert.equal((await rideOf(stranger, rideId)).myRole, null);
});

test('coming rides are listed soonest first and past ones latest first, across pages and after moves', async () => {
  const { time, move, assertOrder } = await calendar(sandbox);
  await assertOrder('ABCD', '');
  await move('A', 5 * DAY);
  await move('D', 3 * HOUR);
  await assertOrder('DBCA', '');
  await time.at(4 * HOUR - 1);
  await assertOrder('DBCA', '');
  await time.at(4 * HOUR);
  await assertOrder('BCA', 'D');
  await time.at(4 * DAY);
  await assertOrder('A', 'CBD');
});

test('rides with one start time are each listed once, and one that was declined or deleted is not', async () => {
  const { owner, rider, rides, move } = await calendar(sandbox);
  for (const title of 'ABCD') await move(title, DAY);
  assert.deepEqual([...(await titles(rider, 'upcoming'))].sort(), [...'ABCD']);
  await rider.rsvp(rides.A, 'no');
  await owner.call('delete-ride', { rideId: rides.B });
  assert.deepEqual([...(await titles(rider, 'upcoming'))].sort(), [...'CD']);
  assert.equal((await rider.refused('list-rides', { when: 'soon' }, 'INVALID_ARGUMENT')).field, 'when');
});

test('the owner and admins of a started ride are warned 30 minutes before each end that it is given', async () => {
  const { owner, rideId, admin } = await newRide(sandbox, { startsIn: HOUR, lasts: HOUR, title: 'Long way home' });
  const [helper, rider, time] = [await admin(), await sandbox.free(), await timeline(sandbox)];
  await owner.createRide({ startsIn: HOUR, lasts: HOUR, title: 'Never started' });
  const { pushed } = await phone(owner);
  const { session } = await rider.rsvpAndStart(rideId);
  assert.equal(Date.parse(session.endsAt), time.millis(2 * HOUR));
  async function assertWarnedBy(moment, ...ends) {
    await time.sweepAt(moment);
    for (const manager of [owner, helper]) assert.deepEqual(await deadlines(manager), ends.map(time.millis));
  }
  await assertWarnedBy(90 * MINUTE - 1);
  await assertWarnedBy(90 * MINUTE, 2 * HOUR);
  assert.match((await owner.notices('ride_ending'))[0].message, /Long way home/);
  assert.deepEqual(await pushed(), ['ride_ending']);
  await helper.call('update-ride', { rideId, endAt: time.millis(3 * HOUR) });
  assert.equal(Date.parse((await sendPosition(rider, session)).session.endsAt), time.millis(3 * HOUR));
  await assertWarnedBy(100 * MINUTE, 2 * HOUR);
  await owner.call('update-ride', { rideId, endAt: time.millis(4 * HOUR) });
  await assertWarnedBy(210 * MINUTE - 1, 2 * HOUR);
  await assertWarnedBy(210 * MINUTE, 4 * HOUR, 2 * HOUR);
  await assertWarnedBy(5 * HOUR, 4 * HOUR, 2 * HOUR);
  assert.deepEqual(await deadlines(rider), []);
});

test('a first Start in the last 30 minutes warns at once, and a sweep after the end warns nobody', async () => {
  const [late, missed] = [await newRide(sandbox, { lasts: HOUR }), await newRide(sandbox, { lasts: 2 * HOUR })];
  const time = await timeline(sandbox);
  await missed.owner.start(missed.rideId);
  await time.at(100 * MINUTE);
  await (await sandbox.free()).rsvpAndStart(late.rideId);
  await sandbox.sweep();
  assert.deepEqual(await deadlines(late.owner), [time.millis(2 * HOUR)]);
  await time.sweepAt(3 * HOUR);
  assert.deepEqual(await deadlines(missed.owner), []);
});

test('seats as the release stored them are listed in order before and after the backfill', async (t) => {
  const server = await useSandbox({}, t);
  const [early, waiting] = [await calendar(server), await calendar(server)];
  const [{ owner, rideId }, helper] = [await newRide(server), await server.subscriber()];
  await appoint(owner, helper, { rideId });
  await owner.start(rideId);
  await storeAsFormat1(server);
  await early.assertOrder('ABCD', '');
  await early.move('A', 5 * DAY);
  await early.assertOrder('BCDA', '');
  await backfill(server);
  await early.time.sweepAt(5 * HOUR - 30 * MINUTE);
  assert.deepEqual(await deadlines(helper), [early.time.millis(5 * HOUR)]);
  await early.time.at(3 * DAY - 1);
  await early.assertOrder('CDA', 'B');
  await waiting.assertOrder('CD', 'BA');
});

test('a page of rides costs the same with ten times the rides', async (t) => {
  const server = await useSandbox({}, t);
  const { rider, groupId, rides, time } = await calendar(server);
  const costsWith = async (count) => {
    await rewrite(server, (database) => {
      const { [`rides/${rides.A}`]: ride, [`rides/${rides.A}/seats/${rider.uid}`]: seat } = database;
      const at = (seconds) => ({ $time: new Date(time.millis(seconds)).toISOString() });
      for (let copy = 0; copy < count; copy++) {
        const [id, start] = [`copy${copy}`, (copy % 2 ? -1 : 1) * (10 + copy) * DAY];
        // A group has at most 4 rides to come.
        const home = { groupId: start < 0 ? groupId : null };
        database[`rides/${id}`] = { ...ride, ...home, id, startAt: at(start), endAt: at(start + HOUR) };
        database[`rides/${id}/seats/${rider.uid}`] = { ...seat, ...home, rideId: id, startAt: at(start) };
      }
    });
    const costs = [];
    for (const data of ['upcoming', 'past'].flatMap((when) => [{ when }, { when, groupId }])) {
      const list = async () => assert.equal((await rider.call('list-rides', { ...data, pageSize: 3 })).items.length, 3);
      costs.push(await server.cost(list));
    }
    return costs;
  };
  await titles(rider, 'upcoming');
  assert.deepEqual(await costsWith(20), await costsWith(200));
});
