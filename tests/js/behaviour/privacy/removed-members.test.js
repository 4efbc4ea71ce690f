// What someone keeps of a group's rides after leaving it or being removed.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { START } from '../../support/calls.js';
import { uids } from '../../support/club.js';
import { DAY } from '../../support/sandbox.js';
import { assertAbsent } from '../safety/absence.js';
import { groupBy, OPEN_CLUB, people, privacySandbox, rideBy } from './cast.js';
import { assertHeard, assertLacks, listed, listen, received } from './probes.js';

const sandbox = await privacySandbox({ lateJobs: true });

async function club() {
  const [owner, him, her] = await people(sandbox, 3);
  const group = await groupBy(owner, OPEN_CLUB);
  await group.admit(him, her);
  return { owner, him, her, group };
}

/** Each removes him, and passes his ride to her. */
const HANDOVERS = {
  'is barred': ({ group, ride, him, her }) => group.bar(him).then(() => ride.passTo(her)),
  'is removed': ({ group, ride, him, her }) => group.remove(him).then(() => ride.passTo(her)),
  async 'leaves first'({ group, ride, him, her }) {
    await group.leave(him);
    await group.remove(him);
    await ride.passTo(her);
  },
  async 'made the offer before his removal'({ group, ride, him, her }) {
    const offerId = await ride.offerTo(her);
    await group.remove(him);
    await ride.passTo(her, offerId);
  },
  async 'is barred and readmitted, but not let back in,'({ group, ride, him, her }) {
    await group.bar(him);
    await group.call('readmit', { uid: him.uid });
    await group.ask(him);
    await ride.passTo(her);
  },
  async 'waits until the group is deleted'({ group, ride, him, her }) {
    await group.remove(him);
    await group.delete();
    await ride.passTo(her);
  },
  async "outruns the removal's jobs"({ group, ride, him, her }) {
    await sandbox.leavingJobs(() => group.remove(him).then(() => ride.passTo(her)));
  },
};

for (const [how, handOver] of Object.entries(HANDOVERS)) {
  test(`a removed member who ${how} and hands his ride over is off it`, async () => {
    const scene = await club();
    const { him, her, group } = scene;
    const ride = await rideBy(him, group.ref);
    await ride.admit(her);
    await handOver({ ...scene, ride });
    await him.refused('start-ride', { ...ride.ref, ...START }, 'NOT_FOUND');
    await sandbox.catchUp();
    await ride.call('readmit', { uid: him.uid });
    await assertAbsent(him, ride.ref);
    assert.deepEqual(await listed(ride), [her.uid]);
    assert.equal((await ride.call('get-ride')).ride.riderCount, 0);
    await her.refused('offer-transfer', { ...ride.ref, toUid: him.uid }, 'RECIPIENT_NOT_ELIGIBLE');
    const later = await ride.retitle();
    assertLacks(await received(him), [later]);
  });
}

test('a member in good standing who hands a detached ride over stays on it as an admin', async () => {
  const { owner, him, her, group } = await club();
  const ride = await rideBy(him, group.ref);
  await ride.admit(her);
  await ride.call('detach-ride', {}, owner);
  await ride.passTo(her);
  assert.equal((await ride.call('get-ride', {}, him)).ride.myRole, 'admin');
});

test('a removed owner rides on, and his riders are told that he is no longer in the group', async () => {
  const { him, her, group } = await club();
  const ride = await rideBy(him, group.ref);
  await ride.admit(her);
  const { session } = await him.start(ride.id);
  await group.bar(him);
  assert.equal((await him.call('sync-session', { sessionId: session.id })).session.active, true);
  assert.deepEqual(await listed(ride, her), uids([him, her]));
  assert.equal((await her.notices('ride_detached'))[0].variant, 'owner_removed');
});

async function assertNotPromoted(ride, { uid }) {
  await ride.owner.refused('set-ride-admin', { ...ride.ref, uid, admin: true }, 'RECIPIENT_NOT_ELIGIBLE');
}

