// What a waiting request gives, and how it ends when its asset passes to someone who has blocked the asker.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ban, uids } from '../../support/club.js';
import { APPROVAL } from '../../support/safety.js';
import { DAY, MINUTE } from '../../support/sandbox.js';
import { assertAbsent } from '../safety/absence.js';
import { block, groupBy, people, privacySandbox, rideBy, unblock } from './cast.js';
import { assertHas, assertHeard, assertLacks, listed, listen } from './probes.js';

const sandbox = await privacySandbox({ lateJobs: true });

async function waiting(fields) {
  const [owner, asker, quitter] = await people(sandbox, 3);
  const group = await groupBy(owner);
  await group.admit(asker, quitter);
  const ride = await rideBy(owner, { ...group.ref, ...APPROVAL, ...fields });
  for (const rider of [asker, quitter]) await ride.ask(rider);
  await ride.leave(quitter);
  return { owner, asker, quitter, group, ride };
}

test('those who wait are told that a ride has moved to another day, been detached, and gone', async () => {
  const { asker, quitter, ride } = await waiting();
  const [askers, quitters] = [await listen(asker), await listen(quitter)];
  const startAt = (await sandbox.now()) + 2 * DAY * 1000;
  await ride.update({ startAt, endAt: startAt + 60 * MINUTE * 1000 });
  await ride.call('detach-ride');
  await ride.delete();
  const news = await askers();
  assertHeard(news, ['ride_updated', 'ride_detached', 'asset_deleted']);
  for (const notice of news.notices) assertHas(notice, [ride.id, ride.title]);
  assertHeard(await quitters(), []);
});

test('those who wait hear nothing else, and see no riders, even if they manage the group', async () => {
  const { owner, asker, quitter, group, ride } = await waiting({ startsIn: 5 * MINUTE, lasts: 15 * MINUTE });
  await group.grant(asker);
  const heard = await listen(asker);
  await ride.appoint(quitter);
  await ride.passTo(quitter);
  await owner.start(ride.id);
  await sandbox.sweep();
  assertHeard(await heard(), []);
  await asker.refused('list-participants', ride.ref, 'NOT_PARTICIPANT');
});

test('someone who waits and has blocked the admin who acts hears only of a new time, with no title', async () => {
  const { asker, quitter: admin, ride } = await waiting();
  await ride.appoint(admin);
  await block(asker, admin);
  const heard = await listen(asker);
  await ride.retitle(admin);
  await ride.postpone(admin);
  assertHeard(await heard(), ['ride_updated']);
  assertLacks(await heard(), ride.words);
});

const ENDINGS = {
  'is rejected': ({ ride, asker }) => ride.decide(asker, false),
  'is blocked by the owner': ({ owner, asker }) => block(owner, asker),
  'leaves the group': ({ group, asker }) => group.leave(asker),
  'is removed from the group': ({ group, asker }) => group.remove(asker),
};

for (const [ending, end] of Object.entries(ENDINGS)) {
  test(`someone who ${ending} while waiting gets no more news and no seat, even while the jobs are late`, async () => {
    const scene = await waiting();
    const { owner, asker, ride } = scene;
    await sandbox.leavingJobs(() => end(scene));
    await ride.postpone();
    await ride.update({ settings: { requireApproval: false } });
    await sandbox.catchUp();
    assert.deepEqual(await listed(ride), [owner.uid]);
    await ride.delete();
    assertLacks(await asker.notices(), [ride.id]);
  });
}

const PASSAGES = {
  'a group is transferred': [groupBy, (group, her) => group.passTo(her)],
  'a ride is transferred': [rideBy, (ride, her) => ride.passTo(her)],
  'a group is reassigned': [
    groupBy,
    async (group, her) => {
      await ban(sandbox, group.owner);
      await group.call('reassign-group', { toUid: her.uid }, sandbox.staff);
      group.owner = her;
    },
  ],
};

async function asked(make) {
  const [former, admin, her, him, other] = await people(sandbox, 5);
  const asset = await make(former, APPROVAL);
  for (const rider of [admin, her]) await asset.appoint(rider);
  await block(her, him);
  for (const rider of [him, other]) await asset.ask(rider);
  return { admin, her, him, other, asset, heard: await listen(him) };
}

for (const [passage, [make, pass]] of Object.entries(PASSAGES)) {
  test(`his request ends for good, silently and alone, when ${passage} to someone who has blocked him`, async () => {
    const { admin, her, him, other, asset, heard } = await asked(make);
    await pass(asset, her);
    await admin.refused(...asset.decision(him, true), 'NOT_FOUND');
    await assertAbsent(him, asset.ref);
    await unblock(her, him);
    assert.deepEqual(await listed(asset, admin, 'requests'), [other.uid]);
    assertHeard(await heard(), []);
    assert.equal(await asset.ask(him), true);
    assert.deepEqual(await listed(asset, admin, 'requests'), uids([him, other]));
  });

  test(`nobody can let him in before the jobs have run, when ${passage} to someone who has blocked him`, async () => {
    const { admin, her, him, other, asset, heard } = await asked(make);
    await sandbox.leavingJobs(() => pass(asset, her));
    assert.deepEqual(await listed(asset, admin, 'requests'), [other.uid]);
    await admin.refused(...asset.decision(him, true), 'NOT_FOUND');
    await asset.update({ settings: { requireApproval: false } }, admin);
    await sandbox.catchUp();
    await him.refused(`get-${asset.kind}`, asset.ref, 'NOT_FOUND');
    assertLacks(await listed(asset), [him.uid]);
    assertHeard(await heard(), []);
  });
}

test('he cannot turn a void request into a seat by blocking back before the jobs have run', async () => {
  const { her, him, asset } = await asked(rideBy);
  await sandbox.leavingJobs(() => asset.passTo(her));
  await sandbox.leavingJobs(() => asset.update({ settings: { requireApproval: false } }));
  await block(him, her);
  await sandbox.catchUp();
  await assertAbsent(him, asset.ref);
});
