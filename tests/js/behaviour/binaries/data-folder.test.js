// A sandbox that keeps its data in a folder, and is killed.
import assert from 'node:assert/strict';
import { mkdtemp, readFile, rm, stat, truncate, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { test } from 'node:test';
import { dump } from '../../support/database.js';
import { assertLapsed, send } from '../../support/billing.js';
import { DAY, startSandbox } from '../../support/sandbox.js';

/** A new folder. `start` runs a sandbox on it, and points the riders given at that one, with the tokens they have. */
async function newFolder(t) {
  const [folder, started] = [await mkdtemp(path.join(tmpdir(), 'octane-data-')), []];
  t.after(() => Promise.all(started.map(({ stop }) => stop())).then(() => rm(folder, { recursive: true })));
  async function start(...riders) {
    const sandbox = await startSandbox({ args: ['--data', folder], firestore: null, holdClock: started.length === 0 });
    started.push(sandbox);
    for (const rider of riders) rider.sandbox = sandbox;
    return sandbox;
  }
  return { start, file: (name) => path.join(folder, name) };
}

test("the database, the stores' records, the clock and tokens survive a kill", async (t) => {
  const { start } = await newFolder(t);
  const first = await start();
  const riders = [];
  for (const store of ['apple', 'google', 'revenuecat'])
    riders.push({ store, rider: await first.subscriber({ store }) });
  const owner = riders[0].rider;
  await owner.createGroup();
  await owner.call('delete-ride', { rideId: (await owner.createRide()).id });
  await first.advance(3 * DAY);
  const [database, now] = [await dump(first), await first.now()];
  await first.stop('SIGKILL');

  const second = await start(...riders.map(({ rider }) => rider));
  assert.deepEqual([await dump(second), await second.now()], [database, now]);
  for (const { store, rider } of riders) {
    await send(rider, 'cancel', { store });
    const { role, subscription } = await rider.account();
    assert.deepEqual([role, subscription.store, subscription.autoRenew], ['subscriber', store, false]);
  }
  const newcomer = await second.subscriber({ uid: 'newcomer', store: 'apple', days: 1000 });
  await second.advance(365 * DAY);
  await second.sweep();
  for (const { rider } of riders) await assertLapsed(rider);
  assert.equal((await newcomer.account()).role, 'subscriber');
});

test('a commit that a kill cut short is dropped whole, and later ones are kept', async (t) => {
  const { start, file } = await newFolder(t);
  const journal = file('firestore.journal');
  let sandbox = await start();
  const rider = await sandbox.free({ name: 'Kept' });
  for (const cut of [(before) => before + 1, (_, after) => after - 1]) {
    const [{ name }, before] = [await rider.account(), (await stat(journal)).size];
    await rider.call('update-profile', { name: 'Torn' });
    await sandbox.stop('SIGKILL');
    await truncate(journal, cut(before, (await stat(journal)).size));
    sandbox = await start(rider);
    assert.equal((await rider.account()).name, name);
    await rider.call('update-profile', { name: `${name} again` });
  }
  await sandbox.stop('SIGKILL');
  await start(rider);
  assert.equal((await rider.account()).name, 'Kept again again');
});

test('a folder that is in use or damaged is refused by name, and left as it is', async (t) => {
  const { start, file } = await newFolder(t);
  const first = await start();
  const rider = await first.free();
  await assert.rejects(start(), /exited with [1-9].*another sandbox is using .*octane-data-/s);
  await rider.call('update-profile', { name: 'Still here' });
  await first.stop('SIGKILL');
  const world = await readFile(file('world.json'));
  await writeFile(file('world.json'), '{');
  await assert.rejects(start(), /exited with [1-9].*world\.json/s);
  await writeFile(file('world.json'), world);
  await start(rider);
  assert.equal((await rider.account()).name, 'Still here');
});
