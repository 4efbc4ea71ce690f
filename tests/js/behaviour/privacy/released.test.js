// What the last release stored gives away no more than what is stored now.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { START } from '../../support/calls.js';
import { uids } from '../../support/club.js';
import { rewrite } from '../../support/database.js';
import { APPROVAL, exported } from '../../support/safety.js';
import { groupBy, KINDS, OPEN_CLUB, people, PLACEHOLDER, privacySandbox, rename, rideBy } from './cast.js';
import { assertHas, assertHeard, assertLacks, listed, listen, nameIn, received } from './probes.js';
import { auditEvent, blocks, membership, notice, put, report, seat, taken } from './released.js';

const sandbox = await privacySandbox();
const BARRED = { format: 2, barred: true };
const REMOVED = { standing: 'outside', removed: true, seatsMarked: true };

for (const lifted of [false, true]) {
  test(`${lifted ? 'lifted ' : ''}bars from assets that someone never saw lose their ids and words`, async () => {
    const [owner, him] = await people(sandbox, 2);
    const [ride, group] = [await rideBy(owner), await groupBy(owner, { type: 'private' })];
    const bar = lifted ? {} : BARRED;
    await put(
      sandbox,
      seat(ride, him, bar),
      membership(group, him, { ...REMOVED, ...bar }),
      auditEvent(him, ride, 'rider_removed', `Removed and barred from the ride “${ride.title}”.`),
      auditEvent(him, group, 'barred', `Barred from the group “${group.title}”.`),
      ...(lifted ? [ride, group] : []).map((asset) =>
        auditEvent(him, asset, 'readmitted', `Readmitted to the ${asset.kind} “${asset.title}”.`),
      ),
    );
    const secrets = [...ride.secrets, ...group.secrets];
    assertLacks(await received(him), secrets);
    assertHas(await exported(him, 'audit'), ['rider_removed', 'barred']);
    assertHas(await sandbox.staff.list('list-audit-events', { uid: him.uid }), [ride.id, group.id, group.title]);
    for (const asset of [ride, group]) await asset.call('readmit', { uid: him.uid });
    assertLacks(await received(him), secrets);
  });
}

test('a bar that came after someone had left loses a title that they may never have seen', async () => {
  const [owner, him] = await people(sandbox, 2);
  const group = await groupBy(owner, { type: 'private' });
  const ride = await rideBy(owner, group.ref);
  await put(
    sandbox,
    seat(ride, him, { ...taken(1, 'no'), ...group.ref, ...BARRED }),
    membership(group, him, { ...REMOVED, ...BARRED }),
    auditEvent(him, ride, 'rider_removed', `Removed and barred from the ride “${ride.title}”.`),
    auditEvent(him, group, 'barred', `Barred from the group “${group.title}”.`),
  );
  assertLacks(await received(him), [ride.title, group.title]);
});

test('a block with no name shows what get-people would, and blocking again keeps no other', async () => {
  const [him, her, other] = await people(sandbox, 3);
  await put(sandbox, blocks([him, her], [her, him], [him, other]));
  for (const rider of [her, other]) await rename(rider);
  for (let round = 0; round < 2; round++) {
    const shown = await him.list('list-blocked-users');
    assert.deepEqual([nameIn(shown, her), nameIn(shown, other)], [PLACEHOLDER, other.name]);
    assertLacks(await received(him), [her.name]);
    await him.call('block-user', { uid: her.uid });
  }
});

test('old blocks keep names out of old notices, whose text stays, and hide the blocker from outside', async () => {
  const [owner, her, him] = await people(sandbox, 3);
  const ride = await rideBy(owner);
  await ride.admit(her);
  const message = `Someone asked to join the ride “${ride.title}”. You can approve or decline.`;
  const old = notice(her, { kind: 'rsvp_requested', message, uid: him.uid, title: ride.title, ...ride.ref });
  await put(sandbox, blocks([her, him]), old);
  const [shown] = await her.notices();
  assert.deepEqual([shown.message, shown.name ?? null], [message, null]);
  assert.deepEqual(await listed(ride, him), [owner.uid]);
});

test("a report does not give its maker a blocker's name", async () => {
  const [her, him, other] = await people(sandbox, 3);
  await put(sandbox, blocks([her, him]), report(him, her, her.name), report(him, other, other.name));
  const reports = await exported(him, 'report');
  assert.equal(reports.length, 2);
  assertLacks(reports, [her.name]);
  assertHas(reports, [other.name]);
  assertHas(await sandbox.staff.list('list-reports'), [her.name]);
});

