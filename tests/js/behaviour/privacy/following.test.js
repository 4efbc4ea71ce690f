// Nobody can follow a person from outside, by the list of riders or by the warning.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { uids } from '../../support/club.js';
import { APPROVAL } from '../../support/safety.js';
import { DAY } from '../../support/sandbox.js';
import { without } from '../../support/stage.js';
import { block, groupBy, people, privacySandbox, rideBy, unblock } from './cast.js';
import { assertHeard, assertLacks, kinds, listed, listen, pushesTo, received } from './probes.js';

const sandbox = await privacySandbox({ lateJobs: true });
const WARNING = 'blocked_rider_joined';

/** Asserts of whom a rider has been warned, by notice and by push. */
async function assertWarned(rider, others) {
  const pushes = (await pushesTo(rider)).filter(({ kind }) => kind === WARNING);
  assert.deepEqual([uids(await rider.notices(WARNING)), pushes.length], [uids(others), others.length]);
}

const OUTSIDERS = {
  'a member of her club': (group, _, him) => group.admit(him),
  "her club's admin": (group, _, him) => group.appoint(him),
  async 'a member who answered yes and then no'(group, ride, him) {
    await group.admit(him);
    await ride.admit(him);
    await ride.leave(him);
  },
  'someone with the link': null,
};

for (const [who, arrange] of Object.entries(OUTSIDERS)) {
  test(`${who} sees a blocker in the list of riders only while he has a seat`, async () => {
    const [owner, her, him, shunned] = await people(sandbox, 4);
    const group = arrange && (await groupBy(owner));
    const ride = await rideBy(owner, group?.ref);
    await arrange?.(group, ride, him);
    for (const asset of [group, ride]) await asset?.admit(her, shunned);
    await block(her, him);
    await block(him, shunned);
    assert.deepEqual(await listed(ride, him), uids([owner, shunned]));
    await block(him, her);
    assert.deepEqual(await listed(ride, him), uids([owner, shunned]));
    await him.rsvp(ride.id, 'maybe');
    assert.deepEqual(await listed(ride, him), uids([owner, shunned, her, him]));
    await ride.leave(him);
    await unblock(her, him);
    assert.deepEqual(await listed(ride, him), uids([owner, shunned, her]));
  });
}

test('someone who waits for approval is not told that a person whom he has blocked has joined', async () => {
  const [owner, her, him] = await people(sandbox, 3);
  const ride = await rideBy(owner, APPROVAL);
  await ride.ask(him);
  await block(him, her);
  const heard = await listen(him);
  await ride.admit(her);
  assertHeard(await heard(), []);
  assertLacks(await him.notices(), [her.uid]);
  await ride.decide(him, true);
  await assertWarned(him, [her]);
});

const DEAD_SEATS = {
  'answered no': ({ ride, him }) => ride.leave(him),
  'was removed from the ride': ({ ride, him }) => ride.bar(him),
  'left the group': ({ group, him }) => group.leave(him),
  'was removed from the group': ({ group, him }) => group.remove(him),
  'started and left the group': ({ group, ride, him }) => him.start(ride.id).then(() => group.leave(him)),
  'started and was removed from the group': ({ group, ride, him }) => him.start(ride.id).then(() => group.remove(him)),
};

for (const [how, lose] of Object.entries(DEAD_SEATS)) {
  test(`no warning goes to someone who ${how}, even while the jobs are late`, async () => {
    const [owner, him, early, late] = await people(sandbox, 4);
    const group = await groupBy(owner);
    await group.admit(him, early, late);
    const ride = await rideBy(owner, group.ref);
    await ride.admit(him);
    for (const her of [early, late]) await block(him, her);
    await sandbox.leavingJobs(() => lose({ group, ride, him }));
    await ride.admit(early);
    await sandbox.catchUp();
    await ride.admit(late);
    await assertWarned(him, []);
  });

  test(`a bar from the ride tells nothing to someone who ${how}`, async () => {
    const [owner, him] = await people(sandbox, 2);
    const group = await groupBy(owner);
    await group.admit(him);
    const ride = await rideBy(owner, group.ref);
    await ride.admit(him);
    await lose({ group, ride, him });
    const heard = await listen(him);
    await ride.bar(him);
    assertHeard(await heard(), []);
  });
}

test('a held warning is not pushed to someone who has since been removed', async () => {
  const [owner, her, him] = await people(sandbox, 3);
  const ride = await rideBy(owner, { startsIn: DAY });
  await ride.admit(him);
  await block(him, her);
  const heard = await listen(him);
  await without(sandbox, 'fcm', () => ride.admit(her).then(() => ride.bar(him)));
  await sandbox.catchUp();
  assert.deepEqual(kinds((await heard()).pushes), ['participant_removed']);
});

