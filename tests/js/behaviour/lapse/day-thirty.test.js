// The deletion of frozen assets, and everything that must stop it.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import {
  DELETION,
  FREEZE,
  STORES,
  assertSights,
  assertTold,
  club,
  groupOwner,
  lapse,
  send,
  sight,
  timeline,
  withhold,
} from '../../support/billing.js';
import { DAY, HOUR, useSandbox } from '../../support/sandbox.js';
import { duringOutage } from '../../support/stage.js';

const sandbox = await useSandbox();
const holding = await useSandbox({ settings: { HOLD_DELETION_DURING_BILLING_RETRY: 'true' } });

/** The owner of one group, whose subscription has just ended by `event`. */
async function lapsedOwner(store, event = 'expire', where = sandbox) {
  const { owner, groupId } = await groupOwner(where, { store });
  await send(owner, event, { store });
  return { owner, groupId, group: () => sight(owner, { groupId }), time: await timeline(where) };
}

for (const store of STORES) {
  describe(store, () => {
    test('frozen assets are deleted on day 30 for good, and everyone is told once', async () => {
      const scene = await club(sandbox, { store, slots: 0 });
      const { owner, admin, member, groupId, rideId } = scene;
      const time = await lapse(owner, store);
      await time.sweepAt(DELETION - 1);
      await assertSights(owner, scene, 'frozen');
      await time.sweepAt(DELETION);
      await assertSights(owner, scene, 'NOT_FOUND');
      await send(owner, 'renew', { store });
      await time.sweepAt(DELETION + DAY);
      await assertSights(member, scene, 'NOT_FOUND');
      for (const rider of [owner, admin, member]) await assertTold(rider, 'asset_deleted', [groupId, rideId]);
      const paths = (await sandbox.documents()).map(({ path }) => path);
      assert.deepEqual(
        paths.filter((path) => path.includes(groupId) || path.includes(rideId)),
        [],
      );
    });

    test('nothing is deleted while the store gives no answer', async () => {
      const { group, time } = await lapsedOwner(store);
      for (const [hours, status] of [503, 500, 403, 401, 429, 404, 200].entries()) {
        await duringOutage(sandbox, { service: store, status }, () => time.sweepAt(DELETION + hours * HOUR));
        assert.equal(await group(), 'frozen', `after a ${status}`);
      }
      await time.sweepAt(DELETION + 7 * HOUR);
      assert.equal(await group(), 'NOT_FOUND');
    });

    test('a renewal whose webhook was lost is found on day 30', async () => {
      const { owner, group, time } = await lapsedOwner(store);
      await time.sweepAt(20 * DAY);
      await withhold(owner, 'renew', { store });
      await time.sweepAt(DELETION + 1);
      assert.equal(await group(), 'open');
      assert.equal((await owner.account()).role, 'subscriber');
    });

    test('subscribing after day 30 restores what no sweep has yet deleted', async () => {
      const { owner, group, time } = await lapsedOwner(store);
      await time.sweepAt(FREEZE);
      await time.at(DELETION + 1);
      assert.equal(await group(), 'frozen');
      await send(owner, 'purchase', { store });
      await sandbox.sweep();
      assert.equal(await group(), 'open');
    });

    test('by default billing retry does not hold the deletion', async () => {
      const { group, time } = await lapsedOwner(store, 'hold');
      await time.sweepAt(DELETION + 1);
      assert.equal(await group(), 'NOT_FOUND');
    });

    test('with the setting on, deletion waits for as long as the store retries', async () => {
      const expired = await lapsedOwner(store, 'expire', holding);
      const [recovering, failing] = [
        await lapsedOwner(store, 'hold', holding),
        await lapsedOwner(store, 'hold', holding),
      ];
      const groups = () => Promise.all([expired, recovering, failing].map(({ group }) => group()));
      await expired.time.sweepAt(DELETION + 1);
      await expired.time.sweepAt(58 * DAY);
      assert.deepEqual(await groups(), ['NOT_FOUND', 'frozen', 'frozen']);
      await withhold(recovering.owner, 'renew', { store });
      await withhold(failing.owner, 'expire', { store });
      await expired.time.sweepAt(60 * DAY);
      assert.deepEqual(await groups(), ['NOT_FOUND', 'open', 'NOT_FOUND']);
    });
  });
}

