// Rare sequences, in which every call is held to the model as in any run.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sweepAll } from './events.js';
import { erase, moveToAnonymous, moveToUser, outage } from './mishaps.js';
import { DAY, END_WARNING, HOUR, SECOND } from './model/terms.js';
import { found, host, SCENARIOS } from './scenarios.js';
import { play } from './script.js';
import { deliver, lateWebhook, sendStoreEvent } from './stores.js';

const REVENUECAT = { store: 'revenuecat' };
const renewForAYear = (run, user) =>
  sendStoreEvent(run, user, { store: user.person.store, event: 'renew', days: 365 }, 'delivered');

/** A new group, and a ride of it that can start at once, with these members going. */
async function hostGroupRide(run, owner, ...members) {
  await found(run, owner);
  const groupId = run.world.liveGroups[0].id;
  const ride = await host(run, owner, 0, groupId);
  for (const me of members) {
    await run.call('join-group', me, { groupId });
    await run.call('rsvp', me, { rideId: ride.id, status: 'yes' });
  }
  return { groupId, ride };
}

async function assertLapsesAt(run, user, moment) {
  for (const now of [moment - SECOND, moment]) {
    await run.moveClockTo(now);
    await sweepAll(run);
    await run.call('get-account', user, {});
  }
  assert.equal(user.lapse.at, moment);
}

test('the model follows changes of plan, and routine checks that find lost refunds', () =>
  play(async (run) => {
    const payers = run.riders.slice(0, 6);
    for (const event of ['upgrade', 'defer', 'renew', 'pause', 'renew']) {
      await sendStoreEvent(run, payers[0], { store: 'google', event }, 'delivered');
      await run.call('inspect-account', run.operator, { uid: payers[0].uid });
    }
    for (const user of payers) {
      await sendStoreEvent(run, user, { store: user.person.store, event: 'renew', days: 365 }, 'delivered');
      if (user !== payers[0]) await sendStoreEvent(run, user, { store: user.person.store, event: 'refund' }, 'dropped');
    }
    const bought = run.world.now;
    for (const day of [19, 22, 25, 27, 29]) {
      await run.moveClockTo(bought + day * DAY);
      await sweepAll(run);
      for (const user of payers) await run.call('get-account', user, {});
    }
    assert.deepEqual(
      payers.filter((user) => user.subscribed).map(({ uid }) => uid),
      [payers[0].uid],
    );
  }));

test('a purchase presented by an account past its grace is refreshed for its holder', () =>
  play(async (run) => {
    const [holder, leaver] = [run.riders[0], run.riders[6]];
    await sendStoreEvent(run, holder, { store: 'google', event: 'renew', days: 365 }, 'delivered');
    await run.call('request-account-deletion', leaver, {});
    await run.moveClockTo(run.world.now + 7 * DAY);
    await sendStoreEvent(run, holder, { store: 'google', event: 'cancel' }, 'dropped');
    await run.call('register-purchase', leaver, { store: 'google', token: holder.purchases[0].token });
    await run.call('get-account', holder, {});
    assert.equal(holder.terms[0].autoRenew, false);
  }));

test('the model follows a ride that overruns, and a frozen group that is offered in its last week', () =>
  play(async (run) => {
    const [owner, heir] = run.riders;
    const playScenario = (name) => SCENARIOS[name][1](run);
    await playScenario('overrun');
    await sendStoreEvent(run, heir, { store: heir.person.store, event: 'renew', days: 365 }, 'delivered');
    await found(run, owner);
    await run.call('join-group', heir, { inviteCode: run.world.liveGroups[0].inviteCodes[0] });
    await sendStoreEvent(run, owner, { store: owner.person.store, event: 'expire' }, 'delivered');
    await run.moveClockTo(owner.lapse.freezeAt);
    await playScenario('offerLate');
    const [offer] = run.world.openOffers;
    assert.equal(offer.expiresAt, owner.lapse.deleteAt);
    await run.moveClockTo(offer.expiresAt);
    await run.call('accept-transfer', heir, { offerId: offer.id });
  }));

