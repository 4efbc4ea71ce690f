// The command behind `scripts/check-release explorer`: every pair of moves that touch the same documents.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { parseShard } from '../../support/shard.js';
import { planOf } from './plan.js';

const COMMAND = 'scripts/check-release explorer';

function readOptions() {
  const text = (fallback) => ({ type: 'string', default: fallback });
  const cores = String(Math.min(availableParallelism(), 8));
  try {
    const { values } = parseArgs({
      options: { move: text(''), rival: text(''), shard: text('1/1'), workers: text(cores) },
    });
    if (!/^[1-9]\d?$/.test(values.workers)) throw new Error('--workers takes a whole number from 1 to 99');
    return { ...values, shard: parseShard(values.shard), workers: Number(values.workers) };
  } catch (error) {
    console.error(`${error.message}\nUsage: ${COMMAND} [--shard K/N] [--move TEXT] [--rival TEXT] [--workers N]`);
    return process.exit(2);
  }
}

/** Half of the work is Node's, so each worker is a process. They end when this one does. */
function startWorker() {
  return fork(new URL('worker.js', import.meta.url)).on('exit', () => {
    console.error('A worker stopped before its work was done.');
    process.exit(1);
  });
}

const replyOf = async (worker) => (await once(worker, 'message'))[0];
const seconds = () => (performance.now() / 1000).toFixed(0);

const options = readOptions();
const workers = Array.from({ length: options.workers }, startWorker);
const [names, ...others] = await Promise.all(workers.map(replyOf));
for (const theirs of others) assert.deepEqual(theirs, names, 'two worlds have different moves');

const plan = planOf(names, options);
let [taken, done, races, wrong] = [0, 0, 0, 0];

async function work(worker) {
  while (taken < plan.length) {
    const { move, rivals } = plan[taken++];
    worker.send({ move, rivals });
    const played = await replyOf(worker);
    for (const { rival, text } of played.findings) {
      console.log(`${text}\nReplay: ${COMMAND} --move "${move}" --rival "${rival}"\n`);
    }
    races += played.races;
    wrong += played.findings.length;
    console.error(`${++done} of ${plan.length} moves, ${races} races, ${wrong} wrong, ${seconds()} s: ${move}`);
  }
}

await Promise.all(workers.map(work));
const { number, count } = options.shard;
console.log(`Shard ${number}/${count}: ${races} races in ${seconds()} s, of which ${wrong} ended wrongly.`);
process.exitCode = races > 0 && wrong === 0 ? 0 : 1;
for (const worker of workers) worker.removeAllListeners('exit').kill();
