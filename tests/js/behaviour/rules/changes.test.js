// What a client may read as accounts, segments and deadlines change.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { EventEmitter, on } from 'node:events';
import { test } from 'node:test';
import { collection, doc, getDocsFromServer, onSnapshot } from 'firebase/firestore';
import { ban, newClub } from '../../support/club.js';
import { DAY, HOUR, MINUTE } from '../../support/sandbox.js';
import { isAllowed, sandboxWithClients } from './clients.js';

const setting = sandboxWithClients();
const { clientOf, mayGet, rewind } = setting;
const positionsOf = (rider, rideId) => getDocsFromServer(collection(clientOf(rider), `rides/${rideId}/positions`));
const seesPositions = (rider, rideId) => isAllowed(positionsOf(rider, rideId));

/** Listens from now on. The function that it gives waits for a snapshot that `matches`. */
function listen(context, reference) {
  const events = new EventEmitter();
  const snapshots = on(events, 'snapshot');
  const emit = (name) => (value) => events.emit(name, value);
  context.after(onSnapshot(reference, emit('snapshot'), emit('error')));
  return async (matches) => {
    for (;;) {
      const [snapshot] = (await snapshots.next()).value;
      if (matches(snapshot)) return snapshot;
    }
  };
}

test('an app hears live of its notices, and of its own ban', { timeout: 60_000 }, async (context) => {
  const { sandbox } = setting;
  const [rider, other] = [await sandbox.free(), await sandbox.free()];
  const inbox = listen(context, collection(clientOf(rider), `users/${rider.uid}/inbox`));
  await inbox((snapshot) => snapshot.empty);
  await other.call('send-buddy-request', { uid: rider.uid });
  assert.equal((await inbox((snapshot) => !snapshot.empty)).docs[0].get('kind'), 'buddy_requested');

  const account = listen(context, doc(clientOf(other), `users/${other.uid}`));
  await account((snapshot) => snapshot.get('status') === 'active');
  await ban(sandbox, other, 'banned_final');
  assert.equal((await account((snapshot) => snapshot.get('status') !== 'active')).get('status'), 'banned_final');
});

test('reading stops with a ban or a deletion request, and resumes with its end', async () => {
  const { sandbox } = setting;
  const club = await newClub(sandbox);
  const rider = await club.member();
  const paths = [`groups/${club.groupId}`, `rides/${(await club.owner.createRide()).id}`];
  for (const [change, reads] of [
    [() => ban(sandbox, rider, 'banned_final'), false],
    [() => ban(sandbox, rider, 'active'), true],
    [() => rider.call('request-account-deletion'), false],
    [() => rider.call('cancel-account-deletion'), true],
  ]) {
    await change();
    for (const path of paths) assert.equal(await mayGet(rider, path), reads, path);
    assert.equal(await mayGet(rider, `users/${rider.uid}`), true);
  }
});

test('a UID that is not a plain id reads its own account, and one that mimics its key does not', async () => {
  const { sandbox } = setting;
  const club = await newClub(sandbox, { type: 'private' });
  for (const uid of ['a/b', '..', '__x__', '___', 'été 🏍', 'line\n', 'a.b@c.d']) {
    const rider = await club.admit(await sandbox.free({ uid }));
    const key = `~${createHash('sha256').update(uid).digest('hex')}`;
    const mimic = await sandbox.free({ uid: key });
    for (const path of [`users/${key}`, `groups/${club.groupId}`]) {
      assert.deepEqual([await mayGet(rider, path), await mayGet(mimic, path)], [true, false], `${uid} ${path}`);
    }
  }
});

