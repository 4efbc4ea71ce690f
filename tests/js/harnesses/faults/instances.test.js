import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';

import { HOUR, runCommand, startFunctions } from '../../support/sandbox.js';
import { documentsIn, dump, restore } from '../../support/database.js';
import { BEFORE, startProxiedSandbox } from '../../support/proxy.js';
import * as stage from '../../support/stage.js';

let sandbox, settings, instances;

before(async () => {
  sandbox = await startProxiedSandbox();
  // The instances keep real time, so what the sandbox queues must already be due for them.
  await sandbox.advance(-60);
  settings = await sandbox.control('settings');
  instances = [await startFunctions(settings), await startFunctions(settings)];
});
after(() => Promise.all([sandbox, ...instances].map((process) => process.stop())));

/** Runs `act(url, index)` on both instances, holding their first commits until both have decided on the same facts. */
function race(act) {
  let [waiting, release] = [instances.length];
  const allDecided = new Promise((resolve) => (release = resolve));
  const holdCommits = ({ method }) => {
    if (method !== 'Commit') return;
    if (--waiting === 0) release();
    return allDecided;
  };
  return sandbox.proxy.during(holdCommits, () =>
    Promise.all(instances.map(({ url }, index) => act(url, index).finally(release))),
  );
}

const outcomes = (answers) => answers.map((answer) => answer.reason ?? 'allowed').sort();

test('two Starts on two instances cannot both take the last slot', async () => {
  const rider = await sandbox.spendSlots(await sandbox.free(), 3);
  const host = await sandbox.subscriber();
  const rides = [await host.createRide(), await host.createRide()];
  for (const { id } of rides) await rider.rsvp(id);
  const starts = await race((url, index) =>
    rider.call('start-ride', { rideId: rides[index].id, deviceId: `phone-${index}`, preciseLocation: true }, url),
  );
  assert.deepEqual(starts.map(({ session, quotaConsumed }) => [session.tier, quotaConsumed]).sort(), [
    ['essential', false],
    ['premium', true],
  ]);
  const { quota, session } = await rider.account();
  assert.deepEqual([quota, session.tier], [{ used: 4, remaining: 0 }, 'essential']);
});

test("two instances cannot pass an owner's ride cap", async () => {
  const owner = await sandbox.subscriber();
  for (let made = 0; made < 3; made++) await owner.createRide();
  const draft = await owner.rideDraft();
  assert.deepEqual(outcomes(await race((url) => owner.attempt('create-ride', draft, url))), [
    'OWNER_RIDE_CAP',
    'allowed',
  ]);
  assert.equal((await owner.list('list-rides')).length, 4);
});

test("two instances cannot pass a group's ride cap", async () => {
  const { owner, member, groupId } = await stage.groupWithMember(sandbox, { membersCanCreateRides: true });
  for (let made = 0; made < 3; made++) await owner.createRide({ groupId });
  const draft = await owner.rideDraft({ groupId });
  const answers = await race((url, index) => [owner, member][index].attempt('create-ride', draft, url));
  assert.deepEqual(outcomes(answers), ['GROUP_RIDE_CAP', 'allowed']);
  assert.equal((await owner.list('list-rides', { groupId })).length, 4);
});

test('two instances cannot both give out the last seat', async () => {
  const { rideId } = await stage.rideWithRider(sandbox, { maxRiders: 2 });
  const riders = [await sandbox.free(), await sandbox.free()];
  const answers = await race((url, index) => riders[index].attempt('rsvp', { rideId, status: 'yes' }, url));
  assert.deepEqual(outcomes(answers), ['RIDE_FULL', 'allowed']);
});

test('one requestId sent to two instances acts once, and both give its result', async () => {
  const owner = await sandbox.subscriber();
  const draft = await owner.rideDraft({ requestId: 'twice' });
  const [first, second] = await race((url) => owner.call('create-ride', draft, url));
  assert.deepEqual(first, second);
  assert.equal((await owner.list('list-rides')).length, 1);
});

