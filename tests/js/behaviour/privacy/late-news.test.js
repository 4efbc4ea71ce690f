// News is decided when it is delivered, so a late job or a held push cannot outrun a block, a takedown or a removal.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ban } from '../../support/club.js';
import { APPROVAL } from '../../support/safety.js';
import { DAY } from '../../support/sandbox.js';
import { cron, without } from '../../support/stage.js';
import { block, groupBy, KINDS, people, person, privacySandbox, rideBy } from './cast.js';
import { assertHas, assertHeard, assertLacks, listen } from './probes.js';

const sandbox = await privacySandbox({ lateJobs: true });
const LATER = { startsIn: 20 * DAY };
const ofKind = (kind, records) => records.filter((record) => record.kind === kind);

/** A delay, and the channels that it holds back. */
const DELAYS = {
  'a late job': [sandbox.leavingJobs, ['notices', 'pushes']],
  'a push held by an outage': [(action) => without(sandbox, 'fcm', action), ['pushes']],
};

/** What happens meanwhile, and whether she still gets news of a new time. */
const MEANWHILE = {
  'she blocks the owner': [({ her, owner }) => block(her, owner), true],
  'she blocks the admin who acted': [({ her, admin }) => block(her, admin), true],
  'the ride is taken down': [({ ride }) => sandbox.takeDown(ride), false],
  'she is removed from the ride': [({ ride, her }) => ride.bar(her), false],
  'she is removed from its group': [({ group, her }) => group.remove(her), false],
  'she leaves its group': [({ group, her }) => group.leave(her), false],
};

for (const [delay, [delaying, channels]] of Object.entries(DELAYS)) {
  for (const [change, [make, stillTold]] of Object.entries(MEANWHILE)) {
    test(`${delay} gives away nothing if ${change} first`, async () => {
      const [owner, admin, her] = await people(sandbox, 3);
      const group = await groupBy(owner);
      await group.admit(admin, her);
      const ride = await rideBy(owner, { ...group.ref, ...LATER });
      await ride.appoint(admin);
      await ride.admit(her);
      const heard = await listen(her);
      await delaying(async () => {
        await ride.retitle(admin);
        await ride.postpone(admin);
        await make({ owner, admin, her, group, ride });
      });
      await sandbox.catchUp();
      const news = await heard();
      for (const channel of channels) {
        const updates = ofKind('ride_updated', news[channel]);
        assertLacks(updates, stillTold ? ride.words : ride.secrets);
        if (stillTold) assertHas(updates, [ride.id]);
      }
    });
  }

  test(`${delay} keeps its title if nothing has changed`, async () => {
    const [owner, her] = await people(sandbox, 2);
    const ride = await rideBy(owner, LATER);
    await ride.admit(her);
    const heard = await listen(her);
    await delaying(() => ride.postpone());
    await sandbox.catchUp();
    assertHeard(await heard(), ['ride_updated']);
    assertHas((await heard()).pushes, [ride.title]);
  });

  for (const [kind, make] of KINDS) {
    test(`${delay} brings no title of a deleted ${kind} if she blocks its owner first`, async () => {
      const [him, her] = await people(sandbox, 2);
      const asset = await make(him);
      await asset.admit(her);
      const heard = await listen(her);
      await delaying(() => asset.delete().then(() => block(her, him)));
      await sandbox.catchUp();
      const news = await heard();
      assertHeard(news, ['asset_deleted']);
      for (const channel of channels) assertLacks(news[channel], asset.words);
    });
  }
}

test('his grants, offers and requests are never pushed if she blocks him during an outage', async () => {
  const [him, her] = await people(sandbox, 2);
  const assets = [await rideBy(him, LATER), await groupBy(him)];
  for (const asset of assets) await asset.admit(her);
  const heard = await listen(her);
  await without(sandbox, 'fcm', async () => {
    await him.call('send-buddy-request', { uid: her.uid });
    await assets[0].retitle();
    for (const asset of assets) await asset.grant(her).then(() => asset.offerTo(her));
    await block(her, him);
  });
  await sandbox.catchUp();
  assert.deepEqual((await heard()).pushes, []);
});

