// A blocked person cannot reach the blocker, except with what she needs to know about an asset that she is on.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { DELETION, FREEZE, lapse, send } from '../../support/billing.js';
import { ban } from '../../support/club.js';
import { APPROVAL } from '../../support/safety.js';
import { DAY, MINUTE } from '../../support/sandbox.js';
import { block, groupBy, KINDS, OPEN_CLUB, people, privacySandbox, rideBy, somewhere } from './cast.js';
import { assertHas, assertHeard, assertLacks, kinds, listen } from './probes.js';

const sandbox = await privacySandbox();

for (const [kind, make] of KINDS) {
  for (const blocker of ['rider', 'owner']) {
    test(`a ${kind}'s admin grant answers as for an unknown user once the ${blocker} has blocked`, async () => {
      const [owner, rider] = await people(sandbox, 2);
      const asset = await make(owner);
      await asset.admit(rider);
      await (blocker === 'rider' ? block(rider, owner) : block(owner, rider));
      const heard = await listen(rider);
      const grant = (uid) => owner.attempt(`set-${kind}-admin`, { ...asset.ref, uid, admin: true });
      assert.deepEqual(await grant(rider.uid), await grant('nobody-at-all'));
      await owner.attempt(`set-${kind}-admin`, { ...asset.ref, uid: rider.uid, admin: false });
      assertHeard(await heard(), []);
    });
  }

  test(`a ${kind}'s admin who has blocked its owner can be dismissed, and is not told`, async () => {
    const [him, her] = await people(sandbox, 2);
    const asset = await make(him);
    await asset.appoint(her);
    await block(her, him);
    const heard = await listen(her);
    await asset.grant(her, false);
    assert.match((await asset.call(`get-${kind}`, {}, her))[kind].myRole, /^(member|participant)$/);
    assertHeard(await heard(), []);
  });

  test(`his request to join a ${kind} is news to its owner, and not to an admin who has blocked him`, async () => {
    const [owner, her, him] = await people(sandbox, 3);
    const asset = await make(owner, APPROVAL);
    await asset.appoint(her);
    await block(her, him);
    const [hers, owners] = [await listen(her), await listen(owner)];
    await asset.ask(him);
    assertHeard(await hers(), []);
    assertHeard(await owners(), [kind === 'ride' ? 'rsvp_requested' : 'join_requested']);
  });

  test(`his approval of her request to join a ${kind} sends her nothing but a warning`, async () => {
    const [owner, her, him] = await people(sandbox, 3);
    const asset = await make(owner, APPROVAL);
    await asset.appoint(him);
    await block(her, him);
    await asset.ask(her);
    const heard = await listen(her);
    await asset.decide(her, true, him);
    assertHeard(await heard(), kind === 'ride' ? ['blocked_rider_joined'] : []);
  });

  for (const blocker of ['sender', 'recipient']) {
    test(`a block by the ${blocker} of a ${kind}'s offer pushes nothing to the blocked person`, async () => {
      const [sender, recipient] = await people(sandbox, 2);
      const asset = await make(sender);
      await asset.appoint(recipient);
      await asset.offerTo(recipient);
      const [her, him] = blocker === 'sender' ? [sender, recipient] : [recipient, sender];
      const [his, hers] = [await listen(him), await listen(her)];
      await block(her, him);
      await sandbox.catchUp();
      assert.deepEqual((await his()).pushes, []);
      if (blocker === 'recipient') assertLacks(await hers(), asset.words);
      assert.deepEqual(await him.list('list-transfers'), []);
    });
  }
}

/** She and a bystander are on a group's ride. `owner` has both assets, and `admin` helps with both. */
async function club() {
  const [owner, admin, her, bystander] = await people(sandbox, 4);
  const group = await groupBy(owner);
  const ride = await rideBy(owner, group.ref);
  for (const asset of [group, ride]) {
    await asset.appoint(admin);
    await asset.admit(her, bystander);
  }
  return { owner, admin, her, bystander, group, ride };
}

