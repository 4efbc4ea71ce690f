// The search for leaks finds what is planted for it, and finds nothing in the stalkers' plots.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { rewrite } from '../../support/database.js';
import { startSandbox } from '../../support/sandbox.js';
import { Coverage } from './coverage.js';
import { listen } from './leaks/firestore.js';
import { PLOTS } from './leaks/stalkers.js';
import { HOUR } from './model/terms.js';
import { found, host } from './scenarios.js';
import { play } from './script.js';

const base64 = (text) => Buffer.from(text).toString('base64url');

/** She has a private group and a ride in it, and is on the road. He is blocked, and has a ride of his own. */
async function arrange(run) {
  const [her, him] = run.riders;
  const group = await found(run, her, { type: 'private' });
  const ride = await host(run, her, HOUR, group.id);
  const position = run.world.marks.point({ lat: 13, lng: 77 });
  await run.call('start-ride', her, { rideId: ride.id, deviceId: 'phone', preciseLocation: true });
  await run.call('sync-session', her, { sessionId: her.session.id, position });
  await run.call('block-user', her, { uid: him.uid });
  return { her, him, group, ride, position, hisRide: await host(run, him, HOUR) };
}

/** Plays `script` on a sandbox whose answers and pushes gain a made-up field, once `plant` has given it a value. */
function playPlanted(script) {
  let madeUp;
  async function start(options) {
    const sandbox = await startSandbox(options);
    const [signIn, control] = [sandbox.signIn.bind(sandbox), sandbox.control.bind(sandbox)];
    sandbox.signIn = async (...who) => {
      const rider = await signIn(...who);
      const attempt = rider.attempt.bind(rider);
      return Object.assign(rider, { attempt: async (...call) => ({ ...(await attempt(...call)), madeUp }) });
    };
    sandbox.control = async (name, body) => {
      const answer = await control(name, body);
      return name === 'pushes' ? { items: answer.items.map((push) => ({ ...push, madeUp })) } : answer;
    };
    return sandbox;
  }
  return play(async (run) => script(run, await arrange(run), (value) => (madeUp = value)), new Coverage(), { start });
}

test('each kind of secret is found in a made-up field, of a result or a refusal', () =>
  playPlanted(async (run, { her, him, group, ride, position }, plant) => {
    for (const [value, secret] of [
      [her.name.toLowerCase(), 'the name of r0-1'],
      [`See ${ride.title}!`, 'the words of ride'],
      [ride.origin.lng, 'the words of ride'],
      [ride.destination.placeId, 'the words of ride'],
      [{ deep: [ride.id] }, 'the id of ride'],
      [`~${base64(`{"after":"${group.id}"}`)}`, 'the id of group'],
      [group.inviteCodes[0], 'the code of group'],
      [position.lat, 'the position of segment'],
      [run.world.marks.text('Refused'), 'a value that was never stored'],
    ]) {
      plant(value);
      for (const name of ['get-account', 'export-account', 'list-reports']) {
        await assert.rejects(run.call(name, him, {}), new RegExp(`Leak: ${name} gave r1-1 ${secret}`));
      }
    }
    plant(ride.title);
    await run.call('get-account', her, {});
    plant(undefined);
  }));

test('a secret is found in a push', () =>
  assert.rejects(
    playPlanted(async (run, { him, ride }, plant) => {
      plant(ride.title);
      await run.call('send-buddy-request', run.riders[2], { uid: him.uid });
    }),
    /Leak: the push buddy_requested gave r1-1 the words of ride/,
  ));

test("a blocker's UID is found in an answer about a ride that she is on", () =>
  assert.rejects(
    playPlanted(async (run, { her, him }, plant) => {
      const ride = await host(run, run.riders[2], HOUR);
      await run.call('rsvp', her, { rideId: ride.id, status: 'yes' });
      plant([her.uid]);
      await run.call('get-ride', him, { rideId: ride.id });
    }),
    /Leak: get-ride told r1-1 that r0-1 is on a ride/,
  ));

test('a secret is found in what the rules let a rider read', () =>
  assert.rejects(
    playPlanted(async (run, { him, ride, hisRide }) => {
      await rewrite(run.sandbox, (database) => (database[`rides/${hisRide.id}`].madeUp = ride.title));
      await listen(run, him, hisRide);
    }),
    /Leak: a read of rides\/\w+ gave r1-1 the words of ride/,
  ));

for (const [name, plot] of Object.entries(PLOTS)) {
  test(`nothing leaks when ${name}`, () => play((run) => plot(run, ...run.riders)));
}
