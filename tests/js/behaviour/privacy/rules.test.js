// A listener loses an asset when a caller does.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { APPROVAL } from '../../support/safety.js';
import { sandboxWithClients } from '../rules/clients.js';
import { groupBy, KINDS, OPEN_CLUB, people, rideBy } from './cast.js';
import { blocks, put } from './released.js';

const setting = sandboxWithClients();
const mayRead = (rider, { kind, id }) => setting.mayGet(rider, `${kind}s/${id}`);

test('a removed member can listen to his ride until he hands it over', async () => {
  const [owner, him, her] = await people(setting.sandbox, 3);
  const group = await groupBy(owner, OPEN_CLUB);
  await group.admit(him, her);
  const ride = await rideBy(him, group.ref);
  await ride.admit(her);
  await group.bar(him);
  assert.equal(await mayRead(him, ride), true);
  await ride.passTo(her);
  assert.deepEqual([await mayRead(him, ride), await mayRead(her, ride)], [false, true]);
});

for (const [kind, make] of KINDS) {
  test(`a request that outlived a transfer does not let anyone listen to a blocker's ${kind}`, async () => {
    const [her, him] = await people(setting.sandbox, 2);
    const asset = await make(her, APPROVAL);
    await asset.ask(him);
    assert.equal(await mayRead(him, asset), true);
    await put(setting.sandbox, blocks([her, him]));
    assert.equal(await mayRead(him, asset), false);
  });
}
