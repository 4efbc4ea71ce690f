// Who can report what, and what a report gives back to its maker.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { exported } from '../../support/safety.js';
import { block, groupBy, KINDS, people, person, privacySandbox, rename, rideBy } from './cast.js';
import { assertHas, assertHeard, assertLacks, listen, received } from './probes.js';

const sandbox = await privacySandbox();
const report = (rider, subject) => rider.call('report', { ...subject, reason: 'spam' });
const reportsBy = async ({ uid }) =>
  (await sandbox.staff.list('list-reports')).filter(({ reporterUid }) => reporterUid === uid);

test('a private group is reported by its code, with or without its id, and a repeat adds nothing', async () => {
  const [owner, guest, other] = await people(sandbox, 3);
  const { ref, id, inviteCode, title } = await groupBy(owner, { type: 'private' });
  const heard = await listen(owner);
  await guest.refused('report', { ...ref, reason: 'spam' }, 'NOT_FOUND');
  for (const subject of [{ inviteCode }, { ...ref, inviteCode }]) await report(guest, subject);
  await report(other, { ...ref, inviteCode });
  for (const reporter of [guest, other]) {
    const made = (await reportsBy(reporter)).map(({ groupId, words }) => [groupId, words.name]);
    assert.deepEqual(made, [[id, title]]);
    assertHas(await exported(reporter, 'report'), [title]);
  }
  assertHeard(await heard(), []);
  assertLacks(await received(owner), [guest.uid, guest.name, other.uid]);
});

const DEAD_CODES = {
  'invites are off': (group) => group.update({ settings: { invitesEnabled: false } }),
  'it has been replaced': (group) => group.call('regenerate-invite-code'),
  'its holder is barred': (group, guest) => group.bar(guest),
  'the owner has blocked its holder': (group, guest) => block(group.owner, guest),
  'the group is taken down': (group) => sandbox.takeDown(group),
};

for (const [why, spoil] of Object.entries(DEAD_CODES)) {
  test(`a report by code is answered as for no group when ${why}`, async () => {
    const [group, guest] = [await groupBy(await person(sandbox), { type: 'private' }), await sandbox.free()];
    await spoil(group, guest);
    for (const more of [{}, group.ref]) {
      const ask = (inviteCode) => guest.refused('report', { ...more, inviteCode, reason: 'spam' }, 'NOT_FOUND');
      assert.deepEqual(await ask(group.inviteCode), await ask('0000AAAA0000'));
    }
  });
}

test("one group's code reports no other, and goes with no other subject", async () => {
  const [owner, guest] = await people(sandbox, 2);
  const [{ inviteCode }, other] = [await groupBy(owner), await groupBy(owner, { type: 'private' })];
  await guest.refused('report', { ...other.ref, inviteCode, reason: 'spam' }, 'NOT_FOUND');
  for (const subject of [{ uid: owner.uid }, (await rideBy(owner)).ref]) {
    await guest.refused('report', { ...subject, inviteCode, reason: 'spam' }, 'INVALID_ARGUMENT');
  }
});

test('reporting a blocker gives the operators her new name, and not the reporter', async () => {
  const [her, him] = await people(sandbox, 2);
  await block(her, him);
  const name = await rename(her);
  await report(him, { uid: her.uid });
  assert.equal((await reportsBy(him))[0].words.name, name);
  assert.equal((await exported(him, 'report')).length, 1);
  assertLacks(await received(him), [name]);
});

test('reporting someone who has asked for deletion does not give their name', async () => {
  const [her, him] = await people(sandbox, 2);
  await her.call('request-account-deletion');
  await report(him, { uid: her.uid });
  assertLacks(await received(him), [her.name]);
});

test("a report's copy of a name is exported until its subject blocks the reporter", async () => {
  const [her, him] = await people(sandbox, 2);
  await report(him, { uid: her.uid });
  assertHas(await exported(him, 'report'), [her.name]);
  await block(her, him);
  assertLacks(await exported(him, 'report'), [her.name]);
});

for (const [kind, make] of KINDS) {
  test(`reporting a ${kind} that is taken down gives the operators its words, and not the reporter`, async () => {
    const [owner, rider] = await people(sandbox, 2);
    const asset = await make(owner);
    await asset.admit(rider);
    await sandbox.takeDown(asset);
    await report(rider, asset.ref);
    assert.equal((await reportsBy(rider))[0].words.name, asset.title);
    assertLacks(await received(rider), asset.words);
  });

  test(`a repeated report does not fetch a ${kind}'s newer words`, async () => {
    const [owner, rider] = await people(sandbox, 2);
    const asset = await make(owner);
    const { title } = asset;
    await report(rider, asset.ref);
    await asset.bar(rider);
    const later = await asset.retitle();
    await rider.refused('report', { ...asset.ref, reason: 'spam' }, 'NOT_FOUND');
    assertHas(await exported(rider, 'report'), [title]);
    assertLacks(await received(rider), [later]);
  });
}
