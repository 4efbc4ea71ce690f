// The command behind scripts/explore: every pair of moves that touch the same documents.
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { Explorer } from './explorer.js';

function readOptions() {
  try {
    const text = { type: 'string', default: '' };
    return parseArgs({ options: { move: text, rival: text } }).values;
  } catch (error) {
    console.error(`${error.message}\nUsage: scripts/explore [--move TEXT] [--rival TEXT]`);
    return process.exit(2);
  }
}

// The sandboxes are stopped on exit, which a signal would otherwise skip.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

const wanted = readOptions();
const began = performance.now();
let [taken, pairs, trials, findings] = [0, 0, 0, 0];

async function work() {
  const explorer = await Explorer.start();
  const named = (text) => explorer.moves.filter(({ name }) => name.includes(text));
  for (let move; (move = named(wanted.move)[taken++]);) {
    for (const rival of named(wanted.rival)) {
      const contests = await explorer.contests(move, rival);
      pairs += Number(contests.length > 0);
      for (const contest of contests) {
        const found = await explorer.explore(contest);
        findings += found.length;
        if (found.length > 0) console.log(`${found[0]}\n`);
      }
    }
    console.error(`${move.name}: done`);
  }
  trials += explorer.trials;
  await explorer.stop();
}

await Promise.all(Array.from({ length: Math.min(availableParallelism(), 8) }, work));
const seconds = ((performance.now() - began) / 1000).toFixed(0);
console.log(`${pairs} pairs and ${trials} races in ${seconds} s: ${findings} ended wrongly.`);
process.exitCode = trials > 0 && findings === 0 ? 0 : 1;