for (const [change, happen, pushes] of [
  ['he leaves', ({ him, ride }) => him.call('rsvp', { ...ride.ref, status: 'no' }), 1],
  ['the ride is taken down', ({ ride }) => sandbox.takeDown(ride), 1],
  ['she leaves', ({ her, ride }) => her.call('rsvp', { ...ride.ref, status: 'no' }), 0],
  ['she unblocks him', ({ her, him }) => her.call('unblock-user', { uid: him.uid }), 0],
]) {
  test(`a held warning is ${pushes ? 'still' : 'not'} pushed if ${change} first`, async () => {
    const [owner, him, her] = await people(sandbox, 3);
    const ride = await rideBy(owner, LATER);
    await ride.admit(her);
    await block(her, him);
    const heard = await listen(her);
    await without(sandbox, 'fcm', () => ride.admit(him).then(() => happen({ him, her, ride })));
    await sandbox.catchUp();
    const news = await heard();
    assert.equal(ofKind('blocked_rider_joined', news.notices).length, 1);
    assert.equal(ofKind('blocked_rider_joined', news.pushes).length, pushes);
  });
}

for (const [kind, make] of KINDS) {
  test(`a held push of a grant or an offer does not identify a ${kind} that has since been taken down`, async () => {
    const [owner, rider] = await people(sandbox, 2);
    const asset = await make(owner, kind === 'ride' ? LATER : {});
    await asset.admit(rider);
    const heard = await listen(rider);
    await without(sandbox, 'fcm', async () => {
      await asset.grant(rider);
      await asset.offerTo(rider);
      await sandbox.takeDown(asset);
    });
    await sandbox.catchUp();
    assertLacks((await heard()).pushes, asset.secrets);
  });

  test(`a held push still tells someone that they have been removed from a ${kind}`, async () => {
    const [owner, rider] = await people(sandbox, 2);
    const asset = await make(owner, kind === 'ride' ? LATER : {});
    await asset.admit(rider);
    const [heard, { title }] = [await listen(rider), asset];
    const later = await without(sandbox, 'fcm', () => asset.bar(rider).then(() => asset.retitle()));
    await sandbox.catchUp();
    assertHeard(await heard(), [asset.removal]);
    assertHas((await heard()).pushes, [title]);
    assertLacks(await heard(), [later]);
  });

  for (const [change, happen] of [
    ['it is taken down', (asset) => sandbox.takeDown(asset)],
    ['she blocks its owner', (asset, her) => block(her, asset.owner)],
  ]) {
    test(`a held push of her removal from a ${kind} loses its title if ${change} first`, async () => {
      const [owner, her] = await people(sandbox, 2);
      const asset = await make(owner, kind === 'ride' ? LATER : {});
      await asset.admit(her);
      const heard = await listen(her);
      await without(sandbox, 'fcm', () => asset.bar(her).then(() => happen(asset, her)));
      await sandbox.catchUp();
      assertHeard(await heard(), [asset.removal]);
      assertLacks((await heard()).pushes, asset.words);
    });
  }
}

for (const blocker of ['owner', 'rider']) {
  test(`a block by the ${blocker} pushes nothing to the other while the rider's approval is overdue`, async () => {
    const [owner, rider] = await people(sandbox, 2);
    const ride = await rideBy(owner, { ...LATER, ...APPROVAL });
    await ride.ask(rider);
    await sandbox.leavingJobs(() => ride.update({ settings: { requireApproval: false } }));
    const [her, him] = blocker === 'owner' ? [owner, rider] : [rider, owner];
    const heard = await listen(him);
    await block(her, him);
    assert.deepEqual((await heard()).pushes, []);
    await sandbox.catchUp();
  });
}

/** Each gives an asset, a kind of notice, and his act that causes it. */
const LAST_ACTS = {
  async 'deletes his group'(him, her) {
    const group = await groupBy(him);
    await group.admit(her);
    return [group, 'asset_deleted', () => group.delete()];
  },
  async "detaches someone else's ride"(him, her) {
    const group = await groupBy(await person(sandbox));
    const ride = await rideBy(group.owner, { ...group.ref, ...LATER });
    await group.appoint(him);
    for (const asset of [group, ride]) await asset.admit(her);
    return [ride, 'ride_detached', () => ride.call('detach-ride', {}, him)];
  },
};

for (const [what, prepare] of Object.entries(LAST_ACTS)) {
  test(`his purge ends her block, but late news still has no title when he ${what}`, async () => {
    const [him, her] = await people(sandbox, 2);
    const [asset, kind, act] = await prepare(him, her);
    await block(her, him);
    const heard = await listen(her);
    await sandbox.leavingJobs(act);
    await ban(sandbox, him);
    await him.call('request-account-deletion');
    await sandbox.advance(7 * DAY);
    await cron(sandbox, 'deletion-sweep');
    assert.deepEqual(await her.list('list-blocked-users'), []);
    assertHeard(await heard(), []);
    await sandbox.catchUp();
    assertHeard(await heard(), [kind]);
    assertLacks(await heard(), asset.words);
  });
}