for (const groupGoes of [false, true]) {
  test(`a removed owner is off his detached ride once he hands it over${groupGoes ? ', group or no group' : ''}`, async () => {
    const [owner, him, her] = await people(sandbox, 3);
    const group = await groupBy(owner, OPEN_CLUB);
    await group.admit(him, her);
    const ride = await rideBy(him, group.ref);
    await ride.admit(her);
    await rewrite(sandbox, (database) => {
      const stored = Object.assign(database[`rides/${ride.id}`], { format: 2, detached: true, participantsOnly: true });
      delete stored.groupId;
      database[`groupBooks/${group.id}`].rides = [];
      database[`groups/${group.id}`].memberCount--;
      Object.assign(database, membership(group, him, { ...REMOVED, ...BARRED }));
    });
    if (groupGoes) await group.delete();
    await ride.passTo(her);
    await him.refused('start-ride', { ...ride.ref, ...START }, 'NOT_FOUND');
    assert.deepEqual(await listed(ride), [her.uid]);
  });
}

test('an owner whom the first release removed is off his ride once he hands it over, though the group has gone', async () => {
  const [owner, him, her] = await people(sandbox, 3);
  const group = await groupBy(owner, OPEN_CLUB);
  await group.admit(him, her);
  const ride = await rideBy(him, group.ref);
  await ride.admit(her);
  await rewrite(sandbox, (database) => {
    database[`groups/${group.id}`].memberCount--;
    Object.assign(database, membership(group, him, { standing: 'outside', removed: true }));
  });
  await group.delete();
  await sandbox.sweep();
  assert.deepEqual(await listed(ride), uids([him, her]));
  await ride.passTo(her);
  await him.refused('get-ride', ride.ref, 'NOT_FOUND');
  assert.deepEqual(await listed(ride), [her.uid]);
});

for (const [kind, make] of KINDS) {
  test(`a request to join a ${kind} that outlived its transfer to a blocker cannot be approved`, async () => {
    const [her, admin, him] = await people(sandbox, 3);
    const asset = await make(her, APPROVAL);
    await asset.appoint(admin);
    await asset.ask(him);
    await put(sandbox, blocks([her, him]));
    const heard = await listen(him);
    for (const reader of [her, admin]) assert.deepEqual(await listed(asset, reader, 'requests'), []);
    await admin.refused(...asset.decision(him, true), 'NOT_FOUND');
    await asset.retitle();
    await asset.update({ settings: { requireApproval: false } });
    await him.refused(`get-${kind}`, asset.ref, 'NOT_FOUND');
    assert.deepEqual(await listed(asset), uids([her, admin]));
    assertHeard(await heard(), []);
  });
}

const SEQUELS = {
  'nothing else happens': () => {},
  'the ride is detached': ({ ride }) => ride.call('detach-ride'),
  'the group is deleted': ({ group }) => group.delete(),
};

/** The first release marked a removal on the membership alone. */
async function removedByFirstRelease() {
  const [owner, him, her] = await people(sandbox, 3);
  const group = await groupBy(owner);
  await group.admit(him, her);
  const ride = await rideBy(owner, group.ref);
  await him.call('stop-ride', { sessionId: (await him.rsvpAndStart(ride.id)).session.id });
  await put(sandbox, membership(group, him, { standing: 'outside', removed: true }), blocks([him, her], [her, him]));
  return { owner, him, her, group, ride };
}

for (const [sequel, follow] of Object.entries(SEQUELS)) {
  test(`a removed member's unmarked seat is unlisted, unheard and ineligible if ${sequel}`, async () => {
    const scene = await removedByFirstRelease();
    const { owner, him, her, ride } = scene;
    const heard = await listen(him);
    await ride.admit(her);
    await follow(scene);
    await sandbox.sweep();
    await ride.postpone();
    assert.deepEqual(await listed(ride), uids([owner, her]));
    await owner.refused('set-ride-admin', { ...ride.ref, uid: him.uid, admin: true }, 'RECIPIENT_NOT_ELIGIBLE');
    await him.refused('start-ride', { ...ride.ref, ...START }, 'NOT_FOUND');
    assertHeard(await heard(), []);
    assert.deepEqual(await her.notices('blocked_rider_joined'), []);
  });
}

test('an unmarked seat is listed again once its holder is let back in', async () => {
  const { owner, him, group, ride } = await removedByFirstRelease();
  await group.admit(him);
  assert.deepEqual(await listed(ride), uids([owner, him]));
});