const SEQUELS = {
  'nothing else happens': () => {},
  'the ride is detached': ({ ride }) => ride.call('detach-ride'),
  'the group is deleted': ({ group }) => group.delete(),
};

for (const [sequel, follow] of Object.entries(SEQUELS)) {
  for (const started of [true, false]) {
    const seat = started ? 'started seat' : 'seat';
    test(`a removed member's ${seat} is unlisted, unheard and ineligible, jobs or no jobs, if ${sequel}`, async () => {
      const { owner, him, group } = await club();
      const ride = await rideBy(owner, group.ref);
      await ride.appoint(him);
      if (started) await him.start(ride.id);
      const heard = await listen(him);
      await sandbox.leavingJobs(() => group.remove(him).then(() => follow({ group, ride })));
      for (const wait of [() => {}, sandbox.catchUp]) {
        await wait();
        assert.deepEqual(await listed(ride), [owner.uid]);
        await him.refused('get-ride', ride.ref, 'NOT_FOUND');
        await assertNotPromoted(ride, him);
        if (!started) await owner.refused('offer-transfer', { ...ride.ref, toUid: him.uid }, 'RECIPIENT_NOT_ELIGIBLE');
        await ride.postpone();
      }
      if (!started) await ride.delete();
      assertHeard(await heard(), ['member_removed']);
    });
  }
}

test('a started seat is listed and told again once its holder is let back in, but is no longer an admin', async () => {
  const { owner, him, group } = await club();
  const ride = await rideBy(owner, group.ref);
  await ride.appoint(him);
  await him.start(ride.id);
  await group.remove(him);
  assert.equal(await group.ask(him), true, 'even a code needs approval');
  assert.deepEqual(await listed(ride), [owner.uid]);
  await group.decide(him, true);
  const heard = await listen(him);
  await ride.postpone();
  assertHeard(await heard(), ['ride_updated']);
  assert.deepEqual(await listed(ride), uids([owner, him]));
  assert.equal((await ride.call('get-ride', {}, him)).ride.myRole, 'participant');
});

test('someone who leaves keeps a started seat in the list, with no news and no role, and loses the others', async () => {
  const { owner, him, group } = await club();
  const [started, unstarted] = [await rideBy(owner, group.ref), await rideBy(owner, group.ref)];
  for (const ride of [started, unstarted]) await ride.appoint(him);
  const { session } = await him.start(started.id);
  await group.leave(him);
  const heard = await listen(him);
  for (const ride of [started, unstarted]) await ride.postpone().then(() => assertNotPromoted(ride, him));
  assertHeard(await heard(), []);
  const riders = await owner.list('list-participants', started.ref);
  const { role, canBeAdmin } = riders.find(({ uid }) => uid === him.uid);
  assert.deepEqual({ role, canBeAdmin }, { role: 'participant', canBeAdmin: false });
  assert.deepEqual(await listed(unstarted), [owner.uid]);
  assert.equal((await him.call('sync-session', { sessionId: session.id })).session.active, true);
});

test("a removed member's own past ride is standalone as soon as its group is deleted", async () => {
  const { him, group } = await club();
  const ride = await rideBy(him, group.ref);
  await sandbox.advance(10 * DAY);
  await group.remove(him);
  await sandbox.leavingJobs(() => group.delete());
  const [own] = await him.list('list-rides', { when: 'past' });
  assert.deepEqual([own.id, own.groupId, (await ride.call('get-ride')).ride.groupId], [ride.id, null, null]);
  await sandbox.catchUp();
});

test('someone who was let back in keeps a started seat, even if the group is deleted before that job runs', async () => {
  const { him, group } = await club();
  const ride = await rideBy(group.owner, group.ref);
  await ride.admit(him);
  await him.start(ride.id);
  await group.remove(him);
  await group.ask(him);
  await sandbox.leavingJobs(() => group.decide(him, true));
  await group.delete();
  await sandbox.catchUp();
  assert.equal((await ride.call('get-ride', {}, him)).ride.myRole, 'participant');
});
