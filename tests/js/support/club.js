// Ready groups for tests.
import { after, before } from 'node:test';
import { setStatus } from './calls.js';
import { startSandbox } from './sandbox.js';

/** Like `useSandbox`, but it can be used only once the first test has begun. */
export function sharedSandbox(options) {
  const shared = {};
  before(async () => {
    const sandbox = await startSandbox(options);
    Object.setPrototypeOf(shared, sandbox);
    // Its methods use private fields, so they must run on the sandbox itself.
    shared.signIn = sandbox.signIn.bind(sandbox);
  });
  after(() => shared.stop());
  return shared;
}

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
