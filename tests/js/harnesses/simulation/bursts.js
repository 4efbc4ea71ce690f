// Concurrent callers. The model cannot know their order, so a burst is judged by the invariants and then undone.
import assert from 'node:assert/strict';
import { documentsIn, dump, restore } from '../../support/database.js';
import { cron, setClock } from '../../support/stage.js';
import { startProxy } from '../../support/proxy.js';
import { startSandbox } from '../../support/sandbox.js';
import { callMakers } from './calls.js';
import { byCollection, checkClaims, checkInvariants } from './invariants.js';
import { Log } from './log.js';
import { predict, RULES, sceneOf } from './model/index.js';
import { SWEEPS } from './model/sweeps.js';
import { DAY, MINUTE, OK } from './model/terms.js';
import { Random } from './random.js';
import { broken, startRough } from './rough/index.js';
import { isUnknown } from './rough/sequences.js';

const CANDIDATES = 400;
const STEPS_BETWEEN_BURSTS = 20;
// A rough burst takes as much processor time as several plain ones.
const STEPS_BETWEEN_ROUGH_BURSTS = 80;
const LONGEST_WAIT_MILLIS = 30;
const pause = (millis) => new Promise((resolve) => setTimeout(resolve, millis));

/** More instances on the run's database. `rough` holds the options of `startRough`, if the bursts are to be rough. */
export async function startBursts(run, seed, { callers, rough }) {
  const { firestoreHost: firestore, projectId: project } = run.sandbox;
  // As a setting, the database's address would override `--firestore-via`, and no call would be delayed.
  const { FIRESTORE_EMULATOR_HOST: upstream, ...shared } = await run.sandbox.control('settings');
  const where = { upstream, firestore, project, settings: { ...shared, RATE_LIMIT_SCALE: 1000 } };
  const random = new Random(-seed);
  const fleet = await (rough ? startRough(run, seed, where, rough) : startCalm(where));
  return {
    stepsBetween: rough ? STEPS_BETWEEN_ROUGH_BURSTS : STEPS_BETWEEN_BURSTS,
    play: () => burst(run, random, fleet, rivalCalls(run, random, callers)),
    stop: fleet.stop,
  };
}

/** Two instances, one nearer to the database than the other. */
async function startCalm({ upstream, ...where }) {
  const distances = await Promise.all(
    [2, 10].map((roundTrip) => startProxy(() => upstream, { roundTrip, opaque: true })),
  );
  const start = ({ host }) => startSandbox({ ...where, args: ['--firestore-via', host] });
  const instances = await Promise.all(distances.map(start));
  const stop = () => Promise.all(instances.map(({ stop }) => stop())).then(() => distances.map(({ close }) => close()));
  return { instances, sweeper: instances[0], stop };
}

/** Calls that would each succeed alone, and that share a rider, a ride or a group. */
function rivalCalls(run, random, count) {
  const makers = Object.entries(callMakers(run.world, random, run)).filter(([name]) => !RULES[name].readOnly);
  const candidates = Array.from({ length: CANDIDATES }, () => random.pick(makers)).flatMap(([name, [, make]]) => {
    const [me, args] = make() ?? [];
    if (!me || me.purged || predict(name, sceneOf(run.world, me, args))[0] !== OK) return [];
    const offer = run.world.offers.get(args.offerId);
    const subjects = [me.uid, args.uid, args.toUid, args.rideId, args.groupId, offer?.from.uid, offer?.asset.id];
    return [{ name, me, args, subjects: subjects.filter(Boolean) }];
  });
  const subjects = random.pick(candidates)?.subjects ?? [];
  return candidates.filter((call) => call.subjects.some((subject) => subjects.includes(subject))).slice(0, count);
}

