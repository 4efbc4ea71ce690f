// The command behind scripts/simulate: many short runs, with consecutive seeds.
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { Coverage } from './coverage.js';
import { simulate } from './run.js';

// The emulator's queries slow down as it fills.
const STEPS_PER_RUN = 2500;
const MOST_FAILURES = 10;
const DEFAULTS = { steps: 1_000_000, seed: 1, callers: undefined, workers: Math.min(availableParallelism() + 1, 8) };

function readOptions() {
  const options = Object.fromEntries(Object.keys(DEFAULTS).map((name) => [name, { type: 'string' }]));
  try {
    const given = Object.entries(parseArgs({ options }).values);
    for (const [name, text] of given) {
      if (!/^[1-9]\d{0,8}$/.test(text)) throw new Error(`--${name} takes a whole number from 1 to 999999999`);
    }
    return { ...DEFAULTS, ...Object.fromEntries(given.map(([name, text]) => [name, Number(text)])) };
  } catch (error) {
    console.error(`${error.message}\nUsage: scripts/simulate [--steps N] [--seed FIRST] [--callers N] [--workers N]`);
    return process.exit(2);
  }
}

const { steps, seed, callers, workers } = readOptions();
const runs = Math.ceil(steps / STEPS_PER_RUN);
const coverage = new Coverage();
const began = performance.now();
let [started, cleanSteps, failures] = [0, 0, 0];

async function work() {
  while (started < runs && failures < MOST_FAILURES) {
    const index = started++;
    const length = Math.min(STEPS_PER_RUN, steps - index * STEPS_PER_RUN);
    try {
      await simulate(seed + index, length, coverage, { callers });
      cleanSteps += length;
    } catch (error) {
      failures++;
      console.error(`${error.message}\n`);
    }
    if ((index + 1) % 20 === 0) console.error(`${cleanSteps} of ${steps} steps done`);
  }
}

await Promise.all(Array.from({ length: Math.min(workers, runs) }, work));
const seconds = (performance.now() - began) / 1000;
console.log(`${coverage}\n`);
console.log(
  `Seeds ${seed} to ${seed + started - 1}: ${cleanSteps} clean steps in ${seconds.toFixed(0)} s, ${failures} runs failed.`,
);
process.exitCode = failures > 0 ? 1 : 0;