test('past the deletion grace, a look-up releases a subscription from inspect-account', () =>
  play(async (run) => {
    const leavers = run.riders.slice(0, 3);
    for (const user of leavers) {
      await renewForAYear(run, user);
      await run.call('request-account-deletion', user, {});
    }
    await run.moveClockTo(run.world.now + 7 * DAY);
    for (const user of leavers) {
      for (const refresh of [false, true]) await run.call('inspect-account', run.operator, { uid: user.uid, refresh });
      await run.call('get-account', user, {});
    }
    assert.deepEqual(
      leavers.map(({ purchases }) => purchases[0].released),
      [true, true, false],
    );
  }));

test('a member who is let back in has their seat on a ride that was detached, and keeps it past a second removal', () =>
  play(async (run) => {
    const [owner, me] = run.riders;
    const { groupId, ride } = await hostGroupRide(run, owner, me);
    const [rideId, member] = [ride.id, { groupId, uid: me.uid }];
    const assertSeatWorks = async (works) => {
      await run.call('get-ride', me, { rideId });
      await run.call('list-rides', me, {});
      assert.equal(ride.isVisibleTo(me), works);
    };
    await run.call('start-ride', me, { rideId, deviceId: 'phone', preciseLocation: true });
    await run.call('remove-member', owner, member);
    await run.call('detach-ride', owner, { rideId });
    await assertSeatWorks(false);
    await run.call('join-group', me, { groupId });
    await run.call('decide-join-request', owner, { ...member, approve: true });
    await assertSeatWorks(true);
    await run.call('remove-member', owner, member);
    await assertSeatWorks(true);
  }));

test('each move to an anonymous id has its own day, and a redelivered one adds nothing', () =>
  play(async (run) => {
    const [user, first] = [run.riders[2], run.world.now];
    const bringBack = await moveToAnonymous(run, user.purchases[0], 'doubled');
    await bringBack();
    await run.moveClockTo(first + 10 * HOUR);
    await moveToAnonymous(run, user.purchases[0], 'doubled');
    await run.moveClockTo(first + 20 * HOUR);
    while (run.lateWebhooks.length > 0) await lateWebhook(run);
    await assertLapsesAt(run, user, first + 10 * HOUR + DAY);
  }));

test('a subscription that the app finds gone before any event has the same day', () =>
  play(async (run) => {
    const user = run.riders[2];
    await moveToAnonymous(run, user.purchases[0], 'dropped');
    await run.call('register-purchase', user, REVENUECAT);
    await assertLapsesAt(run, user, run.world.now + DAY);
  }));

for (const buysAgain of [false, true]) {
  test(`a lapsed owner whom the store forgets keeps their group ${buysAgain ? 'by buying again' : 'for 30 days'}`, () =>
    play(async (run) => {
      const owner = run.riders[2];
      const sweepAt = async (moment) => {
        await run.moveClockTo(moment);
        await sweepAll(run);
        await run.call('get-group', owner, { groupId });
        return run.world.liveGroups.some(({ id }) => id === groupId);
      };
      await found(run, owner);
      const groupId = run.world.liveGroups[0].id;
      const movedAt = run.world.now;
      await moveToAnonymous(run, owner.purchases[0], 'delivered');
      await erase(run, owner.purchases[0]);
      await assertLapsesAt(run, owner, movedAt + DAY);
      // The hold counts from the first look-up, which is made late here so that the hold outlasts day 30.
      const firstLookUp = owner.lapse.at + 5 * DAY;
      const lastTry = firstLookUp + 30 * DAY - SECOND;
      for (const moment of [firstLookUp, owner.lapse.deleteAt, lastTry, lastTry + HOUR - SECOND])
        assert.ok(await sweepAt(moment));
      if (buysAgain) await sendStoreEvent(run, owner, { ...REVENUECAT, event: 'lifetime' }, 'dropped');
      assert.equal(await sweepAt(lastTry + HOUR), buysAgain);
    }));
}

