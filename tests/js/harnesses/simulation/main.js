// The command behind `scripts/check-release simulation`: many short runs, with consecutive seeds.
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { noFaketime } from '../../support/faketime.js';
import { parseShard } from '../../support/shard.js';
import { Coverage } from './coverage.js';
import { planRuns } from './plan.js';
import { FAULTS } from './rough/faults.js';
import { simulate } from './run.js';

const MOST_FAILURES = 10;
const DEFAULTS = { steps: 1_000_000, seed: 1, callers: undefined, workers: Math.min(availableParallelism() + 1, 8) };
// A rough run spends most of its time waiting, so more of them fit side by side.
const ROUGH_DEFAULTS = { callers: 8, workers: Math.min(availableParallelism() * 5, 16) };
const USAGE =
  'scripts/check-release simulation [--steps N] [--seed FIRST] [--shard K/N] [--callers N] [--workers N] ' +
  '[--rough [--faults KIND,...]]';

function readNumber(name, text) {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new Error(`--${name} takes a whole number from 1 to 999999999`);
  return Number(text);
}

function readRough(rough, list) {
  if (!rough && list !== undefined) throw new Error('--faults needs --rough');
  if (!rough) return {};
  const faults = list?.split(',').filter(Boolean);
  if (faults?.some((kind) => !FAULTS.includes(kind))) throw new Error(`--faults takes some of ${FAULTS}`);
  if (noFaketime) throw new Error(`--rough cannot set the clocks apart. ${noFaketime}`);
  return { ...ROUGH_DEFAULTS, rough: { faults, bin: process.env.OCTANE_ROUGH_BIN } };
}

function readOptions() {
  const texts = [...Object.keys(DEFAULTS), 'shard', 'faults'].map((name) => [name, { type: 'string' }]);
  const options = { ...Object.fromEntries(texts), rough: { type: 'boolean' } };
  try {
    const { shard = '1/1', rough, faults, ...numbers } = parseArgs({ options }).values;
    const given = Object.entries(numbers).map(([name, text]) => [name, readNumber(name, text)]);
    return { ...DEFAULTS, ...readRough(rough, faults), ...Object.fromEntries(given), shard: parseShard(shard) };
  } catch (error) {
    console.error(`${error.message}\nUsage: ${USAGE}`);
    return process.exit(2);
  }
}

const { callers, rough, workers, ...extent } = readOptions();
const runs = planRuns(extent);
const plannedSteps = runs.reduce((sum, { steps }) => sum + steps, 0);
const coverage = new Coverage();
const began = performance.now();
let [started, finished, cleanSteps, failures] = [0, 0, 0, 0];

async function work() {
  while (started < runs.length && failures < MOST_FAILURES) {
    const { seed, steps } = runs[started++];
    try {
      await simulate(seed, steps, coverage, { callers, rough });
      cleanSteps += steps;
    } catch (error) {
      failures++;
      console.error(`${error.message}\n`);
    }
    if (++finished % 20 === 0) console.error(`${cleanSteps} of ${plannedSteps} steps done`);
  }
}

await Promise.all(Array.from({ length: Math.min(workers, runs.length) }, work));
const seconds = (performance.now() - began) / 1000;
const seeds = started > 0 ? `Seeds ${runs[0].seed} to ${runs[started - 1].seed}` : 'No seeds';
const share = extent.shard.count > 1 ? ` in shard ${extent.shard.number}/${extent.shard.count}` : '';
console.log(`${coverage}\n`);
console.log(`${seeds}${share}: ${cleanSteps} clean steps in ${seconds.toFixed(0)} s, ${failures} runs failed.`);
process.exitCode = cleanSteps > 0 && failures === 0 ? 0 : 1;
