// Holds a move at each of its Firestore calls while a rival lands, and compares the end with those of the two orders.
import { isDeepStrictEqual } from 'node:util';
import { collectionOf } from '../faults/database.js';
import { difference, endState, idsIn } from '../faults/end-state.js';
import { byCollection, checkInvariants } from '../simulation/invariants.js';
import { Arena, JUST_BEFORE, SETTLED } from './arena.js';
import { movesOf } from './moves.js';
import { DEADLINE } from './world.js';

/** These count calls or name a request, so they tell orders apart that mean the same. */
const BOOKKEEPING = new Set(['changesFullAt', 'queuedBy', 'lookups', 'token']);

export class Explorer {
  trials = 0;
  #alone = new Map();

  static async start(executable) {
    const arena = await Arena.start(executable);
    const explorer = Object.assign(new Explorer(), { arena, moves: movesOf(arena.world) });
    explorer.stableIds = idsIn(arena.start);
    return explorer;
  }

  stop = () => this.arena.stop();
  move = (name) => this.moves.find((move) => move.name === name);

  /** What the move does with no rival: its `answer`, its Firestore `calls`, the paths that it `changes`, its `end`. */
  async alone(move, begins = move.waitsForDeadline ? DEADLINE : JUST_BEFORE) {
    const key = `${move.name} ${begins}`;
    if (!this.#alone.has(key)) {
      const played = await this.arena.play({ move, begins });
      const { answers, calls, changes } = played;
      this.#alone.set(key, { answer: answers[0], calls, changes, end: this.#outcome(played) });
    }
    return this.#alone.get(key);
  }

  /**
   * The timings of the two that are worth playing, each with the calls at which to hold the move. A rival that lands
   * before a call that has nothing to do with it may as well land after that call, so such calls are left out.
   */
  async contests(move, rival) {
    const contests = [];
    for (const [begins, lands] of await this.#timings(move, rival)) {
      const [ours, theirs] = [await this.alone(move, begins), await this.alone(rival, lands)];
      const meetsRival = (call) => theirs.changes.some((path) => touches(call, path));
      const rivalMeets = (path) => theirs.calls.some((call) => touches(call, path));
      const changesRival = (call) =>
        call.method === 'Commit' && ours.changes.some((at) => touches(call, at) && rivalMeets(at));
      const shared = ours.calls.filter((call) => meetsRival(call) || changesRival(call)).map((call) => call.name);
      // Before the first of them the rival has simply come first, unless the move has already read an older clock.
      const points = shared.slice(begins === lands ? 1 : 0);
      if (points.length > 0 && ours.calls.some(meetsRival)) contests.push({ move, rival, begins, lands, points });
    }
    return contests;
  }

  async #timings(move, rival) {
    if (move.waitsForDeadline) return [[DEADLINE, DEADLINE]];
    const [before, across] = [JUST_BEFORE, DEADLINE].map((lands) => [JUST_BEFORE, lands]);
    if (rival.waitsForDeadline) return [across];
    const mindsDeadline = async (one) =>
      !isDeepStrictEqual((await this.alone(one, JUST_BEFORE)).end, (await this.alone(one, DEADLINE)).end);
    return (await mindsDeadline(move)) && (await mindsDeadline(rival)) ? [before, across] : [before];
  }

  /** Gives a report of each point at which the race ends wrongly. */
  async explore({ points, ...contest }) {
    const orders = [];
    // Seeing a deadline pass need leave no mark, so a move that was decided just before it may still land.
    const overtaken = contest.begins < contest.lands ? ['before, with the older clock'] : [];
    for (const at of ['after', 'before', ...overtaken])
      orders.push(this.#outcome(await this.arena.play({ ...contest, at })));
    const findings = [];
    for (const at of points) {
      const played = await this.arena.play({ ...contest, at });
      if (!played.held) continue;
      this.trials += 1;
      const problem = broken(played) ?? unlikeAny(this.#outcome(played), orders);
      const timing = contest.begins === contest.lands ? '' : ', just as the deadline passes';
      if (problem) findings.push(`${contest.move.name}, held at ${at} for ${contest.rival.name}${timing}: ${problem}`);
    }
    return findings;
  }

  #outcome({ database, changes, answers }) {
    const isChanged = (path) => !database[path]?.uses && meaning(database[path]) !== meaning(this.arena.start[path]);
    const changed = Object.fromEntries(changes.filter(isChanged).map((path) => [path, database[path] ?? 'deleted']));
    const text = meaning({ ...changed, answer: answers[0], "rival's answer": answers[1] });
    const comparable = JSON.parse(text.replace(/\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3}Z/g, asAtDeadline));
    return endState(comparable, this.stableIds);
  }
}

function touches({ method, text }, path) {
  if (text.includes(`/documents/${path}`)) return true;
  if (method !== 'RunQuery' || path.startsWith('jobs/')) return false;
  // A query names its collection with the length in front, and is of one parent or of all.
  const [collection, parent] = [collectionOf(path), /\/documents\/(\w+\/[\w-]+)/.exec(text)?.[1]];
  return text.includes(String.fromCharCode(collection.length) + collection) && (!parent || path.startsWith(parent));
}

function meaning(value) {
  return JSON.stringify(value ?? null, (name, part) => {
    // A board's keys are drawn at random, and so is their order.
    if (name === 'riders') return Object.values(part).sort((a, b) => (a.uid < b.uid ? -1 : 1));
    return BOOKKEEPING.has(name) ? undefined : part;
  });
}

/** The milliseconds of a time tell which clock it was taken from. */
function asAtDeadline(text) {
  const time = Date.parse(text);
  const clock = [JUST_BEFORE, SETTLED].find((clock) => clock % 1000 === time % 1000) ?? DEADLINE;
  return new Date(time + DEADLINE - clock).toISOString();
}

function broken({ database, answers, now }) {
  if (answers.some(({ status }) => status >= 500)) return `an answer is ${JSON.stringify(answers)}`;
  try {
    return checkInvariants(byCollection(database), now, true);
  } catch (error) {
    if (error.code !== 'ERR_ASSERTION') throw error;
    return error.message;
  }
}

function unlikeAny(outcome, orders) {
  const size = ({ missing, extra }) => missing.length + extra.length;
  const [nearest] = orders.map((order) => difference(outcome, order)).sort((a, b) => size(a) - size(b));
  if (size(nearest) === 0) return undefined;
  const lines = [...nearest.missing.map((line) => `- ${line}`), ...nearest.extra.map((line) => `+ ${line}`)];
  return ['neither order ends so. Against the nearer one:', ...lines].join('\n  ');
}