test('a deletion hold that the second copy of a webhook begins on the day of the lapse is over by day 30', () =>
  play(async (run) => {
    const [user, movedAt] = [run.riders[2], run.world.now];
    const [customer] = user.purchases;
    await found(run, user);
    const [group] = run.world.liveGroups;
    await moveToAnonymous(run, customer, 'delivered');
    await erase(run, customer);
    await run.moveClockTo(movedAt + DAY);
    await deliver(run, customer, 2);
    await run.moveClockTo(user.lapse.deleteAt);
    await sweepAll(run);
    await run.call('get-group', user, { groupId: group.id });
    assert.ok(group.deleted);
  }));

for (const announced of [true, false]) {
  test(`a purchase that we never saw moves ${announced ? 'by' : 'with no'} webhook, while a sign-in is awaited`, () =>
    play(async (run) => {
      const [receiver, , giver] = run.riders;
      const [[customer], movedAt] = [giver.purchases, run.world.now];
      await moveToAnonymous(run, customer, 'delivered');
      await sendStoreEvent(run, giver, { ...REVENUECAT, event: 'purchase' }, 'dropped');
      await moveToUser(run, customer, receiver, announced);
      assert.equal(giver.subscribed, !announced);
      if (!announced) await assertLapsesAt(run, giver, movedAt + DAY);
    }));
}

test('the model knows who can be turned down, barred, or told of a ride that was taken down', () =>
  play(async (run) => {
    const [owner, leaver, rider] = run.riders;
    const { groupId, ride } = await hostGroupRide(run, owner, leaver, rider);
    const rideId = ride.id;
    await run.call('rsvp', leaver, { rideId, status: 'no' });
    for (const approve of [true, false, false])
      await run.call('decide-rsvp', owner, { rideId, uid: leaver.uid, approve });
    assert.deepEqual([...ride.barred], [leaver]);
    const withNoAccount = run.riders.at(-1);
    await run.call('remove-member', owner, { groupId, uid: withNoAccount.uid, bar: true });
    await run.call('take-down', run.operator, { rideId, down: true });
    await run.call('remove-participant', rider, { rideId, uid: owner.uid });
    await run.call('remove-participant', owner, { rideId, uid: rider.uid });
    assert.deepEqual([...ride.barred], [leaver, rider]);
  }));

test('past the deletion grace, a call that repeats its requestId is run again', () =>
  play(async (run) => {
    const [[user], start] = [run.riders, run.world.now];
    await sendStoreEvent(run, user, { store: 'google', event: 'expire' }, 'delivered');
    await sendStoreEvent(run, user, { store: 'google', event: 'prepaid', days: 8 }, 'delivered');
    await run.call('request-account-deletion', user, {});
    const args = { requestId: 'once' };
    for (const moment of [start + 8 * DAY - SECOND, start + 8 * DAY]) {
      await run.moveClockTo(moment);
      await run.call('open-app', user, args);
    }
    assert.equal(user.subscribed, false);
  }));

for (const started of [false, true]) {
  test(`a retried RSVP to ${started ? 'a started' : 'an unstarted'} ride is run again once its owner is purged`, () =>
    play(async (run) => {
      const [[owner, starter, me], purgeAt] = [run.riders, run.world.now + 7 * DAY];
      const ride = await host(run, owner, 7 * DAY);
      const rideId = ride.id;
      await run.call('set-account-status', run.operator, { uid: owner.uid, status: 'banned' });
      await run.call('request-account-deletion', owner, {});
      await run.moveClockTo(purgeAt - SECOND);
      await run.call('rsvp', starter, { rideId, status: 'yes' });
      if (started) await run.call('start-ride', starter, { rideId, deviceId: 'phone', preciseLocation: true });
      const first = { rideId, status: 'yes', requestId: 'once' };
      await run.call('rsvp', me, first);
      await run.call('rsvp', me, { rideId, status: 'maybe' });
      await run.call('rsvp', me, first);
      await run.call('get-ride', me, { rideId });
      assert.equal(ride.rsvps.get(me), 'maybe');
      await run.moveClockTo(purgeAt);
      await sweepAll(run);
      assert.ok(me.receipts.has('once'), 'random runs repeat only the calls that the model has kept');
      await run.call('rsvp', me, first);
      assert.ok(started ? ride.rsvps.get(me) === 'yes' : ride.deleted);
    }));
}

