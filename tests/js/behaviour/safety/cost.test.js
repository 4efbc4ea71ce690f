// Approval, blocks and bars cost nothing to a rider whom they do not concern.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { store } from '../../support/emulator.js';
import { APPROVAL, sendPosition } from '../../support/safety.js';
import { useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const MANY = 1000;

/** Copies a document that is about `uid`, so that there are 1,000 like it. */
async function multiply(collection, { uid }) {
  const { fields } = (await sandbox.documents()).find(({ path }) => path === `${collection}/${uid}`);
  const copy = (_, n) => ({
    path: `${collection}/copy-${n}`,
    fields: { ...fields, uid: { stringValue: `copy-${n}` } },
  });
  return Array.from({ length: MANY - 1 }, copy);
}

async function costs(owner, { groupId, rideId }, known) {
  const rider = known ?? (await sandbox.free());
  if (groupId) await rider.call('join-group', { groupId });
  let answer, session;
  const rsvp = await sandbox.cost(async () => (answer = (await rider.rsvp(rideId)).ride.myRsvp));
  if (answer === 'pending') await owner.call('decide-rsvp', { rideId, uid: rider.uid, approve: true });
  const start = await sandbox.cost(async () => ({ session } = await rider.start(rideId)));
  const synced = await sandbox.cost(() => sendPosition(rider, session));
  return { rsvp, start, synced };
}

const trips = ({ rsvp, start, synced }) => ({ rsvp: rsvp.rpcs, start: start.rpcs, synced: synced.rpcs });
const TWO_EACH = { rsvp: 2, start: 2, synced: 2 };

// A first request also runs the job that tells the ride's managers, so the call is measured on a changed answer.
test('with approval on, rsvp, start-ride and sync-session take 2 round trips, their jobs aside', async () => {
  const [owner, rider] = [await sandbox.subscriber(), await sandbox.free()];
  const rideId = (await owner.createRide(APPROVAL)).id;
  await rider.rsvp(rideId, 'maybe');
  assert.deepEqual(trips(await costs(owner, { rideId }, rider)), TWO_EACH);
});

test("an owner's 1,000 blocks and bars add no round trip and no read, and there is no 1,001st block", async () => {
  const [owner, pest] = [await sandbox.subscriber(), await sandbox.free()];
  const [{ uid }, groupId] = [pest, (await owner.createGroup()).id];
  const newRide = async () => ({ groupId, rideId: (await owner.createRide({ groupId })).id });
  const [plain, guarded] = [await newRide(), await newRide()];
  const usual = await costs(owner, plain);
  await owner.call('remove-participant', { rideId: guarded.rideId, uid });
  await owner.call('remove-member', { groupId, uid, bar: true });
  await owner.call('block-user', { uid });
  const summary = (await sandbox.documents()).find(({ path }) => path === `blockSummaries/${owner.uid}`);
  summary.fields.made = { integerValue: String(MANY) };
  const collections = [`rides/${guarded.rideId}/seats`, `groups/${groupId}/members`, `users/${owner.uid}/blocks`];
  await store(sandbox, [summary, ...(await Promise.all(collections.map((name) => multiply(name, pest)))).flat()]);

  const burdened = await costs(owner, guarded);
  assert.deepEqual(trips(burdened), TWO_EACH);
  assert.deepEqual(burdened, usual);
  const another = { uid: (await sandbox.free()).uid };
  await owner.refused('block-user', another, 'RATE_LIMITED');
  await owner.call('block-user', { uid });
  await owner.call('unblock-user', { uid });
  await owner.call('block-user', another);
});