for (const store of ['apple', 'google', 'revenuecat']) {
  test(`one ${store} webhook sent to two instances causes one lapse`, async () => {
    const owner = await sandbox.subscriber({ store });
    await owner.createGroup();
    const { webhook } = await owner.subscription('expire', { store, deliver: false });
    assert.deepEqual(await race((url) => sandbox.deliver(webhook, url)), [200, 200]);
    assert.equal((await owner.notices('subscription_lapsed')).length, 1);
    const events = await (await sandbox.operator()).list('list-audit-events', { uid: owner.uid });
    assert.equal(events.filter((event) => event.kind === 'lapse').length, 1);
  });
}

test('a read that fails once is tried again unseen', async () => {
  const rider = await sandbox.free();
  let calls = 0;
  const account = await sandbox.proxy.during(
    () => (++calls === 1 ? BEFORE : undefined),
    () => rider.account(),
  );
  assert.deepEqual([account.uid, calls], [rider.uid, 2]);
});

test('telling the members of a large group that it is gone', async (context) => {
  await restore(sandbox, {});
  // Otherwise each new process would queue the backfills among the jobs under test.
  await runCommand('backfill', settings);
  await sandbox.sweep();
  const { owner, members, groupId } = await stage.largeGroup(sandbox);
  await members[0].call('register-device', { token: 'phone' });
  await sandbox.proxy.leavingJobs(() => owner.call('delete-group', { groupId }));
  const queued = await dump(sandbox);
  const pushCount = async () => (await sandbox.control('pushes', { token: 'phone' })).items.length;

  async function assertEachToldOnce() {
    const database = await dump(sandbox);
    const told = Object.keys(database).filter((path) => database[path].kind === 'asset_deleted' && /inbox/.test(path));
    assert.deepEqual(told.map((path) => path.split('/')[1]).sort(), members.map((member) => member.uid).sort());
    assert.deepEqual(documentsIn(database, 'members'), []);
    // Only a push that the dead process had claimed may wait, until its lease ends.
    const waiting = documentsIn(database, 'jobs').filter((job) => job.sweep === 'delivery');
    assert.ok(waiting.length <= 1 && waiting.every(({ task }) => task.kind === 'push' && task.uid === members[0].uid));
  }

  await context.test('two sweeps side by side tell each once, and push once', async () => {
    const reports = await Promise.all(instances.map(({ url }) => stage.cron(sandbox, 'delivery-sweep', url)));
    assert.deepEqual(
      reports.map(({ json }) => json.failed),
      [0, 0],
    );
    await assertEachToldOnce();
    assert.equal(await pushCount(), 1);
  });

  const isCommit = (call) => call.method === 'Commit';
  const moments = {
    'reading the first page': (call) => call.method === 'RunQuery' && call.text.includes('members'),
    'committing the first page': (call) => isCommit(call) && call.text.includes('/inbox/'),
    'claiming a push': (call) => isCommit(call) && !call.text.includes('/inbox/') && call.text.includes('noticeId'),
  };
  for (const [moment, isMoment] of Object.entries(moments)) {
    await context.test(`another instance finishes a sweep whose process was killed on ${moment}`, async () => {
      await restore(sandbox, queued);
      const [pushesBefore, time] = [await pushCount(), await sandbox.now()];
      const doomed = await startFunctions(settings);
      const killBeforeReply = (call) => (isMoment(call) ? () => doomed.stop('SIGKILL') : undefined);
      await sandbox.proxy
        .during(killBeforeReply, () => assert.rejects(stage.cron(sandbox, 'delivery-sweep', doomed.url)))
        .finally(doomed.stop);

      assert.equal((await stage.cron(sandbox, 'delivery-sweep', instances[0].url)).json.failed, 0);
      await assertEachToldOnce();
      await sandbox.advance(HOUR);
      await sandbox.sweep();
      await stage.setClock(sandbox, time);
      assert.equal(await pushCount(), pushesBefore + 1);
    });
  }
});
