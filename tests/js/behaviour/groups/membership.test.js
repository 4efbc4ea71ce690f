import assert from 'node:assert/strict';
import { test } from 'node:test';
import { several, tally } from '../../support/calls.js';
import { newClub, uids } from '../../support/club.js';
import { wholePages } from '../../support/pages.js';
import { useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const APPROVAL = { settings: { requireApproval: true } };
const memberCount = async (club) => (await club.seenBy(club.owner)).memberCount;
const requests = async ({ owner, groupId }) => uids(await owner.list('list-join-requests', { groupId }));

test('joining twice counts once, and someone who left can come straight back', async () => {
  const club = await newClub(sandbox);
  const member = await club.member('exhausted');
  assert.equal(await club.join(member, null), 'member');
  assert.equal(await memberCount(club), 2);
  await member.call('leave-group', { groupId: club.groupId });
  await member.refused('leave-group', { groupId: club.groupId }, 'NOT_MEMBER');
  assert.equal(await memberCount(club), 1);
  assert.equal(await club.join(member, null), 'member');
});

test('memberCount stays right when many join at once, and then leave as others join', async () => {
  const club = await newClub(sandbox);
  const riders = await several(30, () => sandbox.free());
  const ask = (name) => (rider) => rider.attempt(name, { groupId: club.groupId });
  const first = riders.slice(0, 20);
  assert.deepEqual(tally(await Promise.all([...first, ...first.slice(0, 4)].map(ask('join-group')))), { ok: 24 });
  assert.equal(await memberCount(club), 21);
  const churn = [...riders.slice(0, 7).map(ask('leave-group')), ...riders.slice(20).map(ask('join-group'))];
  assert.deepEqual(tally(await Promise.all(churn)), { ok: 17 });
  assert.equal(await memberCount(club), 24);
  const listed = await wholePages(club.owner, 'list-members', { groupId: club.groupId }, 8);
  assert.deepEqual(uids(listed), uids([club.owner, ...riders.slice(7)]));
});

for (const type of ['public', 'private']) {
  test(`approval is needed in a ${type} group even with the invite code, and an admin can give it`, async () => {
    const club = await newClub(sandbox, { type, ...APPROVAL });
    const { groupId } = club;
    const [admin, asker] = [await club.admin(), await sandbox.free()];
    assert.deepEqual([await club.join(asker), await club.join(asker)], ['requested', 'requested']);
    await asker.refused('list-members', { groupId }, type === 'public' ? 'NOT_MEMBER' : 'NOT_FOUND');
    assert.deepEqual([await requests(club), await memberCount(club)], [[asker.uid], 2]);
    for (const manager of [club.owner, admin]) {
      assert.equal((await manager.notices('join_requested')).filter(({ uid }) => uid === asker.uid).length, 1);
    }

    await admin.call('decide-join-request', { groupId, uid: asker.uid, approve: true });
    assert.deepEqual([await requests(club), await memberCount(club)], [[], 3]);
    assert.equal((await club.seenBy(asker)).myRole, 'member');
    assert.equal((await asker.notices('join_approved'))[0].groupId, groupId);
  });
}

test('a rejected or withdrawn request is gone, and can be made again', async () => {
  const club = await newClub(sandbox, { type: 'private', ...APPROVAL });
  const { groupId } = club;
  const [rejected, withdrawn] = await several(2, () => sandbox.free());
  for (const asker of [rejected, withdrawn]) await club.join(asker);
  await club.manage('decide-join-request', { uid: rejected.uid, approve: false });
  await withdrawn.call('cancel-join-request', { groupId });
  assert.deepEqual([await requests(club), await memberCount(club)], [[], 1]);
  for (const asker of [rejected, withdrawn]) {
    await club.owner.refused('decide-join-request', { groupId, uid: asker.uid, approve: true }, 'NOT_FOUND');
    assert.deepEqual(await asker.notices('join_approved'), []);
    assert.equal(await club.join(asker), 'requested');
  }
});

test('two admins approving one request at once add one member', async () => {
  const club = await newClub(sandbox, APPROVAL);
  const [admin, asker] = [await club.admin(), await sandbox.free()];
  await club.join(asker);
  const decision = { groupId: club.groupId, uid: asker.uid, approve: true };
  const answers = await Promise.all([club.owner, admin].map((rider) => rider.attempt('decide-join-request', decision)));
  assert.deepEqual(tally(answers), { ok: 1, NOT_FOUND: 1 });
  assert.equal(await memberCount(club), 3);
});

test('a group holds 100 open requests, and each that closes makes room for one', async () => {
  const club = await newClub(sandbox, APPROVAL);
  const { groupId } = club;
  const askers = await several(98, () => sandbox.free());
  for (const asker of askers) await club.join(asker);
  const rush = await several(5, () => sandbox.free());
  const ask = (rider) => rider.attempt('join-group', { groupId });
  assert.deepEqual(tally(await Promise.all(rush.map(ask))), { ok: 2, RATE_LIMITED: 3 });
  assert.equal(await club.join(askers[0]), 'requested');
  assert.equal((await club.manage('list-join-requests')).items.length, 50);
  assert.equal((await requests(club)).length, 100);

  await askers[0].call('cancel-join-request', { groupId });
  await club.manage('decide-join-request', { uid: askers[1].uid, approve: true });
  await club.manage('decide-join-request', { uid: askers[2].uid, approve: false });
  assert.deepEqual(tally(await several(4, async () => ask(await sandbox.free()))), { ok: 3, RATE_LIMITED: 1 });
});

test('the owner promotes subscribers who are members, and nobody else', async () => {
  const club = await newClub(sandbox);
  const { groupId } = club;
  for (const { uid } of [await club.member('free'), await sandbox.subscriber(), { uid: 'nobody' }]) {
    await club.owner.refused('set-group-admin', { groupId, uid, admin: true }, 'RECIPIENT_NOT_ELIGIBLE');
  }
  const admin = await club.admin();
  const role = async () => (await admin.list('list-members', { groupId })).find(({ uid }) => uid === admin.uid).role;
  assert.equal(await role(), 'admin');
  await club.manage('set-group-admin', { uid: admin.uid, admin: false });
  assert.equal(await role(), 'member');
  await admin.refused('update-group', { groupId, name: 'Mine' }, 'NOT_ADMIN');
  assert.deepEqual(
    (await admin.notices()).map(({ kind }) => kind),
    ['admin_revoked', 'admin_granted'],
  );
});

test('an admin who leaves comes back as a plain member', async () => {
  const club = await newClub(sandbox);
  const admin = await club.admin();
  await admin.call('leave-group', { groupId: club.groupId });
  assert.equal((await club.seenBy(await club.admit(admin))).myRole, 'member');
});

test('an admin removes plain members only, and the owner anyone but themselves', async () => {
  const club = await newClub(sandbox);
  const [admin, peer, lapsed] = await several(3, club.admin);
  await lapsed.subscription('expire');
  const removal = ({ uid }) => ({ groupId: club.groupId, uid });
  for (const person of [peer, club.owner]) await admin.refused('remove-member', removal(person), 'NOT_OWNER');
  await club.owner.refused('remove-member', removal(club.owner), 'OWNER_CANNOT_LEAVE');
  await club.owner.refused('remove-member', removal(await sandbox.free()), 'RECIPIENT_NOT_ELIGIBLE');
  await admin.call('remove-member', removal(lapsed));
  await club.owner.call('remove-member', removal(peer));
  assert.deepEqual(uids(await admin.list('list-members', { groupId: club.groupId })), uids([club.owner, admin]));
  assert.equal(await memberCount(club), 2);
  assert.equal((await peer.notices('member_removed'))[0].groupId, club.groupId);
});

test('a removed member needs approval to return, however often they withdraw or are rejected', async () => {
  const club = await newClub(sandbox);
  const admin = await club.admin();
  await club.manage('remove-member', { uid: admin.uid });
  assert.equal(await club.join(admin), 'requested');
  await admin.call('cancel-join-request', { groupId: club.groupId });
  assert.equal(await club.join(admin), 'requested');
  await club.manage('decide-join-request', { uid: admin.uid, approve: false });
  assert.equal(await club.join(admin), 'requested');
  await club.manage('decide-join-request', { uid: admin.uid, approve: true });
  assert.equal((await club.seenBy(admin)).myRole, 'member');
});
