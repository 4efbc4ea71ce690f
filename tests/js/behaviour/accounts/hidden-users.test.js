import assert from 'node:assert/strict';
import { test } from 'node:test';
import { several } from '../../support/calls.js';
import { newClub, uids } from '../../support/club.js';
import { wholePages } from '../../support/pages.js';
import { useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();

test('users to be deleted vanish from every list at once, pages stay whole, and cancelling brings back all but their requests', async () => {
  const club = await newClub(sandbox);
  const { owner, groupId } = club;
  const guarded = (await owner.createGroup({ settings: { requireApproval: true } })).id;
  const rideId = (await owner.createRide()).id;
  const [popular, keen] = await several(2, () => sandbox.free());
  const people = await several(14, (index) =>
    sandbox.free({ uid: `fader-${10 + index}`, name: `Fader ${10 + index}` }),
  );
  for (const person of people) {
    await club.join(person);
    await person.call('join-group', { groupId: guarded });
    await person.rsvp(rideId);
    for (const { uid } of [owner, popular]) await person.call('send-buddy-request', { uid });
    await owner.call('accept-buddy-request', { uid: person.uid });
    await keen.call('send-buddy-request', { uid: person.uid });
  }
  const WITHDRAWN = true;
  const lists = [
    [owner, 'list-members', { groupId }, [owner]],
    [owner, 'list-participants', { rideId }, [owner]],
    [owner, 'list-join-requests', { groupId: guarded }, [], WITHDRAWN],
    [owner, 'list-buddies', {}],
    [popular, 'list-buddy-requests', {}, [], WITHDRAWN],
    [keen, 'list-buddy-requests', {}],
    [owner, 'search-users', { query: 'fader' }],
  ];
  const checkLists = async (listed) => {
    for (const [reader, name, data, others = [], withdrawn] of lists) {
      const shown = withdrawn ? staying : listed;
      for (const pageSize of [1, 2, 50]) {
        assert.deepEqual(uids(await wholePages(reader, name, data, pageSize)), uids([...shown, ...others]), name);
      }
    }
  };

  // Those who go are the first, the last, and a run longer than a page.
  const staying = [1, 2, 9, 11].map((index) => people[index]);
  const going = people.filter((person) => !staying.includes(person));
  for (const person of going) await person.call('request-account-deletion');
  await checkLists(staying);
  const [{ uid }] = going;
  await owner.refused('decide-join-request', { groupId: guarded, uid, approve: true }, 'NOT_FOUND');
  await popular.refused('accept-buddy-request', { uid }, 'NOT_FOUND');

  for (const person of going) await person.call('cancel-account-deletion');
  await checkLists(people);
});

test('a page token still works after the last person on its page has asked for deletion', async () => {
  const club = await newClub(sandbox);
  const { groupId } = club;
  const everyone = [club.owner, ...(await several(5, () => club.member()))];
  const pageSize = (await club.manage('list-members')).items[2].uid === club.owner.uid ? 2 : 3;
  const first = await club.manage('list-members', { pageSize });
  await everyone.find(({ uid }) => uid === first.items.at(-1).uid).call('request-account-deletion');
  const rest = await club.owner.call('list-members', { groupId, pageToken: first.nextPageToken });
  assert.deepEqual(uids([...first.items, ...rest.items]), uids(everyone));
});