async function burst(run, random, { instances, sweeper, newBurst }, calls) {
  const { world, sandbox } = run;
  const before = await dump(sandbox);
  const [near, ...others] = instances;
  // Half the time a deadline passes in the middle of it.
  const deadline = random.chance(0.5) && world.deadlines().find((moment) => moment < world.now + 32 * DAY);
  const now = deadline || world.now;
  await Promise.all([setClock(near, now), ...others.map((far) => setClock(far, deadline ? now - 1 : now))]);

  const log = new Log();
  const rough = newBurst?.(log);
  if (rough) await restore(sandbox, withoutPauses(before), before);
  await rough?.begin(now);
  const soon = (send) => {
    const [wait, instance] = [random.below(LONGEST_WAIT_MILLIS), random.pick(instances)];
    return pause(wait).then(() => send(instance.url).catch(broken));
  };
  const attempt = async ({ name, me, args }, index) => {
    const data = { ...args, requestId: random.chance(0.4) ? `burst-${index}` : undefined };
    const send = (url) => run.clientOf(me).attempt(name, data, url);
    const answers = await Promise.all((data.requestId ? [send, send] : [send]).map(soon));
    log.add(`${me.uid} ${name} ${JSON.stringify(data)} -> ${answers.map((answer) => answer.reason ?? OK)}`);
    // No receipt is kept for a user whose purge is due.
    return { name, answers, remembered: !(me.purgeAt && me.purgeAt <= now) };
  };
  const route = async (name, send) => ({ name, status: (await soon(send)).status });
  const deliver = (webhook) => async (url) => ({ status: await sandbox.deliver(webhook, url) });
  const [made, delivered, swept] = await Promise.all([
    Promise.all(calls.map(attempt)),
    Promise.all(run.lateWebhooks.slice(-2).map(({ webhook }) => route('a webhook', deliver(webhook)))),
    Promise.all(Object.keys(SWEEPS).map((sweep) => route(sweep, () => cron(sandbox, sweep, near.url)))),
    rough?.play(),
  ]);
  await rough?.settle();
  await setClock(sweeper, now + 2 * MINUTE);
  const { failing } = await sweeper.sweep();
  const after = await (rough ? rough.finish(() => dump(sandbox)) : dump(sandbox));

  const lostASync = made.some(({ name, answers }) => name === 'sync-session' && answers.some(isUnknown));
  // Each is checked apart, so that one fault cannot hide another.
  const problems = [
    ...(rough?.problems(after) ?? []),
    ...[
      ...made.map((call) => () => judge(call, rough?.mayFail)),
      ...[...delivered, ...swept].map((answer) => () => judgeRoute(answer, rough?.mayFail)),
      () => assert.equal(failing, 0, 'jobs that keep failing'),
      () => checkInvariants(byCollection(lostASync ? withoutStrays(after) : after), now, true),
      () => checkClaims(byCollection(after)),
    ].flatMap(problemOf),
  ];
  rough?.count();
  if (problems.length > 0) {
    const heading = `In this burst${deadline ? `, across ${new Date(now).toISOString()}` : ''}:`;
    assert.fail([...new Set(problems), ...(rough ? [rough] : []), heading, log, 'After:'].join('\n'));
  }
  for (const { answers } of made) answers.forEach(() => run.coverage.countEvent('concurrent call'));
  await restore(sandbox, before, after);
}

/** Each store's `Retry-After` is over before a burst. But a slow clock would rightly honour one that has just ended. */
const withoutPauses = (database) =>
  Object.fromEntries(Object.entries(database).filter(([path]) => !path.startsWith('pauses/')));

/** A sync that never saw its commit's reply can leave a nameless position, which another rider's next sync erases. */
function withoutStrays(database) {
  const copy = structuredClone(database);
  for (const { riders = {} } of documentsIn(copy, 'positions')) {
    for (const [key, { uid }] of Object.entries(riders)) if (!uid) delete riders[key];
  }
  return copy;
}

function problemOf(check) {
  try {
    check();
    return [];
  } catch (error) {
    return [error.code === 'ERR_ASSERTION' ? error.message : error.stack];
  }
}

function judgeRoute({ name, status }, mayFail) {
  const isExcused = mayFail && isUnknown({ status });
  assert.ok(status === 200 || isExcused, `A call failed with no cause: ${name} got ${status}`);
}

function judge({ name, answers, remembered }, mayFail) {
  for (const answer of answers) {
    // Every caller has a good token, which only a wrong clock could make look bad.
    const failed = answer.status === 401 || (isUnknown(answer) && !mayFail);
    assert.ok(!failed, `A call failed with no cause: ${name} got ${answer.reason} (${answer.error?.message})`);
  }
  const [first, twin] = answers;
  if (remembered && first.status === 200 && twin?.status === 200) {
    // A sync is run afresh once its segment has ended, and then shows nobody.
    const ended = name === 'sync-session' && answers.find(({ result }) => !result.session.active);
    if (ended) assert.deepEqual(ended.result.riders, [], 'an ended segment shows riders');
    else assert.deepEqual(first.result, twin.result, `one requestId gave ${name} two results`);
  }
}