test('an admin whose lapse is found by the sweep that warns of the end of a ride is not warned', () =>
  play(async (run) => {
    const [owner, , admin] = run.riders;
    const ride = await host(run, owner, 0);
    const rideId = ride.id;
    await run.call('rsvp', admin, { rideId, status: 'yes' });
    await run.call('set-ride-admin', owner, { rideId, uid: admin.uid, admin: true });
    await run.call('start-ride', owner, { rideId, deviceId: 'phone', preciseLocation: true });
    await sendStoreEvent(run, admin, { ...REVENUECAT, event: 'expire' }, 'delayed');
    await outage(run);
    await run.moveClockTo(ride.endAt - END_WARNING);
    assert.ok(admin.subscribed);
    await sweepAll(run);
    const isOwed = ({ uid }) => run.world.notices.owed.has(`${uid} ride_ending ${rideId}`);
    assert.deepEqual([admin.subscribed, isOwed(admin), isOwed(owner)], [false, false, true]);
    assert.equal((await run.clientOf(admin).notices('ride_ending')).length, 0);
  }));

test('the admins of a ride whose owner was purged are warned of its end', () =>
  play(async (run) => {
    const [[owner, admin], purgeAt] = [run.riders, run.world.now + 7 * DAY];
    const ride = await host(run, owner, 7 * DAY);
    const rideId = ride.id;
    await renewForAYear(run, admin);
    await run.call('rsvp', admin, { rideId, status: 'yes' });
    await run.call('set-ride-admin', owner, { rideId, uid: admin.uid, admin: true });
    await run.call('set-account-status', run.operator, { uid: owner.uid, status: 'banned' });
    await run.call('request-account-deletion', owner, {});
    await run.moveClockTo(purgeAt);
    await run.call('start-ride', admin, { rideId, deviceId: 'phone', preciseLocation: true });
    await sweepAll(run);
    await run.moveClockTo(ride.endAt - END_WARNING);
    await sweepAll(run);
    assert.equal((await run.clientOf(admin).notices('ride_ending')).length, 1);
    assert.deepEqual([ride.owner, run.world.notices.owed.get(`${admin.uid} ride_ending ${rideId}`)], [null, 1]);
  }));

test('a rider who started, and was removed and readmitted, is locked only once they answer yes', () =>
  play(async (run) => {
    const [owner, me] = run.riders;
    const { groupId, ride } = await hostGroupRide(run, owner, me);
    const rideId = ride.id;
    await run.call('start-ride', me, { rideId, deviceId: 'phone', preciseLocation: true });
    for (const name of ['remove-participant', 'readmit']) await run.call(name, owner, { rideId, uid: me.uid });
    for (const status of ['maybe', 'no', 'yes', 'maybe', 'no']) await run.call('rsvp', me, { rideId, status });
    for (const name of ['leave-group', 'join-group']) await run.call(name, me, { groupId });
    await run.call('get-ride', me, { rideId });
    assert.equal(ride.rsvps.get(me), 'yes');
  }));

test('a request that a block has ended can be rejected only if its sender once answered no', () =>
  play(async (run) => {
    const [owner, newcomer, returner] = run.riders;
    const ride = await host(run, owner, 0);
    const rideId = ride.id;
    await run.call('update-ride', owner, { rideId, settings: { requireApproval: true } });
    await run.call('rsvp', returner, { rideId, status: 'no' });
    for (const me of [newcomer, returner]) {
      await run.call('rsvp', me, { rideId, status: 'yes' });
      await run.call('block-user', me, { uid: owner.uid });
      await run.call('decide-rsvp', owner, { rideId, uid: me.uid, approve: false });
    }
    assert.deepEqual([...ride.barred], [returner]);
  }));