test('positions are for a running Premium segment that shares, and hold only riders who share', async () => {
  const { sandbox } = setting;
  const host = await sandbox.subscriber();
  const [rideId, otherRideId] = [(await host.createRide()).id, (await host.createRide()).id];
  const [premium, shy, waiting] = [await sandbox.subscriber(), await sandbox.free(), await sandbox.free()];
  const essential = await sandbox.exhausted();
  await shy.call('update-profile', { shareLocation: false });
  await waiting.rsvp(rideId);
  for (const [lat, rider] of [premium, essential, shy].entries()) {
    const { session } = await rider.rsvpAndStart(rideId);
    await rider.call('sync-session', { sessionId: session.id, position: { lat, lng: 77 } });
  }
  // None of these reaches a segment that is already running.
  await premium.subscription('expire');
  await essential.subscription('purchase');
  await shy.call('update-profile', { shareLocation: true });
  for (const rider of [host, waiting, essential, shy]) assert.equal(await seesPositions(rider, rideId), false);

  const onMap = async () => {
    const entries = (await positionsOf(premium, rideId)).docs.flatMap((board) => Object.values(board.get('riders')));
    return Object.fromEntries(entries.map(({ uid, position }) => [uid, position.lat]));
  };
  assert.deepEqual(await onMap(), { [premium.uid]: 0, [essential.uid]: 1 });
  await essential.call('stop-ride', { sessionId: (await essential.account()).session.id });
  assert.deepEqual(await onMap(), { [premium.uid]: 0 });

  const { session } = await premium.rsvpAndStart(otherRideId);
  assert.deepEqual([await seesPositions(premium, rideId), await seesPositions(premium, otherRideId)], [false, true]);
  await premium.call('sync-session', { sessionId: session.id, preciseLocation: false });
  assert.equal(await seesPositions(premium, otherRideId), false);
});

test("positions close at the ride's end with no sweep, which is later if the ride was made longer", async () => {
  await rewind(2 * HOUR);
  for (const longer of [false, true]) {
    const [host, rider] = [await setting.sandbox.subscriber(), await setting.sandbox.free()];
    const { id: rideId, endAt } = await host.createRide({ startsIn: 0, lasts: 2 * HOUR - MINUTE });
    await rider.rsvpAndStart(rideId);
    if (longer) await host.call('update-ride', { rideId, endAt: Date.parse(endAt) + HOUR * 1000 });
    assert.equal(await seesPositions(rider, rideId), longer);
  }
});

const LAPSES = [
  { when: 'minutes before day 7', age: 7 * DAY - 10 * MINUTE, slotLeft: false, group: true, ride: true },
  { when: 'just after day 7', age: 7 * DAY + 2, slotLeft: false, group: false, ride: false },
  { when: 'after day 7 with a slot left', age: 7 * DAY + 2, slotLeft: true, group: false, ride: true },
];

for (const { when, age, slotLeft, group, ride } of LAPSES) {
  test(`the rules agree with the functions on a lapsed owner's assets ${when}`, async () => {
    const { sandbox } = setting;
    await rewind(age);
    const club = await newClub(sandbox);
    const { owner, groupId } = club;
    const member = await club.member();
    const planned = (await owner.createRide({ startsIn: 9 * DAY })).id;
    const started = (await owner.createRide({ startsIn: 7 * DAY - HOUR })).id;
    await owner.subscription('expire');
    // The last slot goes during the handoff, after the lapse has marked the owner's assets.
    await sandbox.spendSlots(owner, slotLeft ? 3 : 4);
    await sandbox.advance(7 * DAY - HOUR);
    await member.rsvpAndStart(started);
    await rewind(0);

    const assets = [
      [`groups/${groupId}`, 'get-group', { groupId }, group],
      [`rides/${planned}`, 'get-ride', { rideId: planned }, ride],
      [`rides/${started}`, 'get-ride', { rideId: started }, true],
    ];
    for (const [path, name, data, open] of assets) {
      assert.equal((await member.attempt(name, data)).reason, open ? undefined : 'FROZEN');
      assert.deepEqual([await mayGet(member, path), await mayGet(owner, path)], [open, true], path);
    }
    await owner.subscription('renew');
    for (const [path] of assets) assert.equal(await mayGet(member, path), true, path);
  });
}
