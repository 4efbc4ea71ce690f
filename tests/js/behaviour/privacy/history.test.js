// A person's own history keeps what they could see at the time, and nothing more.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { APPROVAL, exported } from '../../support/safety.js';
import { DAY } from '../../support/sandbox.js';
import { block, groupBy, KINDS, people, person, privacySandbox, rideBy } from './cast.js';
import { assertHas, assertHeard, assertLacks, listen, received } from './probes.js';

const sandbox = await privacySandbox({ lateJobs: true });
const PRIVATE = { type: 'private' };

const UNSEEN = {
  'a ride': (owner) => rideBy(owner),
  'a private group': (owner) => groupBy(owner, PRIVATE),
  "a group's ride": async (owner) => rideBy(owner, (await groupBy(owner)).ref),
  "a blocker's public group": (owner, stalker) => block(owner, stalker).then(() => groupBy(owner)),
};

for (const [what, make] of Object.entries(UNSEEN)) {
  test(`someone who is barred from ${what} that they never saw learns neither its id nor its words`, async () => {
    const [owner, admin, stalker] = await people(sandbox, 3);
    const asset = await make(owner, stalker);
    const { groupId } = (await asset.call(`get-${asset.kind}`)).ride ?? {};
    if (groupId) await admin.call('join-group', { groupId });
    await asset.appoint(admin);
    const secrets = groupId ? [groupId, asset.id.slice(groupId.length), ...asset.words] : asset.secrets;
    for (const step of [
      () => asset.bar(stalker),
      () => asset.call('readmit', { uid: stalker.uid }),
      () => asset.bar(stalker, admin),
      () => asset.delete(),
    ]) {
      await step();
      assertLacks(await received(stalker), secrets);
    }
    const events = (await exported(stalker, 'audit')).map(({ data }) => data.kind);
    assert.equal(events.filter((kind) => /barred|rider_removed/.test(kind)).length, 2, 'the records stay');
    assertHas(await sandbox.staff.list('list-audit-events', { uid: stalker.uid }), [asset.id]);
  });
}

for (const [kind, make] of KINDS) {
  test(`someone who is removed from a ${kind} is told which, once, and learns nothing of it afterwards`, async () => {
    const [owner, rider] = await people(sandbox, 2);
    const asset = await make(owner);
    await asset.admit(rider);
    const [heard, { title }] = [await listen(rider), asset];
    await asset.bar(rider);
    const later = await asset.retitle();
    await asset.delete();
    const news = await heard();
    assertHeard(news, [asset.removal]);
    for (const record of [news.notices, news.pushes, await exported(rider, 'audit')]) {
      assertHas(record, [asset.id, title]);
    }
    assertLacks(await received(rider), [later]);
  });

  test(`a ${kind}'s former owner and a former recipient learn nothing of it once they are barred`, async () => {
    const [former, heir, recipient] = await people(sandbox, 3);
    const asset = await make(former);
    for (const rider of [heir, recipient]) await asset.appoint(rider);
    const accepted = await asset.offerTo(heir);
    await asset.passTo(heir, accepted);
    const open = await asset.offerTo(recipient);
    await sandbox.leavingJobs(() => Promise.all([asset.bar(former), asset.bar(recipient)]));
    const later = await sandbox.leavingJobs(() => asset.retitle());
    const answers = [
      await former.attempt('cancel-transfer', { offerId: accepted }),
      await recipient.attempt('accept-transfer', { offerId: open }),
      await recipient.attempt('decline-transfer', { offerId: open }),
    ];
    await sandbox.catchUp();
    assertLacks([answers, await received(former), await received(recipient)], [later]);
  });
}

/** Each leaves the rider unable to see an asset that they once saw. */
const LOST = {
  async 'left a private group'(owner, rider) {
    const group = await groupBy(owner, PRIVATE);
    await group.admit(rider);
    await group.leave(rider);
    return group;
  },
  async "left a ride's group"(owner, rider) {
    const group = await groupBy(owner);
    const ride = await rideBy(owner, group.ref);
    for (const asset of [group, ride]) await asset.admit(rider);
    await group.leave(rider);
    return ride;
  },
  async 'answered no and was blocked'(owner, rider) {
    const ride = await rideBy(owner);
    await ride.admit(rider);
    await ride.leave(rider);
    await block(owner, rider);
    return ride;
  },
  async 'was rejected'(owner, rider) {
    const ride = await rideBy(owner, APPROVAL);
    await ride.ask(rider);
    await ride.decide(rider, false);
    return ride;
  },
};

for (const [how, lose] of Object.entries(LOST)) {
  test(`a bar gives no newer title to someone who ${how}`, async () => {
    const [owner, rider] = await people(sandbox, 2);
    const asset = await lose(owner, rider);
    const later = await asset.retitle();
    await asset.bar(rider);
    await asset.call('readmit', { uid: rider.uid });
    assertLacks(await received(rider), [later]);
  });
}

for (const fate of ['detached', 'removed']) {
  test(`a ride's owner who left a private group and is then ${fate} does not learn its new name`, async () => {
    const [owner, host] = await people(sandbox, 2);
    const group = await groupBy(owner, { ...PRIVATE, settings: { membersCanCreateRides: true } });
    await group.admit(host);
    const ride = await rideBy(host, group.ref);
    await ride.admit(owner);
    await group.leave(host);
    const later = await group.retitle();
    await (fate === 'removed' ? group.remove(host) : ride.call('detach-ride', {}, owner));
    assertHas(await host.notices('ride_detached'), [ride.id]);
    assertLacks(await received(host), [later]);
    assert.equal((await owner.notices('ride_detached'))[0].groupTitle, later);
  });
}

test("a notice's stored text and a replayed result outlast a bar, a block and a takedown", async () => {
  const [owner, rider] = [await person(sandbox), await person(sandbox, 'free')];
  const ride = await rideBy(owner);
  const answer = () => ride.call('rsvp', { status: 'yes', requestId: 'first-answer' }, rider);
  const first = await answer();
  await ride.retitle();
  const message = async () => (await rider.notices('ride_updated'))[0].message;
  const before = await message();
  await ride.bar(rider);
  await block(rider, owner);
  await sandbox.takeDown(ride);
  assert.deepEqual([await answer(), await message()], [first, before]);
});

const OFFER_ENDINGS = {
  'is deleted': (asset) => asset.delete(),
  'is taken down': (asset) => sandbox.takeDown(asset).then(() => sandbox.advance(8 * DAY)),
  'bars the recipient': (asset, recipient) => asset.bar(recipient),
};

for (const [kind, make] of KINDS) {
  for (const [ending, end] of Object.entries(OFFER_ENDINGS)) {
    test(`when a ${kind} on offer ${ending}, the recipient's news of the offer has only the offer's id`, async () => {
      const [owner, recipient] = await people(sandbox, 2);
      const asset = await make(owner, kind === 'ride' ? { startsIn: 20 * DAY } : {});
      await asset.appoint(recipient);
      const offerId = await asset.offerTo(recipient);
      const heard = await listen(recipient);
      await end(asset, recipient);
      await sandbox.catchUp();
      const { notices, pushes } = await heard();
      const aboutOffer = [...notices, ...pushes].filter((news) => news.kind.startsWith('transfer_'));
      // Only the sender is told of an expiry, or of a recipient who no longer qualifies.
      assert.equal(aboutOffer.length > 0, ending === 'is deleted');
      assertLacks([aboutOffer, await recipient.list('list-transfers')], asset.secrets);
      for (const notice of notices.filter((news) => aboutOffer.includes(news))) assert.equal(notice.offerId, offerId);
    });
  }
}
