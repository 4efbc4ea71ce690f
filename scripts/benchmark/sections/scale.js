// Reads per request when there are ten times the users, members, groups and due jobs.
import { PLACE } from '../../../tests/js/support/sandbox.js';
import { CALLS } from '../club.js';
import { table, verdict } from '../report.js';
import { scatterGroups } from '../scatter.js';
import { clones, idOf, store } from '../../../tests/js/support/emulator.js';
import { withRig } from '../servers.js';

/** @import { Rider, Sandbox } from '../../../tests/js/support/sandbox.js' */

const pageSize = 20;

/**
 * One group with `size` more members, as many other groups across the city, and as many jobs that are due.
 * @type {(sandbox: Sandbox, size: number) => Promise<{ host: Rider, groupId: string }>}
 */
async function populate(sandbox, size) {
  const [host, member] = [await sandbox.subscriber(), await sandbox.subscriber({ uid: 'cloned-member' })];
  const [groupId, otherGroupId] = [(await host.createGroup()).id, (await member.createGroup()).id];
  await member.call('join-group', { groupId });
  const documents = await sandbox.documents();
  const job = documents.filter(({ path }) => path.startsWith('jobs/'))[0];
  job.fields.dueAt = { timestampValue: new Date().toISOString() };
  const template = documents.filter(({ path }) => path.includes(member.uid) || path.includes(otherGroupId));
  const copies = clones([...template, job], [member.uid, otherGroupId, idOf(job)], size);
  scatterGroups(copies, PLACE);
  await store(sandbox, copies);
  return { host, groupId };
}

/** @param {number} size */
function readsAt(size) {
  return withRig(async ({ sandbox }) => {
    const { host, groupId } = await populate(sandbox, size);
    const rider = await sandbox.free();
    const rideId = (await host.createRide({ groupId })).id;
    const calls = {
      'get-account': {},
      'open-app': {},
      'search-users': { query: 'test', pageSize },
      'get-people': { uids: [host.uid] },
      'discover-groups': { near: { lat: PLACE.lat, lng: PLACE.lng }, pageSize },
      'join-group': { groupId },
      'get-group': { groupId },
      'list-members': { groupId, pageSize },
      'list-rides': { groupId, pageSize },
      rsvp: CALLS.rsvp(rideId),
      'start-ride': CALLS['start-ride'](rideId),
      'leave-group': { groupId },
    };
    /** @type {Record<string, number>} */
    const reads = {};
    for (const [name, data] of Object.entries(calls))
      reads[name] = (await sandbox.cost(() => rider.call(name, data))).reads;
    const draft = await host.rideDraft({ groupId });
    reads['create-ride'] = (await sandbox.cost(() => host.call('create-ride', draft))).reads;
    return reads;
  });
}

/** @param {boolean} quick */
export async function scale(quick) {
  const size = quick ? 50 : 500;
  const [small, large] = [await readsAt(size), await readsAt(10 * size)];
  return [
    '## Reads per request at ten times the size',
    table(
      ['Call', `N = ${size}`, `N = ${10 * size}`, 'Target', 'Result'],
      Object.keys(small).map((name) => [
        `\`${name}\``,
        small[name],
        large[name],
        'no more',
        verdict(large[name] <= small[name]),
      ]),
    ),
    `N users, all members of the group in question, N groups in one city and N due jobs. Pages hold ${pageSize}.`,
  ];
}
