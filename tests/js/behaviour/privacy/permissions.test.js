// get-permissions agrees with every real call, in states that the grid does not reach.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { OK } from '../../harnesses/grid/expected.js';
import { play } from '../../harnesses/grid/play.js';
import { UNKNOWN_ID } from '../../support/calls.js';
import { APPROVAL } from '../../support/safety.js';
import { useSandbox } from '../../support/sandbox.js';
import { block, groupBy, OPEN_CLUB, rideBy } from './cast.js';

const sandbox = await useSandbox();
const operator = await sandbox.operator();
const takeDown = ({ ref }) => operator.call('take-down', { ...ref, down: true });

/** A subscriber for each name. */
async function castOf(...names) {
  return Object.fromEntries(await Promise.all(names.map(async (name) => [name, await sandbox.subscriber()])));
}

/** In the form that the grid's player takes. The managers' calls name `friend`, `deputy` and `asker`. */
function stage(asset, cast, callers, { scope = asset.ref, offerId = UNKNOWN_ID, guarded } = {}) {
  const { friend, deputy = friend, asker } = cast;
  return {
    scope,
    actors: callers.map((relation) => ({ relation, rider: cast[relation], sessionId: cast[relation].sessionId })),
    known: { ...asset.ref, offerId, friend, uid: asker.uid, toUid: deputy.uid, guarded },
    promoter: { by: asset.owner, name: `set-${asset.kind}-admin`, data: asset.ref },
  };
}

/** A member's ride in a group, which needs approval. */
async function groupRide(...others) {
  const cast = await castOf('chief', 'host', 'friend', 'asker', ...others);
  const group = await groupBy(cast.chief, OPEN_CLUB);
  await group.admit(...Object.values(cast).filter((rider) => rider !== cast.chief));
  const ride = await rideBy(cast.host, { ...group.ref, ...APPROVAL });
  await ride.admit(cast.friend);
  await ride.ask(cast.asker);
  return { cast, group, ride };
}

async function groupWithCode(type, ...others) {
  const cast = await castOf('owner', 'deputy', 'friend', 'asker', ...others);
  const group = await groupBy(cast.owner, { type, ...APPROVAL });
  await group.appoint(cast.deputy);
  await group.admit(cast.friend);
  await group.ask(cast.asker);
  return { cast, group, scope: { ...group.ref, inviteCode: group.inviteCode } };
}