test('every store that the owner has used must answer', async () => {
  const { owner, group } = await lapsedOwner('apple');
  await send(owner, 'purchase', { store: 'google' });
  const time = await lapse(owner, 'google');
  await withhold(owner, 'renew', { store: 'apple' });
  await duringOutage(sandbox, { service: 'apple' }, () => time.sweepAt(DELETION));
  assert.equal(await group(), 'frozen');
  await time.sweepAt(DELETION + HOUR);
  assert.equal(await group(), 'open');
});

test('a purchase at another store, made while the sweep waits for its answer, saves the group', async () => {
  const { owner, group, time } = await lapsedOwner('apple');
  await time.sweepAt(FREEZE);
  await time.at(DELETION);
  await duringOutage(sandbox, { service: 'apple', down: false, delayMillis: 3000 }, () =>
    Promise.all([sandbox.sweep(), send(owner, 'purchase', { store: 'google' })]),
  );
  assert.equal(await group(), 'open');
});

test("Play's 410 counts as its word that the subscription has ended", async () => {
  const { owner, group, time } = await lapsedOwner('google');
  await withhold(owner, 'forget');
  await time.sweepAt(DELETION);
  assert.equal(await group(), 'NOT_FOUND');
});

test('a test purchase that its store has forgotten does not hold the deletion up', async () => {
  const owner = await sandbox.free({ uid: 'tester' });
  await send(owner, 'purchase', { test: true });
  const groupId = (await owner.createGroup()).id;
  await send(owner, 'expire', { test: true });
  const time = await timeline(sandbox);
  await duringOutage(sandbox, { service: 'google' }, () => time.sweepAt(DELETION));
  assert.equal(await sight(owner, { groupId }), 'frozen');
  await duringOutage(sandbox, { service: 'google', status: 404 }, () => time.sweepAt(DELETION + HOUR));
  assert.equal(await sight(owner, { groupId }), 'NOT_FOUND');
});

test('the audit trail says why a group froze and why it was deleted', async () => {
  const { owner, groupId, time } = await lapsedOwner('apple');
  await time.sweepAt(FREEZE);
  await time.sweepAt(DELETION);
  const trail = await (await sandbox.operator()).list('list-audit-events', { uid: owner.uid });
  const latest = (kind) => trail.find((event) => event.kind === kind);
  const story = ['store_event', 'lapse', 'asset_frozen', 'asset_deleted'].map(latest);
  assert.deepEqual(
    story.map(({ at }) => Date.parse(at)),
    [0, 0, FREEZE, DELETION].map(time.millis),
  );
  const [storeEvent, , frozen, deleted] = story;
  assert.match(storeEvent.why, /apple/i);
  for (const event of [frozen, deleted]) {
    assert.equal(event.groupId, groupId);
    assert.match(event.why, /subscription/);
  }
  await owner.refused('list-audit-events', { uid: owner.uid }, 'NOT_OPERATOR');
});

test('the audit trail records a slot, a lost role and a ban', async () => {
  const { admin, groupId } = await club(sandbox);
  const operator = await sandbox.operator();
  await lapse(admin);
  await sandbox.spendSlots(admin, 1);
  await operator.call('set-account-status', { uid: admin.uid, status: 'banned', note: 'Spam' });
  await sandbox.sweep();
  const trail = await operator.list('list-audit-events', { uid: admin.uid });
  assert.equal(trail.filter(({ kind }) => kind === 'slot_spent').length, 1);
  assert.equal(trail.filter((event) => event.kind === 'role_removed' && event.groupId === groupId).length, 1);
  assert.deepEqual([trail[0].kind, trail[0].by, trail[0].note], ['ban', operator.uid, 'Spam']);
});
