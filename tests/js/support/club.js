// Ready groups for tests.
import assert from 'node:assert/strict';
import { after, before } from 'node:test';
import { startSandbox } from './sandbox.js';

/** One sandbox for the whole file. It can be used once the first test has begun. */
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

export const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));
export const uids = (people) => people.map(({ uid }) => uid).sort();
export const ids = (assets) => assets.map(({ id }) => id).sort();

/** How many answers had each reason, with `ok` for success. */
export function tally(answers) {
  const counts = {};
  for (const { reason = 'ok' } of answers) counts[reason] = (counts[reason] ?? 0) + 1;
  return counts;
}

/** The items of every page, each page but the last checked to be full. */
export async function wholePages(rider, name, data, pageSize, { mayEndEmpty = false } = {}) {
  const items = [];
  let pageToken = null;
  do {
    const page = await rider.call(name, { ...data, pageSize, pageToken });
    if (page.nextPageToken) assert.equal(page.items.length, pageSize, `a page of ${name} is short`);
    if (pageToken && !mayEndEmpty) assert.notEqual(page.items.length, 0, `${name} promised a page that is empty`);
    items.push(...page.items);
    pageToken = page.nextPageToken;
  } while (pageToken);
  return items;
}

export async function ban(sandbox, { uid }, status = 'banned') {
  await (await sandbox.operator()).call('set-account-status', { uid, status });
}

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
