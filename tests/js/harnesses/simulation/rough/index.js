// Rough bursts: the rival calls meet faults, and so does a crowd of sequences on one more ride or group.
import path from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { signed } from '../../../support/faketime.js';
import { DENIED, startProxy } from '../../../support/proxy.js';
import { startSandbox } from '../../../support/sandbox.js';
import { setClock } from '../../../support/stage.js';
import { Random } from '../random.js';
import { makeCast } from './cast.js';
import { FAULTS, Faults } from './faults.js';
import { Instance } from './instance.js';
import { isUnknown, Sequence } from './sequences.js';

const CLOCK_SKEW_SECONDS = 60;
const MOST_WRITES = 500;
const ROUND_TRIPS = { A: 2, B: 4, C: 10 };
const [CROWD, LARGE_CROWD, FURTHER_CROWD] = [6, 260, 4];
const LARGE_CROWD_BURSTS = 0.01;
const CONFLICT = { code: 10, message: 'contention' };
const UNBATCHED = ['profile', 'device', 'block'];

const isWish = (at) => at.startsWith('wishes/');

/** `bin` is a folder of other binaries for these instances, and `faults` names the only kinds to use. */
export async function startRough(run, seed, { upstream, ...where }, { bin, faults = FAULTS }) {
  // The faults have a source of their own, so a seed keeps them when the model or the rival calls change.
  const random = branch(new Random(seed));
  const enter = await makeCast(run.sandbox);
  const options = { ...where, executable: bin && path.resolve(bin, 'octane-sandbox') };
  const skews = skewsOf(random).map((skew) => (faults.includes('clocks') ? skew : 0));
  // What needs no faults goes straight to the database, since the proxy takes most of a burst's time.
  const sweeper = await startSandbox(options);
  const instances = [];
  for (const [index, [name, roundTrip]] of Object.entries(ROUND_TRIPS).entries()) {
    const clock = { skew: skews[index], lag: Math.max(...skews) - skews[index] };
    instances.push(new Instance(name, await startProxy(() => upstream, { roundTrip }), clock, options));
  }
  const stop = () => Promise.all([sweeper, ...instances].map((instance) => instance.stop()));
  const failed = (await Promise.allSettled(instances.map((instance) => instance.start()))).find(({ reason }) => reason);
  if (failed) await stop().then(() => Promise.reject(failed.reason));
  const newBurst = (log) => new RoughBurst({ run, instances, sweeper, enter, log }, random, faults);
  return { instances, sweeper, stop, newBurst };
}

/** Two clocks are as far apart as they may be. The third, and Firestore's, are somewhere between. */
function skewsOf(random) {
  const slowest = -random.below(CLOCK_SKEW_SECONDS + 1);
  const skews = [0, random.below(CLOCK_SKEW_SECONDS), CLOCK_SKEW_SECONDS].map((ahead) => slowest + ahead);
  return [...skews.splice(random.below(skews.length)), ...skews];
}

/** Gives each choice its own source, so that timing cannot change the choices that come after it. */
const branch = (random) => new Random(random.below(2 ** 30));

class RoughBurst {
  #sequences = [];
  #further = [];

  constructor(parts, random, allowed) {
    Object.assign(this, parts, { random: branch(random) });
    this.faults = new Faults(branch(random), allowed, this.log);
    this.kind = this.random.pick(['ride', 'ride', 'group']);
    this.size = this.random.chance(LARGE_CROWD_BURSTS) ? LARGE_CROWD : CROWD;
  }

  get mayFail() {
    return !this.faults.wereHarmless;
  }

  async begin(now) {
    for (const { proxy } of this.instances) proxy.largestCommit = { writes: 0, bytes: 0 };
    await setClock(this.sweeper, now);
    this.stage = await this.enter(this.size + FURTHER_CROWD, this.kind, this.sweeper, now);
    this.#decide((instance, call) => this.faults.decide(instance, call));
  }

