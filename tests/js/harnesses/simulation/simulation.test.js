import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Coverage } from './coverage.js';
import { sweepAll } from './events.js';
import { DAY } from './model/terms.js';
import { simulate } from './run.js';
import { SCENARIOS } from './scenarios.js';
import { sendStoreEvent } from './stores.js';

const SEEDS = [1, 2, 3];
const STEPS = 1400;
const CLUB = { name: 'Hill club', type: 'public', baseLocation: { name: 'Pune', lat: 18.52, lng: 73.86 } };
const coverage = new Coverage();

for (const seed of SEEDS) {
  test(`random riders get the answers that the model predicts, with seed ${seed}`, () =>
    simulate(seed, STEPS, coverage));
}

test('the model follows requests that come to nothing, and a group that outlives its owner’s ban', () =>
  play(async (run) => {
    const [owner, heir] = run.riders;
    const settings = { requireApproval: true };
    await run.call('create-group', owner, { ...CLUB, settings });
    const groupId = run.world.liveGroups[0].id;
    for (const name of ['join-group', 'cancel-join-request', 'join-group']) await run.call(name, heir, { groupId });
    await run.call('decide-join-request', owner, { groupId, uid: heir.uid, approve: true });
    await run.call('send-buddy-request', heir, { uid: owner.uid });
    await run.call('decline-buddy-request', owner, { uid: heir.uid });
    await SCENARIOS.saveClub[1](run);
  }, coverage));

test('those runs make every function succeed at least once', () => {
  assert.deepEqual(coverage.neverAllowed, []);
});

/** Plays `script` straight after the set-up, for sequences that the seeds above may miss. */
async function play(script, counted = new Coverage()) {
  let played = false;
  await simulate(6, 35, counted, { beforeStep: (run) => script(run).then(() => (played = true)) });
  assert.ok(played);
}

test('the model follows changes of plan, and routine checks that find lost refunds', () =>
  play(async (run) => {
    const payers = run.riders.slice(0, 6);
    for (const event of ['upgrade', 'defer', 'renew', 'pause', 'renew']) {
      await sendStoreEvent(run, payers[0], { store: 'google', event }, 'delivered');
      await run.call('inspect-account', run.operator, { uid: payers[0].uid });
    }
    for (const user of payers) {
      await sendStoreEvent(run, user, { store: user.person.store, event: 'renew', days: 365 }, 'delivered');
      if (user !== payers[0]) await sendStoreEvent(run, user, { store: user.person.store, event: 'refund' }, 'dropped');
    }
    const bought = run.world.now;
    for (const day of [19, 22, 25, 27, 29]) {
      await run.moveClockTo(bought + day * DAY);
      await sweepAll(run);
      for (const user of payers) await run.call('get-account', user, {});
    }
    assert.deepEqual(
      payers.filter((user) => user.subscribed).map(({ uid }) => uid),
      [payers[0].uid],
    );
  }));

test('a purchase presented by an account past its grace is refreshed for its holder', () =>
  play(async (run) => {
    const [holder, leaver] = [run.riders[0], run.riders[6]];
    await sendStoreEvent(run, holder, { store: 'google', event: 'renew', days: 365 }, 'delivered');
    await run.call('request-account-deletion', leaver, {});
    await run.moveClockTo(run.world.now + 7 * DAY);
    await sendStoreEvent(run, holder, { store: 'google', event: 'cancel' }, 'dropped');
    await run.call('register-purchase', leaver, { store: 'google', token: holder.purchases[0].token });
    await run.call('get-account', holder, {});
    assert.equal(holder.terms[0].autoRenew, false);
  }));

test('the model follows a ride that overruns, and a frozen group that is offered in its last week', () =>
  play(async (run) => {
    const [owner, heir] = run.riders;
    const playScenario = (name) => SCENARIOS[name][1](run);
    await playScenario('overrun');
    await sendStoreEvent(run, heir, { store: heir.person.store, event: 'renew', days: 365 }, 'delivered');
    await run.call('create-group', owner, CLUB);
    await run.call('join-group', heir, { inviteCode: run.world.liveGroups[0].inviteCodes[0] });
    await sendStoreEvent(run, owner, { store: owner.person.store, event: 'expire' }, 'delivered');
    await run.moveClockTo(owner.lapse.freezeAt);
    await playScenario('offerLate');
    const [offer] = run.world.openOffers;
    assert.equal(offer.expiresAt, owner.lapse.deleteAt);
    await run.moveClockTo(offer.expiresAt);
    await run.call('accept-transfer', heir, { offerId: offer.id });
  }));

test('a seed replays the same steps', async () => {
  const [first, second] = [new Coverage(), new Coverage()];
  await Promise.all([simulate(4, 300, first), simulate(4, 300, second)]);
  assert.equal(first.toString(), second.toString());
});

test('bursts of concurrent callers keep the invariants', async () => {
  const concurrent = new Coverage();
  await simulate(5, 500, concurrent, { callers: 12 });
  assert.match(concurrent.toString(), /concurrent call/);
});
