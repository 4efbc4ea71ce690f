// The freeze sweep over N and 10 N due jobs: owners on day 8 of a lapse, each with a group to freeze.
import assert from 'node:assert/strict';
import { DAY, request } from '../../../tests/js/support/sandbox.js';
import { figure, medians, table, verdict } from '../report.js';
import { clones, idOf, store } from '../../../tests/js/support/emulator.js';
import { withRig } from '../servers.js';
import { cpuMillis, peakMebibytes } from '../usage.js';

/** @import { Sandbox } from '../../../tests/js/support/sandbox.js' */

// Ten times and once, with room for noise.
const LINEAR = 12;
const FLAT = 1.2;

/** @type {(sandbox: Sandbox, count: number) => Promise<void>} */
async function seedLapsedOwners(sandbox, count) {
  await sandbox.advance(-8 * DAY);
  const owner = await sandbox.subscriber({ uid: 'cloned-owner' });
  const groupId = (await owner.createGroup()).id;
  await owner.subscription('expire');
  const documents = await sandbox.documents();
  const jobs = documents.filter(({ fields }) => fields.sweep?.stringValue === 'freeze');
  const template = documents.filter(({ path }) => path === `users/${owner.uid}` || path.includes(groupId));
  const copies = clones([...template, ...jobs], [owner.uid, groupId, ...jobs.map(idOf)], count);
  await store(sandbox, [...copies, ...jobs.map(({ path }) => ({ path }))]);
}

/** @param {number} jobs */
function oneSweep(jobs) {
  return withRig(async ({ sandbox, start }) => {
    await seedLapsedOwners(sandbox, jobs);
    const server = await start('rustSigned', { SWEEP_BUDGET_SECONDS: '120' });
    const { token } = await sandbox.control('service-token', { kind: 'scheduler' });
    const run = (/** @type {string} */ name) =>
      request(`${server.url}/cron/${name}`, { headers: { authorization: `Bearer ${token}` }, body: {} });
    // It has nothing due, so it only fetches the keys and connects.
    await run('deletion-sweep');

    const before = { own: cpuMillis(server), emulator: cpuMillis(sandbox), time: performance.now() };
    const { json, text } = await run('freeze-sweep');
    const time = performance.now() - before.time;
    assert.deepEqual([json.done, json.failed], [jobs, 0], text);
    const [own, emulator] = [cpuMillis(server) - before.own, cpuMillis(sandbox) - before.emulator];
    return { time, own, emulator, memory: peakMebibytes(server) };
  });
}

/** @param {boolean} quick */
export async function sweep(quick) {
  const [size, repeats] = quick ? [100, 1] : [300, 3];
  const measure = async (/** @type {number} */ jobs) => {
    const samples = [];
    while (samples.length < repeats) samples.push(await oneSweep(jobs));
    return medians(samples);
  };
  const [small, large] = [await measure(size), await measure(10 * size)];
  /** @type {(measure: string, field: keyof typeof small, unit: string, most?: number) => string[]} */
  const row = (measure, field, unit, most) => {
    const growth = large[field] / small[field];
    const judged = most ? [`at most ${most} ×`, verdict(growth <= most)] : ['', ''];
    return [measure, figure(small[field], unit), figure(large[field], unit), figure(growth, '×'), ...judged];
  };
  return [
    '## A sweep with ten times the due work',
    table(
      ['Measure', `${size} jobs`, `${10 * size} jobs`, 'Growth', 'Target', 'Result'],
      [
        row("The sweep's own CPU", 'own', 'ms', LINEAR),
        row('Its peak resident memory', 'memory', 'MiB', FLAT),
        row('Elapsed time, the emulator included', 'time', 'ms'),
        row("The emulator's CPU", 'emulator', 'ms'),
      ],
    ),
    `Medians of ${repeats} runs of \`freeze-sweep\`, each job freezing a lapsed owner's group. The emulator has no ` +
      'indexes, so each page of jobs costs it a scan of them all.',
  ];
}
