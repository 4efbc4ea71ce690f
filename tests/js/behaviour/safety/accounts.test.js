// What an account that is not active keeps, loses and can still do.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { phone, timeline } from '../../support/billing.js';
import { rideOf } from '../../support/calls.js';
import { ban, newClub, uids } from '../../support/club.js';
import { APPROVAL, exported } from '../../support/safety.js';
import { DAY, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();

test('someone who is onboarding can export, ask for deletion, cancel it, and be purged', async () => {
  const rider = await sandbox.signIn();
  const statusAfter = async (name) => (await rider.call(name)).account.status;
  await rider.call('create-account');
  assert.equal((await exported(rider, 'account'))[0].data.uid, rider.uid);
  assert.equal(await statusAfter('request-account-deletion'), 'to_be_deleted');
  assert.equal(await statusAfter('cancel-account-deletion'), 'onboarding');
  await rider.call('request-account-deletion');
  await (await timeline(sandbox)).sweepAt(7 * DAY);
  await rider.refused('get-account', {}, 'NO_ACCOUNT');
});

for (const provider of ['googleId', 'appleId']) {
  test(`linking a ${provider} brings in its ban and its count, from the first call that shows it`, async () => {
    await ban(sandbox, await sandbox.spendSlots(await sandbox.free({ [provider]: 'banned' }), 2));
    const fresh = await sandbox.free();
    await (await sandbox.signIn(fresh.uid, { [provider]: 'banned' })).refused('list-rides', {}, 'BANNED');
    const { status, quota } = await fresh.account();
    assert.deepEqual([status, quota.used], ['banned', 2]);
  });
}

test('linking takes the higher count, and never the sum', async () => {
  await sandbox.spendSlots(await sandbox.free({ googleId: 'one-slot' }), 1);
  const { uid } = await sandbox.spendSlots(await sandbox.free(), 2);
  const { status, quota } = await (await sandbox.signIn(uid, { googleId: 'one-slot' })).account();
  assert.deepEqual([status, quota.used], ['active', 2]);
});

const ABSENCES = {
  'a ban': [(rider) => ban(sandbox, rider), (rider) => ban(sandbox, rider, 'active')],
  'a deletion request': [
    (rider) => rider.call('request-account-deletion'),
    (rider) => rider.call('cancel-account-deletion'),
  ],
};

for (const [absence, [begin, end]] of Object.entries(ABSENCES)) {
  test(`${absence} withdraws requests and stops pushes, and keeps seats and memberships`, async () => {
    const club = await newClub(sandbox);
    const [{ owner }, rider, other] = [club, await club.member(), await sandbox.free()];
    const [rideId, guarded] = [
      (await owner.createRide({ maxRiders: 1 })).id,
      (await owner.createRide({ maxRiders: 1, ...APPROVAL })).id,
    ];
    const groupId = (await owner.createGroup(APPROVAL)).id;
    const { pushed } = await phone(rider);
    for (const id of [rideId, guarded]) await rider.rsvp(id);
    await rider.call('join-group', { groupId });
    await rider.call('send-buddy-request', { uid: owner.uid });

    await begin(rider);
    await owner.call('update-ride', { rideId, title: 'Unheard' });
    await sandbox.sweep();
    assert.deepEqual(await pushed(), []);
    assert.equal((await exported(rider, 'account')).length, 1);
    await other.refused('rsvp', { rideId, status: 'yes' }, 'RIDE_FULL');
    await other.rsvp(guarded);
    assert.equal((await club.seenBy(owner)).memberCount, 2);

    await end(rider);
    assert.deepEqual(uids(await owner.list('list-rsvp-requests', { rideId: guarded })), [other.uid]);
    assert.deepEqual(
      [await owner.list('list-join-requests', { groupId }), await owner.list('list-buddy-requests')],
      [[], []],
    );
    assert.deepEqual([(await rideOf(rider, rideId)).myRsvp, (await club.seenBy(rider)).myRole], ['yes', 'member']);
    await owner.call('update-ride', { rideId, title: 'Heard' });
    assert.deepEqual(await pushed(), ['ride_updated']);
  });
}
