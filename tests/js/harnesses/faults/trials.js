// Runs a scenario cleanly, then once for each Firestore call and each way to lose it, and compares the end states.
import assert from 'node:assert/strict';
import { after, before } from 'node:test';

import { documentsIn, dump, restore } from '../../support/database.js';
import { BACK_OFF_MILLIS, difference, endState, idsIn } from './end-state.js';
import { AFTER, BEFORE, callNamer, DENIED, readsJob, startProxiedSandbox } from '../../support/proxy.js';
import { setClock } from '../../support/stage.js';

const START = Date.UTC(2030, 0, 15, 9);

/**
 * Gives a bench for one test file. A scenario is what a function of the sandbox arranges and returns:
 * - `send()` makes the request and gives {failed, answer?, jobFailed?}. It is sent again if it failed.
 * - `reportsJobs` says that `send` tells of a failed job, as a sweep does.
 * - `absorbs(name)` says that the request succeeds without this call, and leaves a job to make up for it.
 * - `reset()` puts back what a run changes outside Firestore, and `check(database)` asserts on that after a run.
 * - `excuse(database)` removes, in place, a difference that the scenario allows.
 */
export function faultBench() {
  const bench = { sandbox: null, tally: { tried: 0, surfaced: 0, unreached: 0 } };
  before(async () => {
    bench.sandbox = await startProxiedSandbox();
    // A process's first sweep queues the backfills, which would set one run apart.
    await bench.sandbox.sweep();
  });
  after(() => {
    const { tried, surfaced, unreached } = bench.tally;
    console.log(`${tried} fault points tried, ${surfaced} seen by the sender, ${unreached} more not reached`);
    return bench.sandbox.stop();
  });
  return async (context, arrange) => {
    await restore(bench.sandbox, {});
    await setClock(bench.sandbox, START);
    const trials = new Trials(bench.sandbox, await arrange(bench.sandbox));
    const tally = await trials.failEachCall();
    context.diagnostic(`${tally.tried} fault points`);
    for (const name of Object.keys(tally)) bench.tally[name] += tally[name];
  };
}

class Trials {
  #sandbox;
  #scenario;
  #start;
  #present;

  constructor(sandbox, scenario) {
    [this.#sandbox, this.#scenario] = [sandbox, scenario];
  }

  async failEachCall() {
    this.#start = { database: await dump(this.#sandbox), time: await this.#sandbox.now() };
    const [clean, again] = [await this.#run(), await this.#run()];
    assert.ok(!clean.surfaced, 'the clean run failed');
    assert.ok(
      clean.calls.some((call) => call.method === 'Commit'),
      'the scenario writes nothing',
    );
    // Hashes come out the same in both runs, and are compared as they are.
    const seenAgain = idsIn(again.database);
    const stableIds = new Set([...idsIn(clean.database)].filter((id) => seenAgain.has(id)));
    const expected = endState(clean.database, stableIds);
    const faults = [];
    const compare = (name, run) => {
      const { missing, extra } = difference(endState(run.database, stableIds), expected);
      if (missing.length + extra.length > 0) faults.push([name, ...missing.map(minus), ...extra.map(plus)].join('\n'));
    };
    compare('a second clean run', again);

    const tally = { tried: 0, surfaced: 0, unreached: 0 };
    // The first run can read what later ones remember.
    const firstJobCall = again.calls.findIndex(readsJob);
    for (const [index, { name }] of again.calls.entries()) {
      // A request still succeeds when only a job that it queued fails.
      const isOwnCall = firstJobCall < 0 || index < firstJobCall;
      for (const when of [BEFORE, AFTER]) {
        const run = await this.#run({ name, when });
        // A retry after a conflict between two jobs need not recur.
        assert.ok(run.struck || !isOwnCall, `${name} was never sent`);
        if (this.#scenario.absorbs?.(name)) assert.ok(!run.surfaced, `${name} failed the request`);
        else if (run.struck && (isOwnCall || this.#scenario.reportsJobs))
          assert.ok(run.surfaced, `${name} failed unseen`);
        compare(`${name}, lost ${when}`, run);
        tally[run.struck ? 'tried' : 'unreached'] += 1;
        tally.surfaced += Number(run.surfaced);
      }
    }
    assert.equal(faults.length, 0, `end states differ from the clean one:\n${faults.slice(0, 3).join('\n\n')}`);
    return tally;
  }

  async #run(fault) {
    const [sandbox, scenario] = [this.#sandbox, this.#scenario];
    await restore(sandbox, this.#start.database, this.#present);
    await setClock(sandbox, this.#start.time);
    await scenario.reset?.();

    const [calls, nameOf] = [[], callNamer()];
    let struck;
    const decide = (call) => {
      calls.push({ ...call, name: nameOf(call) });
      if (calls.at(-1).name === fault?.name) struck = call;
      if (call === struck) return fault.when;
      // The product would try a lost read again for seconds, so its repeats get an error that ends the trying.
      if (call.method !== 'Commit' && call.text === struck?.text) return DENIED;
    };
    const first = await sandbox.proxy.during(decide, scenario.send);
    const last = first.failed ? await scenario.send() : first;
    assert.ok(!last.failed, `the retry failed after ${fault?.name}`);

    await setClock(sandbox, this.#start.time + BACK_OFF_MILLIS);
    assert.equal((await sandbox.sweep()).failed, 0);
    this.#present = await dump(sandbox);
    await scenario.check?.(this.#present);
    const database = { ...structuredClone(this.#present), answer: last.answer ?? null };
    // This only counts look-ups, so that each one writes the record.
    documentsIn(database, 'subscriptions').forEach((record) => delete record.lookups);
    // A retry is another request, and its jobs say so.
    documentsIn(database, 'jobs').forEach((job) => delete job.queuedBy);
    // A look-up that was made counts, whatever became of its call.
    for (const [path, { uses }] of Object.entries(database).filter(([, document]) => document)) {
      if (uses?.every((use) => !use.name)) delete database[path];
    }
    scenario.excuse?.(database);
    return { calls, database, struck: Boolean(struck), surfaced: first.failed || Boolean(first.jobFailed) };
  }
}

const minus = (line) => `- ${line}`;
const plus = (line) => `+ ${line}`;
