// What goes wrong in one rough burst. A seed fixes the kinds and their odds, and timing decides which calls they meet.
import { setTimeout as pause } from 'node:timers/promises';
import { AFTER, BEFORE, BEYOND_GOAWAY, DROPPED, late, NO_STATUS, REFUSED } from '../../../support/proxy.js';
import { tally } from '../invariants.js';

const EXHAUSTED = { code: 8, message: 'injected' };
const HARMLESS_BURSTS = 0.4;
/** Long enough for the others to give up on the frozen instance, and to take over its work. */
const LONG_FREEZE_MILLIS = 6000;

const anyCall = () => true;
const isCommit = ({ method }) => method === 'Commit';
const isRead = (call) => !isCommit(call);
const onlyWishes = ({ writes }) => writes.length > 0 && writes.every((path) => path.startsWith('wishes/'));

/** The commit outlives its sender, and lands either at once or after the callers have moved on. */
function kill(faults, instance) {
  faults.track(instance.killAndRestart());
  return faults.track(pause(faults.random.pick([0, faults.millis(20, 400)])));
}

// A burst has a kind with the chance `bursts`. It then strikes each call that it `meets` with the chance `calls`, or
// only the first such call if it is `once`. `strike` gives the call's fate.
const HARMLESS = {
  delay: { bursts: 0.6, calls: 0.1, meets: anyCall, strike: (f) => pause(f.millis(10, 80)) },
  refused: { bursts: 0.35, calls: 0.05, meets: anyCall, strike: () => REFUSED },
  'beyond-goaway': { bursts: 0.3, calls: 0.03, meets: anyCall, strike: () => BEYOND_GOAWAY },
  rotation: { bursts: 0.3, calls: 0.03, meets: anyCall, strike: (_, { proxy }) => proxy.rotate() },
  'read-error': { bursts: 0.35, calls: 0.05, meets: isRead, strike: (f) => f.random.pick([BEFORE, EXHAUSTED]) },
  'read-outage': { bursts: 0.1, calls: 0.05, once: true, meets: isRead, strike: (f) => f.failReads(f.millis(50, 400)) },
  'commit-exhausted': { bursts: 0.3, calls: 0.08, meets: isCommit, strike: () => EXHAUSTED },
  freeze: {
    ...{ bursts: 0.25, calls: 0.1, once: true, meets: isCommit },
    strike: (f, instance) => void f.track(instance.freeze(f.millis(50, 400))),
  },
};

const HARMFUL = {
  'commit-lost': { bursts: 0.3, calls: 0.08, meets: isCommit, strike: () => BEFORE },
  'reply-lost': { bursts: 0.4, calls: 0.12, meets: isCommit, strike: () => AFTER },
  // The other faults seldom meet a wish. In the last release, this one leaves a wish that nobody waits for.
  'wish-reply-lost': { bursts: 0.5, calls: 0.5, meets: onlyWishes, strike: () => AFTER },
  'read-broken': { bursts: 0.2, calls: 0.04, meets: isRead, strike: (f) => f.random.pick([AFTER, NO_STATUS]) },
  dropped: { bursts: 0.3, calls: 0.06, meets: isCommit, strike: () => DROPPED },
  'no-status': { bursts: 0.3, calls: 0.08, meets: isCommit, strike: () => NO_STATUS },
  late: { bursts: 0.6, calls: 0.15, meets: isCommit, strike: (f) => late(f.track(pause(f.millis(20, 400)))) },
  kill: { bursts: 0.15, calls: 0.12, once: true, meets: isCommit, strike: kill },
  // In this build, only a kill leaves a wish that nobody waits for.
  'kill-at-wish': { bursts: 0.3, calls: 0.5, once: true, meets: onlyWishes, strike: kill },
  'long-freeze': {
    ...{ bursts: 0.02, calls: 0.05, once: true, meets: anyCall },
    strike: (f, instance) => void f.track(instance.freeze(LONG_FREEZE_MILLIS)),
  },
};

/** Clocks are apart for a whole run, so that fault has no row above. */
export const FAULTS = ['clocks', ...Object.keys(HARMLESS), ...Object.keys(HARMFUL)];

export class Faults {
  /** The kind of each fault that has struck. */
  struck = [];
  #kinds;
  #unfinished = [];
  #readsFailUntil = 0;

  /** `allowed` names the kinds to choose from. */
  constructor(random, allowed, log) {
    Object.assign(this, { random, log });
    const kinds = Object.entries({ ...HARMLESS, ...(!random.chance(HARMLESS_BURSTS) && HARMFUL) });
    this.#kinds = new Map(kinds.filter(([name, { bursts }]) => random.chance(bursts) && allowed.includes(name)));
  }

  /** Whether every call had to succeed. */
  get wereHarmless() {
    return this.struck.every((name) => name in HARMLESS);
  }

  decide(instance, call) {
    if (isRead(call) && performance.now() < this.#readsFailUntil) return BEFORE;
    // A call can still arrive from an instance that has just been killed.
    if (!instance.isUp) return undefined;
    for (const [name, { calls, once, meets, strike }] of this.#kinds) {
      if (!meets(call) || !this.random.chance(calls)) continue;
      if (once) this.#kinds.delete(name);
      this.struck.push(name);
      this.log.add(`FAULT ${name} at ${instance.name}: ${call.method} ${summary(call.writes)}`);
      return strike(this, instance);
    }
    return undefined;
  }

  /** Strikes no more, and waits until each late commit is on its way and each instance is running. */
  async end() {
    this.#kinds.clear();
    this.#readsFailUntil = 0;
    await Promise.all(this.#unfinished);
  }

  millis(least, most) {
    return least + this.random.below(most - least);
  }

  track(promise) {
    // A failure is thrown by `end`, and must not count as unhandled before then.
    promise.catch(() => {});
    this.#unfinished.push(promise);
    return promise;
  }

  failReads(millis) {
    this.#readsFailUntil = performance.now() + millis;
    return BEFORE;
  }

  toString() {
    return [...tally(this.struck)].map(([name, count]) => `${name} ${count}`).join(', ') || 'none';
  }
}

const summary = (paths) =>
  paths
    .slice(0, 8)
    .join(' ')
    .replace(/([0-9a-f]{6})[0-9a-f]{26,}/g, '$1') + (paths.length > 8 ? ' …' : '');
