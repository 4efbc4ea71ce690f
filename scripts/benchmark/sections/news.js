// A large group is deleted, and each member is told in their inbox and on their phone.
import assert from 'node:assert/strict';
import { crowdOf, enrolWithPhones } from '../../../tests/js/support/crowd.js';
import { request } from '../../../tests/js/support/sandbox.js';
import { figure, table, verdict } from '../report.js';
import { ROUND_TRIP_MILLIS, withRig } from '../servers.js';

const MOST_CALLS_EACH = 0.5;

/** @param {boolean} quick */
export function news(quick) {
  const size = quick ? 500 : 10_000;
  return withRig(
    async ({ sandbox }) => {
      const owner = await sandbox.subscriber();
      const groupId = (await owner.createGroup()).id;
      const members = await crowdOf(sandbox, size, { signIn: false });
      await enrolWithPhones(sandbox, groupId, members);
      const { token } = await sandbox.control('service-token', { kind: 'scheduler' });

      const began = performance.now();
      const { rpcs } = await sandbox.cost(async () => {
        await owner.call('delete-group', { groupId });
        const headers = { authorization: `Bearer ${token}` };
        assert.equal((await request(`${sandbox.url}/cron/delivery-sweep`, { headers, body: {} })).status, 200);
      });
      const seconds = (performance.now() - began) / 1000;
      let told = 0;
      for (const { uid } of members)
        told += Number((await sandbox.control('pushes', { token: uid })).items.length === 1);
      const met = verdict(told === size && rpcs / size < MOST_CALLS_EACH);
      return [
        `## Telling a large group, at ${ROUND_TRIP_MILLIS} ms`,
        table(
          ['Members', 'Pushed once', 'Time', 'Firestore calls a member', 'Result'],
          [[size, told, figure(seconds, 's'), figure(rpcs / size, 'calls'), met]],
        ),
        `\`delete-group\` and one sweep. The target is all of them, at under ${MOST_CALLS_EACH} calls each. The ` +
          'emulator and the stand-in for FCM share the process, so the time includes theirs.',
      ];
    },
    { distant: true },
  );
}
