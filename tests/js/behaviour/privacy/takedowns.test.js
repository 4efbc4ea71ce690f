// Words that were taken down reach nobody in a new notice, push or result.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { DELETION, FREEZE, lapse } from '../../support/billing.js';
import { ban } from '../../support/club.js';
import { APPROVAL } from '../../support/safety.js';
import { DAY, HOUR } from '../../support/sandbox.js';
import { groupBy, KINDS, OPEN_CLUB, people, privacySandbox, rideBy } from './cast.js';
import { assertHas, assertHeard, assertLacks, kinds, listen, received } from './probes.js';

const sandbox = await privacySandbox({ lateJobs: true });

for (const [kind, make] of KINDS) {
  test(`nobody is sent a taken-down ${kind}'s title, not even its owner, until it is put back`, async () => {
    const [owner, rider] = await people(sandbox, 2);
    const asset = await make(owner);
    await asset.admit(rider);
    const [owners, riders] = [await listen(owner), await listen(rider)];
    await sandbox.takeDown(asset);
    assertHeard(await owners(), ['taken_down']);
    assertLacks(await owners(), asset.words);
    await sandbox.takeDown(asset, false);
    assertHas(await owner.notices('asset_restored'), [asset.title]);
    await sandbox.takeDown(asset);
    await asset.delete();
    assertLacks([await riders(), await received(rider)], asset.words);
  });
}

test('a rider who is removed from a taken-down ride is not sent its title', async () => {
  const [owner, rider] = await people(sandbox, 2);
  const ride = await rideBy(owner);
  await ride.admit(rider);
  await sandbox.takeDown(ride);
  await ride.bar(rider);
  assertLacks(await received(rider), ride.words);
});

for (const [who, fields] of [
  ['a rider', {}],
  ['someone who waits', APPROVAL],
]) {
  test(`${who} answers no to a taken-down ride, and gets no words or places back`, async () => {
    const [owner, rider] = await people(sandbox, 2);
    const ride = await rideBy(owner, fields);
    await ride.ask(rider);
    await sandbox.takeDown(ride);
    const answer = await ride.leave(rider);
    assert.equal(answer.ride.myRsvp, 'no');
    assertLacks(answer, [...ride.words, '12.345678', '76.543219']);
    await rider.refused('rsvp', { ...ride.ref, status: 'no' }, 'NOT_FOUND');
  });
}

test('the end of a taken-down ride is announced without its title', async () => {
  const [owner, admin] = await people(sandbox, 2);
  const ride = await rideBy(owner, { lasts: HOUR });
  await ride.appoint(admin);
  for (const rider of [owner, admin]) await rider.start(ride.id);
  await sandbox.takeDown(ride);
  const readers = [await listen(owner), await listen(admin)];
  await sandbox.advance(1.75 * HOUR);
  await sandbox.sweep();
  assertHeard(await readers[0](), ['ride_ending']);
  for (const heard of readers) assertLacks(await heard(), ride.words);
});

for (const down of ['ride', 'group']) {
  test(`late news of a detachment has no words of the ${down} that has since been taken down`, async () => {
    const [owner, host, rider] = await people(sandbox, 3);
    const group = await groupBy(owner, OPEN_CLUB);
    await group.admit(host, rider);
    const ride = await rideBy(host, group.ref);
    await ride.admit(rider);
    await sandbox.leavingJobs(() => ride.call('detach-ride', {}, owner));
    const [readers, asset] = [[await listen(host), await listen(rider)], { ride, group }[down]];
    await sandbox.takeDown(asset);
    await sandbox.catchUp();
    for (const heard of readers) assertLacks(await heard(), asset.words);
    if (down === 'group') assertHas(await rider.notices('ride_detached'), [ride.title]);
  });
}

test("a lapse sends no taken-down group's name to its owner, its admins or its members", async () => {
  const everyone = await people(sandbox, 4);
  const [owner, admin, lapsing, member] = everyone;
  const group = await groupBy(owner);
  for (const rider of [admin, lapsing]) await group.appoint(rider);
  await group.admit(member);
  await sandbox.takeDown(group);
  const readers = await Promise.all(everyone.map(listen));
  await lapse(lapsing);
  const time = await lapse(owner);
  for (const day of [FREEZE, DELETION]) await time.sweepAt(day);
  assertHas(await owner.notices('asset_deleted'), [group.id]);
  for (const heard of readers) assertLacks(await heard(), group.words);
});

test('neither a reassignment nor a purge sends a taken-down title', async () => {
  const [owner, member] = await people(sandbox, 2);
  const assets = [await groupBy(owner), await groupBy(owner), await rideBy(owner, { startsIn: 20 * DAY })];
  for (const asset of assets) await asset.admit(member).then(() => sandbox.takeDown(asset));
  const heard = await listen(member);
  await ban(sandbox, owner);
  await sandbox.staff.call('reassign-group', { ...assets[0].ref, toUid: member.uid });
  await owner.call('request-account-deletion');
  await sandbox.advance(7 * DAY);
  await sandbox.sweep();
  const news = await heard();
  assert.deepEqual(kinds(news.notices), ['asset_deleted', 'asset_deleted', 'transfer_accepted']);
  for (const { words } of assets) assertLacks(news, words);
});