  play() {
    const riders = this.stage.riders.slice(FURTHER_CROWD);
    const some = () => ({ length: 2 + this.random.below(3) });
    // Commits grow most when the calls queue on one instance, and each leaves a receipt.
    const manner = this.size === CROWD ? some : () => ({ length: 1, turn: 0, receipts: 1 });
    return Promise.all([
      ...riders.map((rider) => this.#playOne(this.#sequences, this.kind, rider, manner())),
      // A few of the crowd change something else meanwhile, as their apps might.
      ...UNBATCHED.map((kind, index) => this.#playOne(this.#sequences, kind, riders[index], some())),
    ]);
  }

  /** A stranded wish is found only by another wish, so a further crowd conflicts until its calls become wishes. */
  async settle() {
    await this.faults.end();
    this.log.add('The faults are over');
    const riders = this.stage.riders.slice(0, FURTHER_CROWD);
    const isTheirs = (at) => riders.some(({ uid }) => at.endsWith(`/seats/${uid}`) || at.endsWith(`/members/${uid}`));
    this.#decide((_, { writes }) => (writes.some(isTheirs) && !writes.some(isWish) ? CONFLICT : undefined));
    // Each function has its own queue of wishes, so a group must be both joined and left.
    const length = this.kind === 'group' ? 2 : 1;
    await Promise.all(riders.map((rider, turn) => this.#playOne(this.#further, this.kind, rider, { length, turn })));
  }

  /** Gives what `read` does, at a moment after which nothing lands. The model must never see a burst's writes. */
  async finish(read) {
    this.#decide((_, { method }) => (method === 'Commit' ? DENIED : undefined));
    for (;;) {
      for (const { proxy } of this.instances) proxy.written.clear();
      await pause(ROUND_TRIPS.C);
      const database = await read();
      if (this.instances.every(({ proxy }) => proxy.written.size === 0)) return database;
    }
  }

  problems(database) {
    const mustSucceed = [...(this.mayFail ? [] : this.#sequences), ...this.#further];
    const failed = mustSucceed.flatMap(({ steps }) => steps).filter(({ answer }) => isUnknown(answer));
    const writes = Math.max(...this.instances.map(({ proxy }) => proxy.largestCommit.writes));
    return [
      ...this.instances.map(({ crash }) => crash),
      ...[...this.#sequences, ...this.#further].map((sequence) => sequence.problem(database)),
      ...failed.map(({ name, answer }) => `A call failed with no cause: ${name} got ${answer.reason}`),
      writes > MOST_WRITES && `A commit had ${writes} writes`,
    ].filter(Boolean);
  }

  count() {
    const wishes = this.hadWishes ? ['bursts with a wish'] : [];
    [
      ...['bursts', ...(this.mayFail ? [] : ['bursts, all harmless']), ...wishes],
      ...(this.size === CROWD ? [] : ['bursts with a large crowd']),
      ...this.#sequences.map(({ kind }) => `sequences, ${kind}`),
      ...this.#sequences.filter(({ wasAtRisk }) => wasAtRisk).map(() => 'sequences past a failure'),
      ...this.faults.struck.map((name) => `fault ${name}`),
    ].forEach((what) => this.run.coverage.countEvent(`rough: ${what}`));
  }

  toString() {
    const clocks = this.instances.map(({ name, skew }) => `${name} ${signed(skew)} s`);
    return `Clocks: ${clocks.join(', ')}. Faults: ${this.faults}.`;
  }

  #decide(decide) {
    for (const instance of this.instances) {
      instance.proxy.decide = (call) => {
        this.hadWishes ||= this.#further.length === 0 && call.writes.some(isWish);
        return decide(instance, call);
      };
    }
  }

  /** `turn` picks the instance, which is otherwise left to chance at each call. */
  #playOne(among, kind, rider, { turn, ...manner }) {
    const [sequence, random] = [new Sequence(kind, rider, this.stage), branch(this.random)];
    among.push(sequence);
    return sequence.play(manner, random, async (client, name, data) => {
      const running = this.instances.filter(({ isUp }) => isUp);
      const instance = running[(turn ?? random.below(6)) % running.length];
      const sent = this.log.time;
      const answer = await client.attempt(name, data, instance.url).catch(broken);
      const what = `${client.uid} ${name} ${JSON.stringify({ ...data, rideId: undefined, groupId: undefined })}`;
      this.log.add(`${what}, sent to ${instance.name} at ${sent} ms -> ${answer.reason ?? 'ok'}`);
      return answer;
    });
  }
}

/** The answer of a call whose instance was killed. */
export const broken = (error) => ({ reason: error.code ?? error.message, error });