for (const mutual of [false, true]) {
  for (const first of ['blocker', 'blocked person']) {
    test(`a ${mutual ? 'mutual ' : ''}block warns once, with no words, when the ${first} has the first seat`, async () => {
      const [owner, her, him] = await people(sandbox, 3);
      const ride = await rideBy(owner);
      await block(her, him);
      if (mutual) await block(him, her);
      await ride.admit(...(first === 'blocker' ? [her, him] : [him, her]));
      const check = () => Promise.all([assertWarned(her, [him]), assertWarned(him, mutual ? [her] : [])]);
      await check();
      for (const rider of [him, her]) for (const status of ['maybe', 'no', 'yes']) await rider.rsvp(ride.id, status);
      await ride.bar(him);
      await ride.call('readmit', { uid: him.uid });
      await unblock(her, him);
      await block(her, him);
      await ride.admit(him);
      await him.call('request-account-deletion');
      await him.call('cancel-account-deletion');
      await check();
      assertLacks([await her.notices(), await pushesTo(her)], [ride.title, him.name]);
    });
  }
}

test('every blocker is warned, of each person, on each ride', async () => {
  const [owner, ann, bea, him, friend] = await people(sandbox, 5);
  for (const other of [him, friend]) await Promise.all([block(ann, other), block(bea, other)]);
  for (const ride of [await rideBy(owner), await rideBy(owner)]) await ride.admit(ann, him, friend, bea);
  for (const her of [ann, bea]) await assertWarned(her, [him, him, friend, friend]);
  assertLacks(await received(him), [WARNING]);
});

// If the warning came in only one of these cases, it would tell her whether anyone has blocked her.
for (const blocked of [false, true]) {
  test(`cancelling her deletion warns her, when ${blocked ? 'a stranger' : 'nobody'} has blocked her`, async () => {
    const [owner, her, him, stranger] = await people(sandbox, 4);
    await (await rideBy(owner)).admit(her, him);
    await block(her, him);
    if (blocked) await block(stranger, her);
    await her.call('request-account-deletion');
    await her.call('cancel-account-deletion');
    await assertWarned(her, [him]);
  });
}

test('she is warned on joining a ride that he owns', async () => {
  const [her, him] = await people(sandbox, 2);
  await block(her, him);
  await (await rideBy(him)).admit(her);
  await assertWarned(her, [him]);
});

test('both are warned when switching approval off seats them together', async () => {
  const [owner, her, him] = await people(sandbox, 3);
  const ride = await rideBy(owner, APPROVAL);
  await Promise.all([block(her, him), block(him, her)]);
  for (const rider of [her, him]) await ride.ask(rider);
  await assertWarned(her, []);
  await ride.update({ settings: { requireApproval: false } });
  await Promise.all([assertWarned(her, [him]), assertWarned(him, [her])]);
});

test('both are warned once when they take seats at the same moment', async () => {
  const [owner, her, him] = await people(sandbox, 3);
  const ride = await rideBy(owner);
  await Promise.all([block(her, him), block(him, her)]);
  await Promise.all([ride.admit(her), ride.admit(him)]);
  await sandbox.catchUp();
  await Promise.all([assertWarned(her, [him]), assertWarned(him, [her])]);
});

test('she is warned when his dead seat works again, and not before', async () => {
  const [owner, her, him] = await people(sandbox, 3);
  const group = await groupBy(owner);
  await group.admit(her, him);
  const ride = await rideBy(owner, group.ref);
  await him.rsvpAndStart(ride.id);
  await group.remove(him);
  await block(her, him);
  await ride.admit(her);
  await assertWarned(her, []);
  await group.admit(him);
  await assertWarned(her, [him]);
});

test('blocking someone who is on the same ride warns nobody', async () => {
  const [owner, her, him] = await people(sandbox, 3);
  await (await rideBy(owner)).admit(her, him);
  await block(him, her);
  await assertWarned(him, []);
});

/** Ways to hold a seat without being listed at the moment when the warning is decided. */
const EVASIONS = {
  async 'he leaves again before the job runs'(ride, her, him) {
    await ride.admit(her);
    await sandbox.leavingJobs(() => ride.admit(him));
    await ride.leave(him);
  },
  async 'the ride is taken down before the job runs'(ride, her, him) {
    await ride.admit(her);
    await sandbox.leavingJobs(() => ride.admit(him));
    await sandbox.takeDown(ride);
  },
  async 'he has asked for deletion, which he can cancel'(ride, her, him) {
    await ride.admit(him);
    await him.call('request-account-deletion');
    await ride.admit(her);
  },
};

for (const [evasion, play] of Object.entries(EVASIONS)) {
  test(`she is warned even if ${evasion}`, async () => {
    const [owner, her, him] = await people(sandbox, 3);
    await block(her, him);
    await play(await rideBy(owner), her, him);
    await sandbox.catchUp();
    await assertWarned(her, [him]);
  });
}

test('a request left on her completed ride brings no news of its deletion once she has blocked the asker', async () => {
  const [her, him, other] = await people(sandbox, 3);
  const ride = await rideBy(her, APPROVAL);
  for (const asker of [him, other]) await ride.ask(asker);
  await sandbox.advance(3 * DAY);
  await block(her, him);
  const [heard, heardByOther] = [await listen(him), await listen(other)];
  await ride.delete();
  assertHeard(await heard(), []);
  assertHeard(await heardByOther(), ['asset_deleted']);
});
