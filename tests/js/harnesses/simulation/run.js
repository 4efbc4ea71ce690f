// One run: a fresh sandbox, a dozen riders, and steps that follow from the seed alone.
import assert from 'node:assert/strict';
import { SIGNATURES } from '../../support/api.js';
import { dump } from '../../support/database.js';
import { startSandbox } from '../../support/sandbox.js';
import { Auditor } from './audit.js';
import { startBursts } from './bursts.js';
import { callMakers, STORES } from './calls.js';
import { EVENTS, sweepAll } from './events.js';
import { mismatch } from './match.js';
import { MISHAPS } from './mishaps.js';
import { outcomeOf, predict, RULES, sceneOf, statusRefusal } from './model/index.js';
import { DAY, OK, SECOND } from './model/terms.js';
import { World } from './model/world.js';
import { Random } from './random.js';
import { SCENARIOS } from './scenarios.js';
import { sendStoreEvent } from './stores.js';

const RIDERS = 12;
const TESTERS = ['r3-1', 'r4-1'];
const SETTINGS = { TEST_PURCHASE_UIDS: TESTERS.join(), REVENUECAT_ENTITLEMENT_IDS: 'premium' };
const CANDIDATES = 8;
const STEPS_BETWEEN_AUDITS = 500;
const STEPS_SHOWN = Number(process.env.SIMULATION_TRACE ?? 25);
const isList = (name) => SIGNATURES[name].fields.includes('pageSize');

class Run {
  riders = [];
  lateWebhooks = [];
  trace = [];
  #clients = new Map();
  #seen = new Map();

  constructor(sandbox, seed, coverage) {
    Object.assign(this, { sandbox, coverage, random: new Random(seed) });
  }

  async play(steps, beforeStep, bursts) {
    await this.#setUp();
    const auditor = new Auditor(this.world);
    const plays = this.#plays();
    // Each run leans its own way, which reaches states that an even mix would keep undoing.
    const leaning = ([name, [weight]]) => [name, weight * this.random.pick([0.4, 1, 1, 2])];
    const weights = Object.fromEntries(Object.entries(plays).map(leaning));
    let [nextAudit, nextBurst] = [STEPS_BETWEEN_AUDITS, 0];
    while (this.trace.length < steps) {
      await beforeStep?.(this);
      await plays[this.random.weighted(weights)][1](this);
      this.world.settle();
      await this.#replacePurgedRiders();
      if (bursts && this.trace.length >= nextBurst) {
        nextBurst = this.trace.length + bursts.stepsBetween;
        await bursts.play();
      }
      if (this.trace.length < nextAudit || this.trace.length >= steps) continue;
      nextAudit += STEPS_BETWEEN_AUDITS;
      await this.#audit(auditor, this.random.chance(0.5));
    }
    await this.#audit(auditor, true);
  }

  clientOf(user) {
    return this.#clients.get(user);
  }

  /** From now on the user's token shows this Apple identity too. */
  async signInWithApple(user, appleId) {
    this.#clients.set(user, await this.sandbox.signIn(user.uid, { googleId: user.person.googleId, appleId }));
  }

  /** Records a step that is not a call. */
  note(kind, detail = '') {
    this.trace.push({ now: this.world.now, words: [kind, detail] });
    this.coverage.countEvent(kind);
  }

  async moveClockTo(moment) {
    this.note('clock', `+${(moment - this.world.now) / SECOND} s`);
    await this.sandbox.control('clock', { to: new Date(moment).toISOString() });
    this.world.advanceTo(moment);
  }

  /** Makes a call, and holds its answer to the model's. */
  async call(name, me, args) {
    const receipt = me.receipts.get(args.requestId);
    const [rule, scene] = [RULES[name], sceneOf(this.world, me, args)];
    const remembered = receipt && this.world.now < receipt.expiresAt && !rule.forgets?.(scene);
    if (remembered) return this.#repeat(receipt, me, args);
    const { outcome, result } = await this.#send(name, this.#clients.get(me), args, predict(name, scene));
    if (outcome !== OK) return rule.afterRefusal?.(scene, outcome);
    const problem = mismatch(result, rule.apply?.(scene, result));
    this.world.settle();
    assert.ok(!problem, problem);
    // A receipt is a personal record, which a purge that is due might miss.
    if (args.requestId && !me.pastGrace)
      me.receipts.set(args.requestId, { name, args, result, expiresAt: this.world.now + DAY });
  }

