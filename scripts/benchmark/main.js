// Runs the chosen sections of the benchmark, and prints Markdown.
import os from 'node:os';
import { badDay } from './sections/bad-day.js';
import { burst } from './sections/burst.js';
import { cpu } from './sections/cpu.js';
import { crowd } from './sections/crowd.js';
import { discovery } from './sections/discovery.js';
import { firestore } from './sections/firestore.js';
import { mixed } from './sections/mixed.js';
import { news } from './sections/news.js';
import { parity } from './sections/parity.js';
import { policy } from './sections/policy.js';
import { scale } from './sections/scale.js';
import { start } from './sections/start.js';
import { sweep } from './sections/sweep.js';
import { syncs } from './sections/syncs.js';

/** @type {Record<string, (quick: boolean) => Promise<string[]>>} Each gives blocks of Markdown. */
const SECTIONS = {
  parity,
  start,
  cpu,
  burst,
  firestore,
  syncs,
  scale,
  discovery,
  sweep,
  policy,
  crowd,
  'bad-day': badDay,
  news,
  mixed,
};

const words = process.argv.slice(2);
const quick = words.includes('--quick');
const chosen = words.filter((word) => word !== '--quick');
const unknown = chosen.filter((word) => !Object.hasOwn(SECTIONS, word) && word !== '--help');
if (unknown.length > 0 || chosen.includes('--help')) {
  if (unknown.length > 0) console.error(`Unknown section or option: ${unknown.join(', ')}`);
  console.error(`Usage: scripts/bench [--quick] [${Object.keys(SECTIONS).join('] [')}]`);
  process.exit(unknown.length > 0 ? 2 : 0);
}

// The servers are stopped on exit, which a signal would otherwise skip.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

console.log(
  `${os.availableParallelism()} × ${os.cpus()[0].model}, ${Math.round(os.totalmem() / 2 ** 30)} GiB, ` +
    `Linux ${os.release()}, Node ${process.versions.node}. Load average at the start: ${os.loadavg()[0].toFixed(2)}.`,
);
if (quick) console.log('\nA quick run: too short for Node to warm up, so do not quote its figures.');
for (const [name, section] of Object.entries(SECTIONS)) {
  if (chosen.length === 0 || chosen.includes(name)) console.log(`\n${(await section(quick)).join('\n\n')}`);
}
console.log(`\nThe run took ${Math.round(process.uptime())} s.`);
