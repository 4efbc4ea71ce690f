// Groups in each state, with people in each relation to them.
import { DAY } from '../../support/sandbox.js';
import { NO_SUCH_ID, casts, isPaidOrFree, lapse, recruit, recruitAll, settle, takeDown } from './cast.js';

const STATES = [
  { title: 'Public group' },
  { title: 'Private group', isPrivate: true },
  { title: 'Public group with requireApproval', requireApproval: true },
  { title: 'Public group with membersCanCreateRides', membersCanCreateRides: true },
  { title: 'Private group with both settings', isPrivate: true, requireApproval: true, membersCanCreateRides: true },
  { title: 'Public group with an open offer', offered: true },
  { title: "Public group in handoff (day 1 of its owner's lapse)", lapseDay: 1 },
  { title: 'Public group, frozen (day 7)', lapseDay: 7 },
  { title: 'Private group, frozen (day 7), with an open offer', isPrivate: true, lapseDay: 7, offered: true },
  { title: 'Public group with a bar and a block', safety: true, guarded: true },
  { title: 'Public group, taken down', safety: true, takenDown: true },
];

function castsFor(state) {
  const relations = ['owner', 'recipient', 'admin', 'member', 'applicant', 'removed', 'stranger'];
  if (state.guarded) relations.push('barred', 'blocked');
  return casts(relations, ({ type, relation }) => {
    if (state.safety && !isPaidOrFree({ type })) return false;
    if (relation === 'owner') return type !== 'deleting' && !(type === 'subscriber' && state.lapseDay);
    return relation !== 'recipient' || state.offered;
  });
}

async function build(sandbox, state, parts) {
  const actors = await recruitAll(sandbox, parts);
  const related = (...relations) => actors.filter(({ relation }) => relations.includes(relation));
  const riders = (...relations) => related(...relations).map(({ rider }) => rider);
  const owner = related('owner')[0] ?? (await recruit(sandbox, { type: 'subscriber', relation: 'owner' }));
  const [deputy, friend, asker] = [await sandbox.subscriber(), await sandbox.subscriber(), await sandbox.free()];
  const groupId = (await owner.rider.createGroup()).id;
  const manage = (name, data) => owner.rider.call(name, { groupId, ...data });

  for (const rider of [deputy, friend, ...riders('recipient', 'admin', 'member', 'removed', 'barred')]) {
    await rider.call('join-group', { groupId });
  }
  for (const { uid } of [deputy, ...riders('recipient', 'admin')])
    await manage('set-group-admin', { uid, admin: true });
  for (const { uid } of riders('removed')) await manage('remove-member', { uid });
  for (const { uid } of riders('barred')) await manage('remove-member', { uid, bar: true });
  for (const { uid } of riders('blocked')) await owner.rider.call('block-user', { uid });
  await manage('update-group', { settings: { requireApproval: true } });
  for (const rider of [asker, ...riders('applicant')]) await rider.call('join-group', { groupId });
  const { isPrivate, requireApproval = false, membersCanCreateRides = false } = state;
  const settings = { requireApproval, membersCanCreateRides };
  await manage('update-group', { type: isPrivate ? 'private' : 'public', settings });

  if (state.takenDown) await takeDown(sandbox, { groupId });
  if (state.lapseDay) {
    await lapse(owner);
    await sandbox.advance(state.lapseDay * DAY);
  }
  const toUid = (riders('recipient')[0] ?? deputy).uid;
  if (state.offered) await manage('offer-transfer', { toUid });
  for (const actor of actors) await settle(sandbox, actor);
  const offerId = (await owner.rider.attempt('list-transfers')).result?.items[0]?.id ?? NO_SUCH_ID;

  const [scope, known] = [{ groupId }, { offerId, uid: asker.uid, toUid: deputy.uid, friend }];
  return { actors, scope, known, promoter: { by: owner.rider, name: 'set-group-admin', data: scope } };
}

export const GROUP_TABLES = STATES.map((state) => {
  return { title: state.title, kind: 'group', state, casts: castsFor(state), build };
});