/** By state: its kind of asset, how it is built, and actions that must be allowed. */
const STATES = {
  "a group's ride that is taken down": [
    'ride',
    async () => {
      const { cast, ride } = await groupRide('admin', 'member');
      await ride.appoint(cast.admin);
      const offerId = await ride.offerTo(cast.friend);
      await takeDown(ride);
      return stage(ride, cast, ['chief', 'host', 'admin', 'friend', 'asker', 'member'], { offerId, guarded: true });
    },
    {
      chief: ['detach-ride'],
      host: ['get-ride', 'delete-ride', 'remove-participant'],
      admin: ['remove-participant', 'report', 'rsvp-no'],
      friend: ['report', 'rsvp-no'],
      asker: ['rsvp-no'],
    },
  ],
  'a ride that is taken down on the road': [
    'ride',
    async () => {
      const { cast, group, ride } = await groupRide('riding', 'removed');
      for (const rider of [cast.riding, cast.removed]) {
        await ride.admit(rider);
        rider.sessionId = (await rider.start(ride.id)).session.id;
      }
      delete cast.removed.sessionId;
      await group.remove(cast.removed);
      await takeDown(ride);
      return stage(ride, cast, ['riding', 'removed']);
    },
    { riding: ['report', 'join-intercom'] },
  ],
  'a ride of a group that is taken down': [
    'ride',
    async () => {
      const { cast, group, ride } = await groupRide('member');
      await takeDown(group);
      return stage(ride, cast, ['chief', 'friend', 'asker', 'member'], { guarded: true });
    },
    { friend: ['start-ride', 'report', 'rsvp-no'] },
  ],
  "a ride that is hidden from its group's managers": [
    'ride',
    async () => {
      const { cast, group, ride } = await groupRide('barred', 'lapsed', 'member');
      for (const rider of [cast.barred, cast.lapsed]) await group.grant(rider);
      await ride.bar(cast.barred);
      for (const rider of [cast.chief, cast.lapsed, cast.member]) await block(cast.host, rider);
      await cast.lapsed.subscription('expire');
      return stage(ride, cast, ['chief', 'barred', 'lapsed', 'member'], { guarded: true });
    },
    { chief: ['detach-ride'], barred: ['detach-ride'] },
  ],
  'a hidden ride of a group whose owner has lapsed': [
    'ride',
    async () => {
      const { cast, ride } = await groupRide();
      await block(cast.host, cast.chief);
      await cast.chief.subscription('expire');
      return stage(ride, cast, ['chief']);
    },
  ],
  'a ride whose riders have left its group': [
    'ride',
    async () => {
      const { cast, group, ride } = await groupRide('leaver');
      await ride.admit(cast.leaver);
      cast.leaver.sessionId = (await cast.leaver.start(ride.id)).session.id;
      for (const rider of [cast.leaver, cast.host]) await group.leave(rider);
      return stage(ride, cast, ['leaver', 'host'], { guarded: true });
    },
    { leaver: ['join-intercom'] },
  ],
  'a private group, with its code': [
    'group',
    async () => {
      const { cast, group, scope } = await groupWithCode('private', 'guest', 'barred', 'blocked');
      await group.bar(cast.barred);
      await block(cast.owner, cast.blocked);
      return stage(group, cast, ['guest', 'asker', 'barred', 'blocked'], { scope });
    },
    { guest: ['get-group', 'join-group', 'report'], asker: ['cancel-join-request', 'report'] },
  ],
  'a private group whose code is switched off': [
    'group',
    async () => {
      const { cast, group, scope } = await groupWithCode('private', 'guest');
      await group.update({ settings: { invitesEnabled: false } });
      return stage(group, cast, ['guest', 'asker', 'friend'], { scope });
    },
    { asker: ['cancel-join-request'], friend: ['report'] },
  ],
  'a group that is taken down, with its code': [
    'group',
    async () => {
      const { cast, group, scope } = await groupWithCode('public', 'guest');
      const offerId = await group.offerTo(cast.deputy);
      await takeDown(group);
      return stage(group, cast, ['owner', 'deputy', 'friend', 'asker', 'guest'], { scope, offerId });
    },
    { owner: ['get-group', 'delete-group'], deputy: ['leave-group', 'report'], friend: ['leave-group', 'report'] },
  ],
};

for (const [state, [kind, build, mustAllow = {}]] of Object.entries(STATES)) {
  test(`get-permissions predicts every call about ${state}`, async () => {
    const rows = await play(sandbox, [], { kind, build, casts: [[]] });
    const wrong = rows.flatMap(({ relation, cells }) =>
      cells.flatMap(({ action, real, predicted }) => {
        const due = mustAllow[relation]?.includes(action) ? OK : (real ?? predicted);
        const agrees = predicted === due && (real ?? due) === due;
        return agrees ? [] : `${relation} ${action}: got ${real}, predicted ${predicted}`;
      }),
    );
    assert.deepEqual(wrong, []);
    for (const [relation, actions] of Object.entries(mustAllow)) {
      const tried = rows.find((row) => row.relation === relation).cells.map(({ action }) => action);
      assert.deepEqual(
        actions.filter((action) => !tried.includes(action)),
        [],
        `not tried by ${relation}`,
      );
    }
  });
}

test('a code alone gives the same permissions as a code with its id', async () => {
  const { cast, group, scope } = await groupWithCode('private', 'guest');
  const ask = (data) => cast.guest.call('get-permissions', data);
  assert.deepEqual(await ask({ inviteCode: group.inviteCode }), await ask(scope));
});
