// Concurrent callers. The model cannot know their order, so a burst is judged by the invariants and then undone.
import assert from 'node:assert/strict';
import { dump, restore } from '../../support/database.js';
import { cron, setClock } from '../../support/stage.js';
import { startProxy } from '../../support/proxy.js';
import { startSandbox } from '../../support/sandbox.js';
import { callMakers } from './calls.js';
import { byCollection, checkClaims, checkInvariants } from './invariants.js';
import { predict, RULES, sceneOf } from './model/index.js';
import { SWEEPS } from './model/sweeps.js';
import { DAY, MINUTE, OK } from './model/terms.js';
import { Random } from './random.js';

const CANDIDATES = 400;
const LONGEST_WAIT_MILLIS = 30;
const pause = (millis) => new Promise((resolve) => setTimeout(resolve, millis));

/** Two more instances on the run's database, one nearer to it than the other. */
export async function startBursts(run, seed, { callers }) {
  const { firestoreHost: firestore, projectId: project } = run.sandbox;
  // As a setting, the database's address would override `--firestore-via`, and no call would be delayed.
  const { FIRESTORE_EMULATOR_HOST: upstream, ...shared } = await run.sandbox.control('settings');
  const settings = { ...shared, RATE_LIMIT_SCALE: 1000 };
  const distances = await Promise.all(
    [2, 10].map((roundTrip) => startProxy(() => upstream, { roundTrip, opaque: true })),
  );
  const start = ({ host }) => startSandbox({ firestore, project, settings, args: ['--firestore-via', host] });
  const instances = await Promise.all(distances.map(start));
  const random = new Random(-seed);
  return {
    play: () => burst(run, random, instances, rivalCalls(run, random, callers)),
    stop: () => Promise.all(instances.map(({ stop }) => stop())).then(() => distances.map(({ close }) => close())),
  };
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

async function burst(run, random, instances, calls) {
  const { world, sandbox } = run;
  const before = await dump(sandbox);
  const [near, far] = instances;
  // Half the time a deadline passes in the middle of it.
  const deadline = random.chance(0.5) && world.deadlines().find((moment) => moment < world.now + 32 * DAY);
  const now = deadline || world.now;
  await Promise.all([setClock(near, now), setClock(far, deadline ? now - 1 : now)]);

  const log = [];
  const soon = (send) => {
    const [wait, { url }] = [random.below(LONGEST_WAIT_MILLIS), random.pick(instances)];
    return pause(wait).then(() => send(url));
  };
  const attempt = async ({ name, me, args }, index) => {
    const data = { ...args, requestId: random.chance(0.4) ? `burst-${index}` : undefined };
    const send = (url) => run.clientOf(me).attempt(name, data, url);
    const answers = await Promise.all((data.requestId ? [send, send] : [send]).map(soon));
    log.push(`${me.uid} ${name} ${JSON.stringify(data)} -> ${answers.map((answer) => answer.reason ?? OK)}`);
    // No receipt is kept for a user whose purge is due.
    return { name, answers, remembered: !(me.purgeAt && me.purgeAt <= now) };
  };
  const [made, delivered, swept] = await Promise.all([
    Promise.all(calls.map(attempt)),
    Promise.all(run.lateWebhooks.slice(-2).map(({ webhook }) => soon((url) => sandbox.deliver(webhook, url)))),
    Promise.all(Object.keys(SWEEPS).map((sweep) => soon(() => cron(sandbox, sweep, near.url)))),
  ]);
  await setClock(near, now + 2 * MINUTE);
  const { failing } = await near.sweep();
  const after = await dump(sandbox);
  try {
    made.forEach(judge);
    assert.ok(
      [...delivered, ...swept.map(({ status }) => status)].every((status) => status === 200),
      'a route failed',
    );
    assert.equal(failing, 0, 'jobs that keep failing');
    checkInvariants(byCollection(after), now, true);
    checkClaims(byCollection(after));
  } catch (error) {
    error.message += `\nIn this burst${deadline ? `, across ${new Date(now).toISOString()}` : ''}:\n  ${log.join('\n  ')}\nAfter:`;
    throw error;
  }
  for (const { answers } of made) answers.forEach(() => run.coverage.countEvent('concurrent call'));
  await restore(sandbox, before, after);
}

function judge({ name, answers, remembered }) {
  for (const { status, error } of answers) assert.ok(status < 500, `${name} failed: ${error?.message}`);
  const [first, twin] = answers;
  if (remembered && first.status === 200 && twin?.status === 200) {
    // A sync is run afresh once its segment has ended, and then shows nobody.
    const ended = name === 'sync-session' && answers.find(({ result }) => !result.session.active);
    if (ended) assert.deepEqual(ended.result.riders, [], 'an ended segment shows riders');
    else assert.deepEqual(first.result, twin.result, `one requestId gave ${name} two results`);
  }
}
