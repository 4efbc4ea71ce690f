// Names, the flags beside them, the unread count, and invite codes that come with no group id.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { send } from '../../support/billing.js';
import { several } from '../../support/calls.js';
import { ban, newClub, uids } from '../../support/club.js';
import { rewrite } from '../../support/database.js';
import { DAY, MINUTE, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const byUid = (people, pick) => Object.fromEntries(people.map((person) => [person.uid, pick(person)]));
const peopleFor = async (rider, people) => (await rider.call('get-people', { uids: uids(people) })).items;
const unread = async (rider) => (await rider.call('open-app')).unreadCount;

test('get-people gives a UID and a name once for each person who can be shown', async () => {
  const [reader, known, newcomer] = [
    await sandbox.free(),
    await sandbox.subscriber({ name: 'Asha' }),
    await sandbox.signIn(),
  ];
  await newcomer.call('create-account');
  assert.deepEqual(await peopleFor(reader, [known, newcomer, { uid: 'nobody' }, known]), [
    { uid: known.uid, name: 'Asha' },
  ]);
  assert.deepEqual(await peopleFor(reader, [{ uid: `../users/${known.uid}` }]), []);
  assert.deepEqual(await peopleFor(reader, []), []);
  for (const bad of [null, known.uid, [5], Array(101).fill(known.uid)]) {
    assert.match((await reader.refused('get-people', { uids: bad }, 'INVALID_ARGUMENT')).field, /^uids/);
  }
});

for (const [what, hide, show] of [
  [
    'has blocked the reader',
    (person, { uid }) => person.call('block-user', { uid }),
    (person, { uid }) => person.call('unblock-user', { uid }),
  ],
  [
    'is being deleted',
    (person) => person.call('request-account-deletion'),
    (person) => person.call('cancel-account-deletion'),
  ],
]) {
  test(`get-people and notices do not name someone who ${what}`, async () => {
    const [reader, person] = [await sandbox.free(), await sandbox.free({ name: 'Former name' })];
    await reader.call('send-buddy-request', { uid: person.uid });
    await person.call('accept-buddy-request', { uid: reader.uid });
    await person.call('update-profile', { name: 'Zubin' });
    const names = async () => [
      (await peopleFor(reader, [person]))[0]?.name,
      (await reader.notices('buddy_accepted'))[0].name,
    ];
    assert.deepEqual(await names(), ['Zubin', 'Zubin']);
    await hide(person, reader);
    assert.deepEqual(await peopleFor(reader, [person]), []);
    assert.doesNotMatch(JSON.stringify(await reader.notices()), /Zubin|Former name/);
    await show(person, reader);
    assert.deepEqual(await names(), ['Zubin', 'Zubin']);
  });
}

test('only the owner learns who can become an admin or take over, whoever has blocked whom', async () => {
  const club = await newClub(sandbox);
  const { owner, groupId } = club;
  const [admin, paying, free, banned] = [
    await club.admin(),
    await club.member('subscriber'),
    await club.member(),
    await club.member('subscriber'),
  ];
  const spent = await club.member('exhausted');
  const rideId = (await owner.createRide({ groupId })).id;
  for (const rider of [admin, paying, free, spent, banned]) await rider.rsvp(rideId);
  await owner.call('set-ride-admin', { rideId, uid: admin.uid, admin: true });
  await ban(sandbox, banned);
  await paying.call('block-user', { uid: owner.uid });
  await owner.call('block-user', { uid: free.uid });
  const lists = (reader) =>
    Promise.all([reader.list('list-members', { groupId }), reader.list('list-participants', { rideId })]);
  const [members, riders] = await lists(owner);
  const those = (people, flag) => uids(people.filter((person) => person[flag] && person.uid !== owner.uid));
  assert.deepEqual(those(members, 'canReceive'), [admin.uid]);
  assert.deepEqual(those(riders, 'canReceive'), uids([admin, paying, free]));
  for (const people of [members, riders]) {
    assert.deepEqual(
      those(
        people.filter(({ role }) => role !== 'admin'),
        'canBeAdmin',
      ),
      [paying.uid],
    );
    assert.deepEqual(those(people, 'blocked'), [free.uid]);
    assert.equal(people.find(({ uid }) => uid === owner.uid).canReceive, false);
  }
  for (const reader of [admin, free]) {
    for (const person of (await lists(reader)).flat())
      assert.deepEqual(Object.keys(person).sort(), [
        'blocked',
        'name',
        'role',
        ...(person.rsvp ? ['rsvp'] : []),
        'uid',
      ]);
  }
  await send(paying, 'expire');
  for (const people of await lists(owner)) assert.ok(!those(people, 'canBeAdmin').includes(paying.uid));
});

test('search says how each person stands with the reader', async () => {
  const reader = await sandbox.free();
  const [none, sent, received, buddy] = await several(4, () => sandbox.free({ name: 'Meera Pillai' }));
  for (const { uid } of [sent, buddy]) await reader.call('send-buddy-request', { uid });
  await received.call('send-buddy-request', { uid: reader.uid });
  await buddy.call('accept-buddy-request', { uid: reader.uid });
  const states = async () => {
    const found = byUid(await reader.list('search-users', { query: 'pillai' }), (person) => person.buddy);
    return [none, sent, received, buddy].map(({ uid }) => found[uid]);
  };
  assert.deepEqual(await states(), ['none', 'sent', 'received', 'buddy']);
  await sandbox.advance(30 * DAY);
  assert.deepEqual(await states(), ['none', 'none', 'none', 'buddy']);
});

test('unread notices are counted up to 100, and a longer inbox costs no more', async () => {
  const [reader, sender] = await several(2, () => sandbox.free());
  assert.equal(await unread(reader), 0);
  await sender.call('send-buddy-request', { uid: reader.uid });
  const [{ id }] = await reader.notices();
  assert.equal(await unread(reader), 1);
  const copies = (count) =>
    rewrite(sandbox, (database) => {
      const path = Object.keys(database).find((key) => key.includes(`/${reader.uid}/`) && key.endsWith(`/${id}`));
      for (let copy = 0; copy < count; copy++) database[path + copy] = { ...database[path], id: id + copy };
    });
  const costs = async () => [
    await sandbox.cost(() => unread(reader)),
    await sandbox.cost(() => reader.call('list-notifications', { pageSize: 10 })),
  ];
  await copies(99);
  assert.equal(await unread(reader), 100);
  const usual = await costs();
  await reader.call('mark-notifications-read', { ids: [`${id}0`] });
  assert.equal(await unread(reader), 99);
  await copies(1000);
  assert.equal(await unread(reader), 100);
  assert.deepEqual(await costs(), usual);
});

test('an invite code alone opens and joins a private group', async () => {
  const { groupId, inviteCode, manage } = await newClub(sandbox, { type: 'private' });
  const [guest, asker] = await several(2, () => sandbox.free());
  const typed = { inviteCode: ` ${inviteCode.toLowerCase()} ` };
  const { group } = await guest.call('get-group', typed);
  assert.deepEqual([group.id, group.myRole, group.inviteCode], [groupId, null, undefined]);
  for (const data of [typed, { groupId, inviteCode }]) {
    assert.equal((await guest.call('get-permissions', data)).actions['join-group'].allowed, true);
  }
  assert.deepEqual(await guest.call('join-group', typed), { membership: 'member', groupId });
  await manage('update-group', { settings: { requireApproval: true } });
  assert.deepEqual(await asker.call('join-group', typed), { membership: 'requested', groupId });
  assert.equal((await asker.call('get-group', typed)).group.joinRequested, true);
  await guest.refused('join-group', {}, 'INVALID_ARGUMENT');
});

test('a code that must not work is answered exactly as one that no group has', async () => {
  const guest = await sandbox.free();
  const { uid } = guest;
  const operator = await sandbox.operator();
  for (const close of [
    (club) => club.manage('regenerate-invite-code'),
    (club) => club.manage('update-group', { settings: { invitesEnabled: false } }),
    (club) => club.admit(guest).then(() => club.manage('remove-member', { uid, bar: true })),
    (club) => club.owner.call('block-user', { uid }),
    (club) => operator.call('take-down', { groupId: club.groupId, down: true }),
    (club) => club.manage('delete-group'),
  ]) {
    for (const type of ['private', 'public']) {
      const club = await newClub(sandbox, { type });
      await close(club);
      for (const name of ['get-group', 'join-group', 'get-permissions']) {
        const answer = await guest.attempt(name, { inviteCode: club.inviteCode });
        assert.deepEqual(
          answer,
          await guest.attempt(name, { inviteCode: '000000000000' }),
          `${name}, ${type}: ${close}`,
        );
        if (name !== 'get-permissions') assert.equal(answer.reason, 'NOT_FOUND');
      }
    }
  }
});

test('wrong codes use up the rate, and then a right one is refused too', async (t) => {
  const server = await useSandbox({ settings: { RATE_LIMIT_SCALE: '0.05' } }, t);
  const { inviteCode } = await newClub(server, { type: 'private' });
  assert.match(inviteCode, /^[0-9A-Z]{12}$/);
  for (const name of ['get-group', 'get-permissions', 'join-group']) {
    const guesser = await server.free();
    let guesses = 0;
    const guess = () => guesser.attempt(name, { inviteCode: String(guesses++).padStart(12, '0') });
    while ((await guess()).reason !== 'RATE_LIMITED') assert.ok(guesses <= 30, `${name} takes guesses without end`);
    await guesser.refused(name, { inviteCode }, 'RATE_LIMITED');
    await server.advance(MINUTE);
    await guesser.call(name, { inviteCode });
  }
});
