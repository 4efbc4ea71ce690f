// Ready groups for tests.

import { setStatus } from './calls.js';

export const uids = (people) => people.map(({ uid }) => uid).sort();
export const ids = (assets) => assets.map(({ id }) => id).sort();

export const ban = (sandbox, { uid }, status = 'banned') => setStatus({ sandbox, uid }, status);

/** A new subscriber's new group. */
export async function newClub(sandbox, fields) {
  const owner = await sandbox.subscriber();
  const { id: groupId, inviteCode } = await owner.createGroup(fields);
  const club = {
    owner,
    groupId,
    inviteCode,
    manage: (name, data) => owner.call(name, { groupId, ...data }),
    join: async (rider, code = inviteCode) =>
      (await rider.call('join-group', { groupId, inviteCode: code })).membership,
    seenBy: async (rider) => (await rider.call('get-group', { groupId })).group,
    async admit(rider) {
      if ((await club.join(rider)) === 'requested') {
        await club.manage('decide-join-request', { uid: rider.uid, approve: true });
      }
      return rider;
    },
    member: async (type = 'free') => club.admit(await sandbox[type]()),
    async admin() {
      const rider = await club.member('subscriber');
      await club.manage('set-group-admin', { uid: rider.uid, admin: true });
      return rider;
    },
    offerTo: async ({ uid }) => (await club.manage('offer-transfer', { toUid: uid })).offer.id,
  };
  return club;
}
