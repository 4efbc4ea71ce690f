// A rollout and a rollback. `scripts/check-upgrade overlap` runs this, with the release built.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertLapsed, assertUnbroken, newSubscriber } from '../../support/billing.js';
import { DAY, HOUR } from '../../support/sandbox.js';
import { ANONYMOUS, REVENUECAT } from '../../support/stand-ins.js';
import { Coverage } from '../simulation/coverage.js';
import { simulate } from '../simulation/run.js';
import { isCorrected, isOmitted } from './corrections.js';
import { startPair } from './pair.js';

const [TOGETHER, ROLLED_BACK] = [1500, 1000];

for (const seed of [1, 2, 3, 4]) {
  test(`the model holds with calls on either build, and then after a rollback, with seed ${seed}`, async () => {
    let pair, world, landedOnNew, landedOnReleased;
    function hasServed() {
      const before = landedOnReleased;
      landedOnReleased = pair.landed.released;
      return landedOnReleased !== before;
    }
    await simulate(seed, TOGETHER + ROLLED_BACK, new Coverage(), {
      start: async (options) => (pair = await startPair(seed, options, (...call) => isCorrected(world, ...call))),
      older: { hasServed, omits: isOmitted },
      beforeStep(run) {
        world = run.world;
        if (run.trace.length < TOGETHER) return;
        pair.rollBack();
        landedOnNew ??= pair.landed.new;
      },
    });
    assert.ok(landedOnNew > TOGETHER / 3 && pair.landed.released > ROLLED_BACK);
    assert.equal(pair.landed.new, landedOnNew);
  });
}

// The runs above leave the next two tests' moves to this build: see corrections.js.
test("each build lists and exports the other's blocks, and the release exports this build's bars", async (t) => {
  const pair = await startPair();
  t.after(pair.stop);
  const [her, him, another] = [await pair.subscriber(), await pair.subscriber(), await pair.subscriber()];
  const ride = await him.createRide();
  const on = async (build, rider, name, data = {}) => {
    const { result, error } = await rider.attempt(name, data, pair.urls[build]);
    assert.ifError(error);
    return result;
  };
  await on('new', her, 'rsvp', { rideId: ride.id, status: 'yes' });
  await on('new', him, 'remove-participant', { rideId: ride.id, uid: her.uid });
  await on('new', her, 'block-user', { uid: him.uid });
  await on('released', her, 'block-user', { uid: another.uid });

  for (const build of ['new', 'released']) {
    const blocked = (await on(build, her, 'list-blocked-users')).items;
    assert.deepEqual(blocked.map(({ uid }) => uid).sort(), [him.uid, another.uid].sort());
    const { items } = await on(build, her, 'export-account');
    assert.equal(items.filter(({ kind }) => kind === 'block').length, 2);
    assert.ok(items.some(({ data }) => data.kind === 'rider_removed' && data.rideId === ride.id));
  }
});

test('the release finishes the wait that this build began when a purchase moved to an anonymous id', async (t) => {
  const pair = await startPair();
  t.after(pair.stop);
  const { rider, time } = await newSubscriber(pair, REVENUECAT);
  const move = { ...REVENUECAT, uid: rider.uid, toUid: `${ANONYMOUS}phone`, event: 'transfer', deliver: false };
  const { webhook } = await pair.control('subscription', move);
  assert.equal(await pair.deliver(webhook, pair.urls.new), 200);

  pair.rollBack();
  await time.at(HOUR);
  assert.equal(await pair.deliver(webhook, pair.urls.released), 200);
  assert.equal((await time.sweepAt(DAY - 1)).failed, 0);
  await assertUnbroken(rider);
  assert.equal((await time.sweepAt(DAY)).failed, 0);
  assert.equal(Date.parse((await assertLapsed(rider)).lapsedAt), time.millis(DAY));
});
