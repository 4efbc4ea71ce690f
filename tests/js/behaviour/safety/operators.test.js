// Reports, takedowns, and saving a banned owner's group.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertTold, lapse, sight, timeline } from '../../support/billing.js';
import { START, eventually, rideOf, several } from '../../support/calls.js';
import { ban, ids, newClub, uids } from '../../support/club.js';
import { exported, newRide, sendPosition } from '../../support/safety.js';
import { assertAbsent } from './absence.js';
import { DAY, startFunctions, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const operator = await sandbox.operator();
const reportsNoted = async (note) => (await operator.list('list-reports')).filter((report) => report.note === note);
const trail = ({ uid }) => operator.list('list-audit-events', { uid });

/** Makes an operator's call, which must add to the subject's audit trail. */
async function audited(subject, name, data) {
  const before = (await trail(subject)).length;
  await operator.call(name, data);
  assert.ok((await trail(subject)).length > before, `${name} is in the audit trail`);
}

// First, because an instance goes by the real time and later tests move the sandbox's.
test('a new report gives one log line, with neither its note nor a name, and a repeat gives none', async (t) => {
  const instance = await startFunctions(await sandbox.control('settings'));
  t.after(() => instance.stop());
  const [reporter, { uid }] = [await sandbox.free(), await sandbox.free({ name: 'Balthazar' })];
  const report = () => reporter.call('report', { uid, reason: 'spam', note: 'Private note' }, instance.url);
  const alerts = () => instance.lines.filter((line) => line.includes('a new report'));
  await report();
  await eventually(() => alerts().length > 0, 'the alert', 10);
  await report();
  await instance.stop('SIGTERM');
  assert.equal(alerts().length, 1);
  assert.doesNotMatch(instance.lines.join(), /Balthazar|Private note/);
});

test('reports keep the words as they were, oldest first, and a repeat adds nothing while one is open', async () => {
  const { owner, groupId } = await newClub(sandbox, { name: 'Rude club' });
  await owner.call('update-profile', { name: 'Rude name' });
  const [reporter, rideId] = [await sandbox.free(), (await owner.createRide({ title: 'Rude ride' })).id];
  const before = await exported(owner);
  for (const subject of [{ rideId }, { uid: owner.uid }, { groupId }]) {
    for (const reason of ['harassment', 'spam']) await reporter.call('report', { ...subject, reason, note: 'words' });
    await sandbox.advance(1);
  }
  assert.deepEqual(await exported(owner), before);
  await owner.call('update-profile', { name: 'Polite' });
  await owner.call('update-group', { groupId, name: 'Polite' });
  await owner.call('delete-ride', { rideId });
  const reports = await reportsNoted('words');
  assert.deepEqual(
    reports.map(({ words, reason }) => `${words.name}: ${reason}`),
    ['Rude ride: harassment', 'Rude name: harassment', 'Rude club: harassment'],
  );

  await audited(owner, 'resolve-report', { reportId: reports[1].id });
  assert.deepEqual(ids(await reportsNoted('words')), ids([reports[0], reports[2]]));
  assert.equal((await owner.account()).status, 'active');
  assert.ok(!JSON.stringify([await exported(owner), await owner.notices()]).includes(reporter.uid));
  await reporter.call('report', { uid: owner.uid, reason: 'unsafe', note: 'words' });
  assert.equal((await reportsNoted('words')).length, 3);
});

test('a purge takes both people off a report, and the one reported can still be banned', async () => {
  const pest = await sandbox.free({ name: 'Ozymandias', googleId: 'g-reported' });
  const reporter = await sandbox.free({ name: 'Philomela' });
  await reporter.call('report', { uid: pest.uid, reason: 'unsafe', note: 'purged' });
  for (const rider of [pest, reporter]) await rider.call('request-account-deletion');
  await (await timeline(sandbox)).sweepAt(7 * DAY);
  const [report] = await reportsNoted('purged');
  assert.doesNotMatch(JSON.stringify(report), new RegExp(`Ozymandias|Philomela|${pest.uid}|${reporter.uid}`));
  const returned = await sandbox.free({ googleId: 'g-reported' });
  await operator.call('resolve-report', { reportId: report.id, ban: true });
  assert.equal((await returned.account()).status, 'banned');
  const again = await sandbox.signIn(undefined, { googleId: 'g-reported' });
  assert.equal((await again.call('create-account')).account.status, 'banned');
});

test("an owner has none of an operator's powers, and a banned user cannot report", async () => {
  const { owner, groupId } = await newClub(sandbox);
  for (const [name, data] of [
    ['list-reports', {}],
    ['resolve-report', { reportId: groupId }],
    ['take-down', { groupId, down: false }],
    ['reassign-group', { groupId, toUid: owner.uid }],
  ]) {
    await owner.refused(name, data, 'NOT_OPERATOR');
  }
  await ban(sandbox, owner);
  await owner.refused('report', { groupId, reason: 'spam' }, 'BANNED');
});

test('a ride that is taken down exists for its owner alone, while running segments go on', async () => {
  const { owner, rideId, about } = await newRide(sandbox);
  const [riding, waiting, pest, stranger] = await several(4, () => sandbox.free());
  await sendPosition(owner, (await owner.start(rideId)).session);
  const { session } = await riding.rsvpAndStart(rideId);
  for (const rider of [waiting, pest]) await rider.rsvp(rideId);
  await audited(owner, 'take-down', { rideId, down: true, note: 'For operators only' });
  await assertAbsent(stranger, { rideId });
  await assertAbsent(waiting, { rideId }, { except: ['report', 'get-permissions'] });
  assert.deepEqual(await waiting.list('list-rides'), []);
  assert.deepEqual(uids((await sendPosition(riding, session)).riders), [owner.uid]);
  await assertTold(owner, 'taken_down', [rideId]);
  assert.equal((await rideOf(owner, rideId)).takenDown, true);
  assert.doesNotMatch(JSON.stringify(await exported(owner)), /For operators only/);
  await owner.refused('update-ride', { rideId, title: 'Back' }, 'TAKEN_DOWN');
  await owner.refused('start-ride', { rideId, ...START }, 'TAKEN_DOWN');
  await owner.call('remove-participant', about(pest));
  await waiting.call('report', { rideId, reason: 'unsafe' });
  await waiting.rsvp(rideId, 'no');
  await audited(owner, 'take-down', { rideId, down: false });
  assert.equal((await stranger.rsvp(rideId)).ride.takenDown, false);
  assert.deepEqual(uids(await owner.list('list-participants', { rideId })), uids([owner, riding, stranger]));
});

test("a taken-down group's rides go on for their riders only, and a member can still leave", async () => {
  const club = await newClub(sandbox, { name: 'Numbat riders' });
  const { owner, groupId, inviteCode } = club;
  const [rider, idle, leaver] = await several(3, () => club.member());
  const [stranger, rideId] = [await sandbox.free(), (await owner.createRide({ groupId })).id];
  await rider.rsvp(rideId);
  await audited(owner, 'take-down', { groupId, down: true });
  await assertAbsent(stranger, { groupId, inviteCode });
  await assertAbsent(idle, { groupId }, { except: ['report', 'leave-group', 'get-permissions'] });
  await assertAbsent(idle, { rideId });
  assert.deepEqual([await idle.list('list-groups'), await idle.list('discover-groups', { query: 'numbat' })], [[], []]);
  assert.equal((await rider.start(rideId)).session.active, true);
  await assertTold(owner, 'taken_down', [groupId]);
  assert.equal((await club.seenBy(owner)).takenDown, true);
  await owner.refused('update-group', { groupId, name: 'Back' }, 'TAKEN_DOWN');
  await owner.refused('create-ride', await owner.rideDraft({ groupId }), 'TAKEN_DOWN');
  await leaver.call('leave-group', { groupId });
  await operator.call('take-down', { groupId, down: false });
  assert.equal((await club.seenBy(idle)).memberCount, 3);
  await idle.rsvp(rideId);
});

test('an owner can delete what was taken down', async () => {
  const { owner, groupId } = await newClub(sandbox);
  for (const [name, asset] of [
    ['delete-ride', { rideId: (await owner.createRide()).id }],
    ['delete-group', { groupId }],
  ]) {
    await operator.call('take-down', { ...asset, down: true });
    await owner.call(name, asset);
    assert.equal(await sight(owner, asset), 'NOT_FOUND');
  }
});

test("a banned and lapsed owner's frozen group goes to a subscribed member with room, and outlives day 30", async () => {
  const club = await newClub(sandbox);
  const { owner, groupId } = club;
  const [heir, full, free] = [await club.member('subscriber'), await club.member('subscriber'), await club.member()];
  for (let owned = 0; owned < 10; owned++) await full.createGroup();
  await operator.refused('reassign-group', { groupId, toUid: heir.uid }, 'OWNER_NOT_BANNED');
  await ban(sandbox, owner);
  const time = await lapse(owner);
  await time.sweepAt(8 * DAY);
  assert.equal(await sight(free, { groupId }), 'FROZEN');
  for (const { uid } of [free, full, await sandbox.subscriber()]) {
    await operator.refused('reassign-group', { groupId, toUid: uid }, 'RECIPIENT_NOT_ELIGIBLE');
  }
  await audited(heir, 'reassign-group', { groupId, toUid: heir.uid });
  assert.equal(await sight(free, { groupId }), 'open');
  await time.sweepAt(31 * DAY);
  const { ownerUid, myRole, frozen } = await club.seenBy(heir);
  assert.deepEqual([ownerUid, myRole, frozen], [heir.uid, 'owner', false]);
});
