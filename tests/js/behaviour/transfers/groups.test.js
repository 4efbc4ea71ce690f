import assert from 'node:assert/strict';
import { test } from 'node:test';
import { several as times, tally } from '../../support/calls.js';
import { ban, newClub } from '../../support/club.js';
import { DAY, PLACE, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();

async function offeredClub() {
  const club = await newClub(sandbox);
  const heir = await club.admin();
  return { ...club, heir, offerId: await club.offerTo(heir) };
}

test('only a present admin can be offered a group, one at a time', async () => {
  const club = await newClub(sandbox);
  const { groupId, owner } = club;
  const [first, second, lapsed] = await times(3, club.admin);
  await lapsed.subscription('expire');
  for (const { uid } of [owner, lapsed, await club.member('subscriber'), await sandbox.subscriber()]) {
    await owner.refused('offer-transfer', { groupId, toUid: uid }, 'RECIPIENT_NOT_ELIGIBLE');
  }
  const offers = [first, second].map(({ uid }) => owner.attempt('offer-transfer', { groupId, toUid: uid }));
  assert.deepEqual(tally(await Promise.all(offers)), { ok: 1, OFFER_ALREADY_OPEN: 1 });
});

for (const [subscribed, role] of [
  [true, 'admin'],
  [false, 'member'],
]) {
  test(`a ${subscribed ? 'subscribed' : 'lapsed'} former owner stays on as ${role}`, async () => {
    const { owner, heir, groupId, offerId, seenBy } = await offeredClub();
    if (!subscribed) await owner.subscription('expire');
    const { offer } = await heir.call('accept-transfer', { offerId });
    assert.deepEqual([offer.status, offer.groupId], ['accepted', groupId]);
    const { ownerUid, myRole, memberCount } = await seenBy(owner);
    assert.deepEqual([ownerUid, myRole, memberCount], [heir.uid, role, 2]);
    assert.equal((await owner.notices('transfer_accepted'))[0].offerId, offerId);
    await owner.refused('delete-group', { groupId }, 'NOT_OWNER');
    await heir.refused('request-account-deletion', {}, 'OWNS_ASSETS');
    await owner.call('leave-group', { groupId });
    await owner.call('request-account-deletion');
  });
}

test("the recipient's group limit is checked on acceptance, and the offer waits for room", async () => {
  const { heir, offerId, groupId } = await offeredClub();
  const owned = [];
  while (owned.length < 10) owned.push(await heir.createGroup());
  await heir.refused('accept-transfer', { offerId }, 'GROUP_LIMIT');
  assert.equal((await heir.call('get-permissions', { groupId })).actions['accept-transfer'].reason, 'GROUP_LIMIT');
  await heir.call('delete-group', { groupId: owned[0].id });
  await heir.call('accept-transfer', { offerId });
  await heir.refused('create-group', { name: 'Eleventh', type: 'public', baseLocation: PLACE }, 'GROUP_LIMIT');
});

const LOSSES = {
  'is demoted': ({ manage, heir }) => manage('set-group-admin', { uid: heir.uid, admin: false }),
  'is removed': ({ manage, heir }) => manage('remove-member', { uid: heir.uid }),
  leaves: ({ heir, groupId }) => heir.call('leave-group', { groupId }),
  lapses: ({ heir }) => heir.subscription('expire'),
  'is banned': ({ heir }) => ban(sandbox, heir),
  'asks for deletion': ({ heir }) => heir.call('request-account-deletion'),
};

for (const [loss, lose] of Object.entries(LOSSES)) {
  test(`an offer is cancelled for good, and its sender told, when the recipient ${loss}`, async () => {
    const club = await offeredClub();
    const { owner, heir, offerId } = club;
    await lose(club);
    assert.deepEqual(await owner.list('list-transfers'), []);
    assert.deepEqual(
      (await owner.notices('transfer_cancelled')).map((notice) => notice.offerId),
      [offerId],
    );
    await ban(sandbox, heir, 'active');
    await heir.call('cancel-account-deletion');
    await heir.subscription('renew');
    await club.admit(heir);
    await club.manage('set-group-admin', { uid: heir.uid, admin: true });
    await heir.refused('accept-transfer', { offerId }, 'OFFER_CLOSED');
    assert.notEqual(await club.offerTo(heir), offerId);
  });
}

test('deleting the group closes its offer', async () => {
  const { manage, heir, offerId } = await offeredClub();
  await manage('delete-group');
  await heir.refused('accept-transfer', { offerId }, 'OFFER_CLOSED');
  assert.deepEqual(await heir.list('list-transfers'), []);
});

test('acceptance racing a demotion gives the group exactly one owner', async () => {
  const { owner, heir, groupId, offerId } = await offeredClub();
  const [accepted, demoted] = await Promise.all([
    heir.attempt('accept-transfer', { offerId }),
    owner.attempt('set-group-admin', { groupId, uid: heir.uid, admin: false }),
  ]);
  const roles = Object.fromEntries((await heir.list('list-members', { groupId })).map(({ uid, role }) => [uid, role]));
  assert.deepEqual(
    [accepted.reason, demoted.reason, roles[owner.uid], roles[heir.uid]],
    accepted.result ? [undefined, 'NOT_OWNER', 'admin', 'owner'] : ['OFFER_CLOSED', undefined, 'owner', 'member'],
  );
});

test('an offer lasts 7 days to the second, with no sweep', async () => {
  const [prompt, late] = await times(2, offeredClub);
  await sandbox.advance(7 * DAY - 1);
  await prompt.heir.call('accept-transfer', { offerId: prompt.offerId });
  await sandbox.advance(1);
  await late.heir.refused('accept-transfer', { offerId: late.offerId }, 'OFFER_CLOSED');
  await late.offerTo(late.heir);
});

test('a lapsed owner thaws a frozen group by appointing an admin and handing it over', async () => {
  const club = await newClub(sandbox);
  const [heir, member] = [await club.member('subscriber'), await club.member()];
  await club.owner.subscription('expire');
  await sandbox.advance(7 * DAY);
  assert.equal((await club.seenBy(club.owner)).frozen, true);
  await club.manage('set-group-admin', { uid: heir.uid, admin: true });
  await heir.call('accept-transfer', { offerId: await club.offerTo(heir) });
  await sandbox.advance(30 * DAY);
  await sandbox.sweep();
  const { frozen, ownerUid } = await club.seenBy(member);
  assert.deepEqual([frozen, ownerUid], [false, heir.uid]);
});