for (const [blocked, actor] of [
  ['owner', 'owner'],
  ['admin', 'admin'],
  ['owner', 'admin'],
]) {
  test(`having blocked the ${blocked}, she hears what she needs of the ${actor}'s acts, with no title`, async () => {
    const scene = await club();
    const { her, bystander, group, ride, [actor]: by } = scene;
    await block(her, scene[blocked]);
    const acts = [
      ['ride_updated', () => ride.postpone(by)],
      ['ride_updated', async () => ride.update({ startAt: (await sandbox.now()) + 5 * MINUTE * 1000 }, by)],
      ...['origin', 'destination'].map((end) => ['ride_updated', () => ride.update({ [end]: somewhere() }, by)]),
      ['ride_updated', () => ride.update({ stops: [somewhere()], description: 'And more' }, by)],
      ['ride_detached', () => ride.call('detach-ride', {}, by)],
      ['participant_removed', () => ride.bar(her, by)],
      ['member_removed', () => group.remove(her, by)],
    ];
    const others = await listen(bystander);
    for (const [kind, act] of acts) {
      const heard = await listen(her);
      await act();
      const news = await heard();
      assertHeard(news, [kind]);
      assertLacks(news, [ride.title, group.title, scene[blocked].name]);
      assertHas(news.notices, [kind === 'member_removed' ? group.id : ride.id]);
    }
    const { notices } = await others();
    assert.deepEqual(new Set(notices.map(({ title }) => title)), new Set([ride.title]));
  });
}

for (const actor of ['owner', 'admin']) {
  test(`a blocked ${actor}'s changes to a ride's words and size send her nothing`, async () => {
    const { her, bystander, ride, [actor]: him } = await club();
    await block(her, him);
    const [hers, others] = [await listen(her), await listen(bystander)];
    await ride.retitle(him);
    for (const change of [{ description: 'A threat' }, { maxRiders: 9 }]) await ride.update(change, him);
    assertHeard(await hers(), []);
    assertHeard(await others(), Array(3).fill('ride_updated'));
  });
}

test('a title that he wrote does not reach her when someone else detaches his ride from her club', async () => {
  const [owner, him, her] = await people(sandbox, 3);
  const group = await groupBy(owner, OPEN_CLUB);
  await group.admit(him, her);
  const ride = await rideBy(him, group.ref);
  await ride.admit(her);
  await block(her, him);
  const heard = await listen(her);
  await group.remove(him);
  assertHeard(await heard(), ['ride_detached']);
  assertLacks(await heard(), [ride.title, him.name]);
});

test('she is warned of the end of his ride, which she helps to run, with no title', async () => {
  const [him, her] = await people(sandbox, 2);
  const ride = await rideBy(him, { startsIn: 5 * MINUTE, lasts: 15 * MINUTE });
  await ride.appoint(her);
  await block(her, him);
  const heard = await listen(her);
  await him.start(ride.id);
  await sandbox.sweep();
  assertHeard(await heard(), ['ride_ending']);
  assertLacks(await heard(), [ride.title]);
});

/** He owns a ride and a group, which she helps to run although she has blocked him. He has no free ride left. */
async function hisAssets() {
  const [him, [her]] = [await sandbox.exhausted(), await people(sandbox, 1)];
  await send(him, 'purchase');
  const assets = [await rideBy(him, { startsIn: 31 * DAY }), await groupBy(him)];
  for (const asset of assets) await asset.appoint(her);
  await block(her, him);
  return { him, assets, heard: await listen(her) };
}

const FATES = {
  'he deletes them': [['asset_deleted'], (_, assets) => Promise.all(assets.map((asset) => asset.delete()))],
  'he lapses and pays again': [
    ['handoff_started', 'asset_frozen', 'asset_restored'],
    async (him) => {
      await (await lapse(him)).sweepAt(FREEZE);
      await send(him, 'purchase');
    },
  ],
  'day 30 deletes them': [
    ['handoff_started', 'asset_frozen', 'asset_deleted'],
    async (him) => {
      const time = await lapse(him);
      for (const day of [FREEZE, DELETION]) await time.sweepAt(day);
    },
  ],
  'he is banned and purged': [
    ['asset_deleted'],
    async (him) => {
      await ban(sandbox, him);
      await him.call('request-account-deletion');
      await sandbox.advance(7 * DAY);
    },
  ],
};

for (const [fate, [told, befall]] of Object.entries(FATES)) {
  test(`she is told of his ride and group, with no title, when ${fate}`, async () => {
    const { him, assets, heard } = await hisAssets();
    await befall(him, assets);
    await sandbox.sweep();
    const news = await heard();
    for (const { id, words } of assets) {
      const about = news.notices.filter(({ rideId, groupId }) => (rideId ?? groupId) === id);
      assert.deepEqual(kinds(about), [...told].sort());
      assertLacks(news, words);
    }
  });
}