  async #repeat(receipt, me, args) {
    const same = args === receipt.args;
    // Whether a status that has changed since then outranks the first result is left open.
    const allowed = [same ? OK : 'INVALID_ARGUMENT', statusRefusal(receipt.name, me)].filter(Boolean);
    const { outcome, result } = await this.#send(receipt.name, this.#clients.get(me), args, allowed);
    this.coverage.countEvent(same ? 'requestId repeated' : 'requestId reused');
    if (outcome === OK) assert.deepEqual(result, receipt.result);
  }

  async #send(name, client, args, allowed) {
    const step = { now: this.world.now, words: [client.uid, name, args] };
    this.trace.push(step);
    const pageSize = isList(name) ? this.random.pick(name === 'search-users' ? [200] : [5, 50, 200]) : undefined;
    const answer = await client.attempt(name, { ...args, pageSize });
    const outcome = answer.status === 200 ? OK : outcomeOf({ reason: `HTTP ${answer.status}`, ...answer });
    step.words.push(
      '->',
      outcome,
      answer.result?.ride?.id ?? answer.result?.group?.id ?? answer.result?.offer?.id ?? '',
    );
    assert.ok(allowed.includes(outcome), `expected ${allowed.join(' or ')}, got ${outcome} (${answer.error?.message})`);
    this.coverage.countCall(name, outcome, allowed.length > 1);
    if (outcome !== OK || !pageSize) return { outcome, result: answer.result };
    let { items, nextPageToken: pageToken } = answer.result;
    while (pageToken) {
      const page = await client.call(name, { ...args, pageSize: 200, pageToken });
      [items, pageToken] = [[...items, ...page.items], page.nextPageToken];
    }
    return { outcome, result: items };
  }

  #plays() {
    const makers = Object.entries(callMakers(this.world, this.random, this));
    return {
      ...Object.fromEntries(makers.map(([name, [weight, make]]) => [name, [weight, () => this.#playCall(name, make)]])),
      ...EVENTS,
      ...SCENARIOS,
      ...MISHAPS,
      repeat: [14, () => this.#playRepeat()],
      badToken: [0.5, () => this.#playBadToken(this.random.pick(makers)[0])],
    };
  }

  /** Of several candidates, takes one that should succeed, or else the one whose outcome this run has seen least. */
  #playCall(name, make) {
    const candidates = [];
    const wantsSuccess = this.random.chance(0.65);
    for (let tried = 0; tried < CANDIDATES && candidates.at(-1)?.rank !== -1; tried++) {
      const [me, args] = make() ?? [];
      if (!me || me.purged) continue;
      const [outcome] = predict(name, sceneOf(this.world, me, args));
      const rank = wantsSuccess && outcome === OK ? -1 : (this.#seen.get(name + outcome) ?? 0);
      candidates.push({ me, args, outcome, rank });
    }
    if (candidates.length === 0) return undefined;
    const { me, args, outcome } = candidates.reduce((best, next) => (next.rank < best.rank ? next : best));
    this.#seen.set(name + outcome, (this.#seen.get(name + outcome) ?? 0) + 1);
    if (!RULES[name].readOnly && this.random.chance(0.15)) args.requestId = `request-${this.trace.length}`;
    return this.call(name, me, args);
  }

  #playRepeat() {
    const me = this.random.pick(this.riders);
    const receipt = this.random.pick([...me.receipts.values()].slice(-3));
    if (!receipt) return undefined;
    const { name, args, expiresAt } = receipt;
    // The model follows a purchase's newest token only, and a favorite only while it is kept.
    if (this.world.now >= expiresAt && (name === 'register-purchase' || args.origin?.favorite)) return undefined;
    const altered = args.deviceId && this.random.chance(0.3);
    return this.call(name, me, altered ? { ...args, deviceId: `other-${this.trace.length}` } : args);
  }

  #playBadToken(name) {
    return this.#send(name, this.expiredClient, {}, ['UNAUTHENTICATED']);
  }

  async #audit(auditor, swept) {
    if (swept) await sweepAll(this);
    auditor.check(await dump(this.sandbox), swept);
    this.coverage.countEvent('audit');
  }

  async #signIn(person) {
    const user = this.world.addUser(`${person.googleId}-${++person.accounts}`, person);
    user.isTester = TESTERS.includes(user.uid);
    this.#clients.set(user, await this.sandbox.signIn(user.uid, { googleId: person.googleId }));
    return user;
  }

  /** The same Google account comes back under a new UID. */
  async #replacePurgedRiders() {
    for (const [index, user] of this.riders.entries()) {
      if (user.purged) this.riders[index] = await this.#signIn(user.person);
    }
  }

  async #setUp() {
    const { sandbox, random } = this;
    this.world = new World(await sandbox.now(), (state) => this.coverage.countEvent(state));
    this.schedulerToken = (await sandbox.control('service-token', { kind: 'scheduler' })).token;
    this.expiredClient = await sandbox.signIn('expired', { claims: { exp: 1 } });
    this.operator = Object.assign(this.world.addUser('operator', {}), { isOperator: true });
    this.#clients.set(this.operator, await sandbox.operator());
    for (let index = 0; index < RIDERS; index++) {
      const habits = { store: STORES[index % STORES.length], frugal: index >= RIDERS / 2, patient: random.chance(0.4) };
      const user = await this.#signIn({ googleId: `r${index}`, accounts: 0, slotsUsed: 0, ban: null, ...habits });
      this.riders.push(user);
      if (index === RIDERS - 1) continue;
      await this.call('create-account', user, {});
      await this.call('complete-onboarding', user, { name: 'Ravi' });
      if (!habits.frugal) await sendStoreEvent(this, user, { store: habits.store, event: 'purchase' }, 'delivered');
    }
  }

  lastSteps() {
    const word = (part) => (typeof part === 'string' ? part : JSON.stringify(part).slice(0, 300));
    const line = ({ now, words }, index) =>
      `  ${index + 1} ${new Date(now).toISOString()} ${words.map(word).join(' ')}`;
    return this.trace.map(line).slice(-STEPS_SHOWN);
  }
}

