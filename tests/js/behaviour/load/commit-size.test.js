// However much there is to do, no commit has more than a few hundred writes or nears Firestore's 10 MiB.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { DELETION, lapse, send } from '../../support/billing.js';
import { hostedRide, several, setStatus } from '../../support/calls.js';
import { crowdOf } from '../../support/crowd.js';
import { documentsIn, dump, rewrite } from '../../support/database.js';
import { clones, store } from '../../support/emulator.js';
import { startProxiedSandbox } from '../../support/proxy.js';
import { DAY, runCommand } from '../../support/sandbox.js';

/** 100 different syllables of three letters each, any of which can begin a word. */
const koreanName = (n) => String.fromCodePoint(...Array.from({ length: 100 }, (_, at) => 0xac01 + at * 84 + n));

function smallCommits(name, { enforcesSize = false }, body) {
  test(name, async (t) => {
    const sandbox = await startProxiedSandbox({ settings: { RATE_LIMIT_SCALE: 1000 } });
    t.after(sandbox.stop);
    sandbox.proxy.enforcesSize = enforcesSize;
    await body(sandbox);
    const { writes, bytes } = sandbox.proxy.largestCommit;
    t.diagnostic(`the most in one commit: ${writes} writes, ${bytes} bytes`);
    assert.ok(writes <= 500 && bytes < 5 * 2 ** 20, `${writes} writes, ${bytes} bytes`);
  });
}

/** With `asReleased`, each group has the 1,300 or so tokens that the last release stored. */
async function ownerOfLongNames(sandbox, asReleased) {
  const owner = await sandbox.subscriber();
  for (let n = 0; n < 10; n++) await owner.createGroup({ name: koreanName(n) });
  const pad = (group) => {
    while (group.searchTokens.length < 1300) group.searchTokens.push(`${group.searchTokens.length}`.padEnd(20, 'x'));
  };
  if (asReleased) await rewrite(sandbox, (database) => documentsIn(database, 'groups').forEach(pad));
  return owner;
}

const groupsLeft = async (sandbox) => documentsIn(await dump(sandbox), 'groups').length;

for (const asReleased of [false, true]) {
  const groups = `ten groups with the longest names${asReleased ? ", and the last release's tokens," : ''}`;
  smallCommits(`${groups} lapse, recover and are deleted on day 30`, { enforcesSize: true }, async (sandbox) => {
    const owner = await ownerOfLongNames(sandbox, asReleased);
    await lapse(owner);
    await send(owner, 'renew');
    await (await lapse(owner)).sweepAt(DELETION);
    assert.equal(await groupsLeft(sandbox), 0);
  });
}

smallCommits("a banned owner's purge deletes such groups", { enforcesSize: true }, async (sandbox) => {
  const owner = await ownerOfLongNames(sandbox, true);
  await setStatus(owner, 'banned');
  await owner.call('request-account-deletion');
  await sandbox.advance(7 * DAY);
  await sandbox.sweep();
  assert.equal(await groupsLeft(sandbox), 0);
});

smallCommits(
  'the backfill cuts their tokens down, and they are still found',
  { enforcesSize: true },
  async (sandbox) => {
    const owner = await ownerOfLongNames(sandbox, true);
    await runCommand('backfill', await sandbox.control('settings'));
    await sandbox.advance(60);
    await sandbox.sweep();
    assert.ok(documentsIn(await dump(sandbox), 'groups').every(({ searchTokens }) => searchTokens.length <= 350));
    const found = await owner.list('discover-groups', { query: koreanName(3).slice(90, 95) });
    assert.deepEqual(
      found.map(({ name }) => name),
      [koreanName(3)],
    );
  },
);

smallCommits("a ride of 1,000 moves, and every rider's seat with it", {}, async (sandbox) => {
  const { owner, rideId } = await hostedRide(sandbox, [], { maxRiders: 1000 });
  const riders = await crowdOf(sandbox, 1000);
  await several(1000, (n) => riders[n].rsvp(rideId));
  const { startAt, endAt } = await owner.rideDraft({ startsIn: 2 * DAY });
  await owner.call('update-ride', { rideId, startAt, endAt });
  await sandbox.sweep();
  const times = documentsIn(await dump(sandbox), 'seats').map((seat) => Date.parse(seat.startAt.$time));
  assert.deepEqual(times, Array(1001).fill(startAt));
});

smallCommits('a purge removes 150 of each kind of record', {}, async (sandbox) => {
  const [rider, other] = [await sandbox.free(), await sandbox.free()];
  await other.call('send-buddy-request', { uid: rider.uid });
  await rider.call('accept-buddy-request', { uid: other.uid, requestId: 'kept' });
  await rider.call('register-device', { token: 'phone' });
  await rider.call('request-account-deletion');
  const records = (await sandbox.documents()).filter(({ path }) =>
    /(inbox|audit|devices|receipts|buddies)\//.test(path),
  );
  await store(
    sandbox,
    records.flatMap(({ path, fields }) => Array.from({ length: 150 }, (_, n) => ({ path: `${path}-${n}`, fields }))),
  );
  await sandbox.advance(7 * DAY);
  await sandbox.sweep();
  assert.ok(!JSON.stringify(await dump(sandbox)).includes(rider.uid));
});

smallCommits("a deleted group marks a removed member's 600 seats", {}, async (sandbox) => {
  const [owner, member] = [await sandbox.subscriber(), await sandbox.free()];
  const groupId = (await owner.createGroup()).id;
  await member.call('join-group', { groupId });
  const rideId = (await owner.createRide({ groupId })).id;
  await member.rsvpAndStart(rideId);
  const ride = (await sandbox.documents()).filter(({ path }) => /^rides\/[^/]+(\/seats\/.+)?$/.test(path));
  await owner.call('remove-member', { groupId, uid: member.uid });
  await store(
    sandbox,
    clones(ride, [rideId], 600, (id, n) => id.slice(0, -6) + String(n).padStart(6, '0')),
  );
  await owner.call('delete-group', { groupId });
  await sandbox.sweep();
  const database = await dump(sandbox);
  const seats = documentsIn(database, 'seats').filter(({ uid }) => uid === member.uid);
  assert.deepEqual([seats.length, seats.every(({ expelled }) => expelled)], [601, true]);
  assert.deepEqual(documentsIn(database, 'members'), []);
});
