// Days 0 to 7 of a lapse, and the freeze that follows.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  DELETION,
  FREEZE,
  appoint,
  assertSights,
  assertTold,
  club,
  groupRole,
  lapse,
  rideRole,
  send,
  sight,
} from '../../support/billing.js';
import { DAY, HOUR, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();

/** A club on day 0. Its owner has no slot left unless `slots` says so. */
async function lapsedClub(slots = 0) {
  const scene = await club(sandbox, { slots });
  return { ...scene, time: await lapse(scene.owner) };
}

async function transfer(owner, recipient, asset) {
  const { offer } = await owner.call('offer-transfer', { ...asset, toUid: recipient.uid });
  await recipient.call('accept-transfer', { offerId: offer.id });
}

test('on day 0 the owner and the admins are told the deadline, and plain members are not', async () => {
  const { owner, admin, member, groupId, rideId, time } = await lapsedClub();
  await sandbox.sweep();
  await assertTold(admin, 'handoff_started', [groupId, rideId]);
  const notices = [...(await owner.notices('subscription_lapsed')), ...(await admin.notices('handoff_started'))];
  assert.deepEqual(
    notices.map(({ deadline }) => Date.parse(deadline)),
    Array(3).fill(time.millis(FREEZE)),
  );
  assert.deepEqual(await member.notices(), []);
});

test('in the handoff everything works for others, and the owner can only wind the group down', async () => {
  const { owner, admin, member, groupId, rideId, time } = await lapsedClub();
  await time.sweepAt(FREEZE - 1);
  const newcomer = await sandbox.subscriber();
  const { group } = await admin.call('update-group', { groupId, type: 'private' });
  const joined = await newcomer.call('join-group', { groupId, inviteCode: group.inviteCode });
  assert.equal(joined.membership, 'member');
  await newcomer.rsvp(rideId);
  await admin.createRide({ groupId });
  await owner.refused('update-group', { groupId, name: 'Renamed' }, 'SUBSCRIPTION_REQUIRED');
  await owner.refused('remove-member', { groupId, uid: member.uid }, 'SUBSCRIPTION_REQUIRED');
  await owner.refused('regenerate-invite-code', { groupId }, 'SUBSCRIPTION_REQUIRED');
  await owner.call('set-group-admin', { groupId, uid: newcomer.uid, admin: true });
  assert.equal(await groupRole(newcomer, groupId), 'admin');
});

test('an invite code from before the lapse works until the freeze', async () => {
  const owner = await sandbox.subscriber();
  const { id: groupId, inviteCode } = await owner.createGroup({ type: 'private' });
  const time = await lapse(owner);
  await time.sweepAt(FREEZE - 1);
  assert.equal((await (await sandbox.free()).call('join-group', { groupId, inviteCode })).membership, 'member');
  await time.at(FREEZE);
  await (await sandbox.free()).refused('join-group', { groupId, inviteCode }, 'FROZEN');
});

test('assets freeze on day 7 with no sweep, and the sweep then tells everyone once', async () => {
  const scene = await lapsedClub();
  const { owner, admin, member, groupId, rideId, time } = scene;
  await time.sweepAt(FREEZE - 1);
  await assertSights(member, scene, 'open');
  await assertTold(owner, 'asset_frozen', []);
  await time.at(FREEZE);
  await assertSights(member, scene, 'FROZEN');
  await assertSights(owner, scene, 'frozen');
  await time.sweepAt(FREEZE + 1);
  await time.sweepAt(FREEZE + DAY);
  await assertSights(member, scene, 'FROZEN');
  for (const rider of [owner, admin, member]) await assertTold(rider, 'asset_frozen', [groupId, rideId]);
  const [{ message, deadline }] = await owner.notices('asset_frozen');
  assert.match(message, /transfer/i);
  assert.match(message, /subscribe/i);
  assert.equal(Date.parse(deadline), time.millis(DELETION));
});

test("a frozen asset refuses all but its owner's winding down and a member's leaving", async () => {
  const { owner, admin, member, groupId, rideId, time } = await lapsedClub();
  await time.at(FREEZE + 1);
  const refusals = [
    [admin, 'update-group', { groupId, name: 'Renamed' }],
    [admin, 'list-members', { groupId }],
    [admin, 'remove-member', { groupId, uid: member.uid }],
    [admin, 'create-ride', await admin.rideDraft({ groupId })],
    [admin, 'update-ride', { rideId, title: 'Renamed' }],
    [member, 'list-rides', { groupId }],
    [member, 'list-participants', { rideId }],
    [member, 'rsvp', { rideId, status: 'maybe' }],
    [member, 'start-ride', { rideId, deviceId: 'phone', preciseLocation: true }],
    [owner, 'update-ride', { rideId, title: 'Renamed' }],
    [owner, 'update-group', { groupId, name: 'Renamed' }],
    [await sandbox.free(), 'join-group', { groupId }],
  ];
  for (const [rider, name, data] of refusals) await rider.refused(name, data, 'FROZEN');
  await member.call('leave-group', { groupId });
  await owner.call('set-group-admin', { groupId, uid: admin.uid, admin: false });
  await owner.call('set-ride-admin', { rideId, uid: admin.uid, admin: false });
  assert.deepEqual((await owner.list('list-members', { groupId })).map(({ role }) => role).sort(), ['member', 'owner']);
  assert.equal((await owner.list('list-participants', { rideId })).length, 3);
});

for (const [when, seconds] of Object.entries({ 'in the handoff': FREEZE - 1, 'once frozen': FREEZE + 1 })) {
  test(`assets transferred ${when} work and outlive day 30`, async () => {
    const scene = await lapsedClub();
    const { owner, admin, member, groupId, rideId, time } = scene;
    await time.sweepAt(seconds);
    await transfer(owner, admin, { groupId });
    await transfer(owner, member, { rideId });
    await assertSights(member, scene, 'open');
    assert.deepEqual([await groupRole(owner, groupId), await rideRole(owner, rideId)], ['member', 'participant']);
    await time.sweepAt(DELETION + 1);
    await assertSights(member, scene, 'open');
  });

  test(`the owner can delete assets ${when}, and members are told once`, async () => {
    const scene = await lapsedClub();
    const { owner, member, groupId, rideId, time } = scene;
    await time.sweepAt(seconds);
    await owner.call('delete-group', { groupId });
    await owner.call('delete-ride', { rideId });
    await assertSights(member, scene, 'NOT_FOUND');
    await time.sweepAt(DELETION + 1);
    await assertTold(member, 'asset_deleted', [groupId, rideId]);
  });

  test(`subscribing again ${when} restores the assets and the admins who kept paying`, async () => {
    const scene = await lapsedClub();
    const { owner, admin, member, groupId, rideId, time } = scene;
    const lapsedAdmin = await sandbox.subscriber();
    await appoint(owner, lapsedAdmin, scene);
    await time.sweepAt(seconds);
    await lapse(lapsedAdmin);
    await send(lapsedAdmin, 'renew');
    await send(owner, 'renew');
    await assertSights(member, scene, 'open');
    assert.equal((await owner.account()).lapse, null);
    await time.sweepAt(DELETION + 1);
    assert.deepEqual([await groupRole(admin, groupId), await rideRole(admin, rideId)], ['admin', 'admin']);
    assert.equal(await groupRole(lapsedAdmin, groupId), 'member');
    await assertTold(member, 'asset_restored', seconds > FREEZE ? [groupId, rideId] : []);
  });
}

test('an offer made in the handoff can be accepted after the freeze', async () => {
  const { owner, admin, member, groupId, time } = await lapsedClub(4);
  await time.at(5 * DAY);
  const { offer } = await owner.call('offer-transfer', { groupId, toUid: admin.uid });
  await time.sweepAt(FREEZE + 1);
  await admin.call('accept-transfer', { offerId: offer.id });
  assert.equal(await sight(member, { groupId }), 'open');
});

test('a second lapse runs on its own clock', async () => {
  const scene = await lapsedClub(4);
  const { owner, member, groupId, time } = scene;
  await time.sweepAt(25 * DAY);
  await send(owner, 'renew');
  const second = await lapse(owner);
  await second.sweepAt(FREEZE - 1);
  assert.equal(await sight(member, { groupId }), 'open');
  await second.sweepAt(DELETION - 1);
  assert.equal(await sight(member, { groupId }), 'FROZEN');
  await second.sweepAt(DELETION + 1);
  assert.equal(await sight(member, { groupId }), 'NOT_FOUND');
});

test('spending the last slot a second before day 7 freezes the rides too', async () => {
  const scene = await lapsedClub(1);
  await scene.time.sweepAt(FREEZE - 1);
  await sandbox.spendSlots(scene.owner, 1);
  await assertSights(scene.member, scene, 'open');
  await scene.time.at(FREEZE);
  await assertSights(scene.member, scene, 'FROZEN');
  await sandbox.sweep();
  await assertTold(scene.member, 'asset_frozen', [scene.groupId, scene.rideId]);
});

test('an owner with a slot on day 7 keeps the rides, even after spending it, but not the group', async () => {
  const scene = await lapsedClub(1);
  await scene.time.at(FREEZE + 1);
  await sandbox.spendSlots(scene.owner, 1);
  await assertSights(scene.member, scene, 'FROZEN', 'open');
  await scene.time.sweepAt(DELETION + 1);
  await assertSights(scene.member, scene, 'NOT_FOUND', 'open');
});

test('a ride that has started or completed by day 7 never freezes, and one merely under way does', async () => {
  const [owner, rider] = [await sandbox.exhausted(), await sandbox.subscriber()];
  await send(owner, 'purchase');
  const rideIds = [];
  for (const startsIn of [HOUR, 2 * DAY, FREEZE - HOUR, FREEZE - HOUR]) {
    rideIds.push((await owner.createRide({ startsIn })).id);
    await rider.rsvp(rideIds.at(-1));
  }
  const sights = () => Promise.all(rideIds.map((rideId) => sight(rider, { rideId })));
  const isActive = async ({ session }) => (await rider.call('sync-session', { sessionId: session.id })).session.active;
  const beforeLapse = await rider.start(rideIds[0]);
  const time = await lapse(owner);
  assert.equal(await isActive(beforeLapse), true);
  await time.at(FREEZE - 1);
  const inHandoff = await rider.start(rideIds[2]);
  await time.sweepAt(FREEZE + 1);
  assert.equal(await isActive(inHandoff), true);
  assert.deepEqual(await sights(), ['open', 'open', 'open', 'FROZEN']);
  await time.sweepAt(DELETION + 1);
  assert.deepEqual(await sights(), ['open', 'open', 'open', 'NOT_FOUND']);
});

test("another owner's ride in a frozen group works, and stands alone once the group is deleted", async () => {
  const { admin, member, groupId, time } = await lapsedClub(4);
  const rideId = (await admin.createRide({ groupId, startsIn: 31 * DAY })).id;
  await time.sweepAt(FREEZE + 1);
  await member.rsvp(rideId);
  await time.sweepAt(DELETION + 1);
  const { ride } = await member.call('get-ride', { rideId });
  assert.deepEqual([ride.groupId, ride.frozen, ride.myRsvp], [null, false, 'yes']);
});
