// The FCM errors that trying again cannot mend.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { phone } from '../../support/billing.js';
import { useSandbox } from '../../support/sandbox.js';
import { duringOutage } from '../../support/stage.js';
import { requestsTo, sweepDaily, watchLog } from '../../support/stand-ins.js';

const sandbox = await useSandbox({ args: ['--log'] });

async function nudge(rider) {
  await (await sandbox.free()).call('send-buddy-request', { uid: rider.uid });
  await sandbox.sweep();
}

for (const [error, kept, cause] of [
  ['THIRD_PARTY_AUTH_ERROR', true, /APNs key/],
  ['SENDER_ID_MISMATCH', true, /SENDER_ID_MISMATCH.*another Firebase project/],
  ['PAYLOAD', true, /INVALID_ARGUMENT/],
  ['INVALID_ARGUMENT', false, /INVALID_ARGUMENT/],
  ['UNREGISTERED', false],
]) {
  test(`${error} is tried once, the token is ${kept ? 'kept' : 'dropped'}, and the other phone is reached`, async () => {
    const rider = await sandbox.free();
    const [faulty, sound] = [await phone(rider), await phone(rider, `tablet-of-${rider.uid}`)];
    const logged = watchLog(sandbox);
    await sandbox.control('device', { token: faulty.token, error });
    assert.equal(await requestsTo(sandbox, 'fcm', () => nudge(rider).then(() => sweepDaily(sandbox, 2))), 2);
    if (cause) {
      const line = await logged(/a push was refused/);
      assert.match(line, cause);
      assert.ok(!line.includes(faulty.token));
    }
    await sandbox.control('device', { token: faulty.token });
    await nudge(rider);
    assert.deepEqual([(await faulty.pushed()).length, (await sound.pushed()).length], [kept ? 1 : 0, 2]);
  });
}

for (const status of [400, 401, 403, 404]) {
  test(`a ${status} that blames no token is logged and not tried again, and the token is kept`, async () => {
    const rider = await sandbox.free();
    const [{ pushed }, logged] = [await phone(rider), watchLog(sandbox)];
    await duringOutage(sandbox, { service: 'fcm', status }, () => nudge(rider));
    assert.match(await logged(/a push was refused/), new RegExp(`answered ${status}`));
    assert.equal(await requestsTo(sandbox, 'fcm', () => sweepDaily(sandbox, 2)), 0);
    assert.equal((await rider.notices()).length, 1);
    await nudge(rider);
    assert.deepEqual(await pushed(), ['buddy_requested']);
  });
}