function command(seed, steps, { callers, rough }) {
  return [
    rough?.bin && `OCTANE_ROUGH_BIN=${rough.bin}`,
    `scripts/check-release simulation --seed ${seed} --steps ${steps}`,
    callers && `--callers ${callers}`,
    rough && '--rough',
    rough?.faults && `--faults ${rough.faults.join() || "''"}`,
  ]
    .filter(Boolean)
    .join(' ');
}

/**
 * Plays one seed. A failure's message holds the last steps and the command that replays them. `start` takes the
 * options of `startSandbox`, and stands in for it. `callers` and `rough` are for `startBursts`.
 */
export async function simulate(seed, steps, coverage, options = {}) {
  const { start = startSandbox, beforeStep, ...crowd } = options;
  const sandbox = await start({ settings: SETTINGS });
  const run = new Run(sandbox, seed, coverage);
  let bursts;
  try {
    if (crowd.callers) bursts = await startBursts(run, seed, crowd);
    await run.play(steps, beforeStep, bursts);
  } catch (error) {
    const problem = error.code === 'ERR_ASSERTION' ? error.message : error.stack;
    const replay = `Replay: ${command(seed, steps, crowd)}`;
    const heading = `Seed ${seed} failed at step ${run.trace.length}: ${problem}`;
    throw new Error([heading, ...run.lastSteps(), replay].join('\n'), { cause: error });
  } finally {
    await Promise.all([bursts?.stop(), sandbox.stop()]);
  }
}
