// Where a person's present name is given, and where it is not.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { APPROVAL, sendPosition } from '../../support/safety.js';
import { block, KINDS, people, PLACEHOLDER, privacySandbox, rename, rideBy, unblock } from './cast.js';
import { assertLacks, nameIn, received } from './probes.js';

const sandbox = await privacySandbox();
const blockedAs = async (blocker, other) => nameIn(await blocker.list('list-blocked-users'), other);

for (const [blocker, title] of [
  ['reader', 'someone whom the reader has blocked cannot write in old notices by renaming himself'],
  ['sender', 'old notices do not follow the name of someone who has blocked their reader'],
]) {
  test(title, async () => {
    const [reader, sender] = await people(sandbox, 2);
    await sender.call('send-buddy-request', { uid: reader.uid });
    for (const [, make] of KINDS) {
      await (await make(reader, APPROVAL)).ask(sender);
      const asset = await make(sender);
      await asset.appoint(reader);
      await asset.offerTo(reader);
    }
    const [old, pair] = [sender.name, blocker === 'reader' ? [reader, sender] : [sender, reader]];
    const named = async () => (await reader.notices()).flatMap(({ name }) => name ?? []);
    assert.ok((await named()).includes(old));
    await block(...pair);
    await rename(sender);
    assert.deepEqual(await named(), []);
    assertLacks(await received(reader), [sender.name]);
    await unblock(...pair);
    assert.ok((await named()).includes(sender.name));
  });
}

test('blocking back does not give the name of the first blocker', async () => {
  const [her, him] = await people(sandbox, 2);
  await block(her, him);
  await rename(her);
  await block(him, her);
  assert.deepEqual(await him.list('list-blocked-users'), [{ uid: her.uid, name: PLACEHOLDER }]);
  assertLacks(await received(him), [her.name]);
  await unblock(her, him);
  assert.equal(await blockedAs(him, her), PLACEHOLDER);
});

test('a list of blocks keeps the name that was seen, through a rename, a block in return and a repeat', async () => {
  const [her, him] = await people(sandbox, 2);
  const seen = her.name;
  await block(him, her);
  for (const step of [() => rename(her), () => block(her, him), () => rename(her), () => block(him, her)]) {
    await step();
    assert.equal(await blockedAs(him, her), seen);
  }
  await unblock(him, her);
  await block(him, her);
  assert.equal(await blockedAs(him, her), PLACEHOLDER);
});

test('blocking someone who has asked for deletion does not give their name', async () => {
  const [her, him] = await people(sandbox, 2);
  await her.call('request-account-deletion');
  await block(him, her);
  assertLacks([await him.list('list-blocked-users'), await received(him)], [her.name]);
});

for (const [kind, make] of KINDS) {
  test(`a ${kind}'s list of bars names a blocker to nobody whom she has blocked`, async () => {
    const [owner, admin, other, her] = await people(sandbox, 4);
    const asset = await make(owner);
    for (const rider of [admin, other]) await asset.appoint(rider);
    for (const manager of [owner, admin]) await block(her, manager);
    await asset.bar(her, admin);
    await rename(her);
    const shownTo = async (reader) => nameIn(await reader.list('list-barred', asset.ref), her);
    assert.deepEqual(await Promise.all([owner, admin, other].map(shownTo)), [PLACEHOLDER, PLACEHOLDER, her.name]);
    assertLacks([await received(owner), await received(admin)], [her.name]);
  });

  test(`a blocker is named among the requests and people of a ${kind} that both are on, and nowhere else`, async () => {
    const [owner, him, her] = await people(sandbox, 3);
    const asset = await make(owner, APPROVAL);
    await asset.appoint(him);
    await block(her, him);
    await asset.ask(her);
    assert.equal(nameIn(await him.list(asset.lists.requests, asset.ref), her), her.name);
    await asset.decide(her, true);
    await rename(her);
    for (const [reader, other] of [
      [him, her],
      [her, him],
    ]) {
      assert.equal(nameIn(await reader.list(asset.lists.people, asset.ref), other), other.name);
    }
    assert.deepEqual((await him.call('get-people', { uids: [her.uid] })).items, []);
    assertLacks(await received(him), [her.name]);
  });
}

test('a rider who is removed keeps no name or position of those on the road', async () => {
  const [owner, him] = await people(sandbox, 2);
  const ride = await rideBy(owner);
  const { session } = await him.rsvpAndStart(ride.id);
  await block(owner, him);
  await sendPosition(owner, (await owner.start(ride.id)).session);
  assert.equal(nameIn((await sendPosition(him, session)).riders, owner), owner.name);
  await ride.bar(him);
  assertLacks([await sendPosition(him, session), await received(him)], [owner.name, '"lat":13,']);
});
