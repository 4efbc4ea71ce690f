// Shows that the baseline does the same work: from the same data, the same calls leave the same answers and documents.
import assert from 'node:assert/strict';
import { DAY } from '../../../tests/js/support/sandbox.js';
import { CALLS } from '../club.js';
import { resetTo } from '../../../tests/js/support/emulator.js';
import { withRig } from '../servers.js';

/** @import { Rider, Sandbox } from '../../../tests/js/support/sandbox.js' */
/** @import { Server } from '../servers.js' */
/** @typedef {[Rider, string, object?]} Step */

const TIME = /\d{4}-\d\d-\d\dT[\d:.]+Z/g;
const SESSION_SUFFIX = /(?<=["_][g-z])[0-9a-f]{32}(?=")/g;
const COARSE_MILLIS = 600_000;

/** @type {(sandbox: Sandbox) => Promise<Step[]>} */
async function prepareSteps(sandbox) {
  const host = await sandbox.subscriber();
  const [free, hidden] = [await sandbox.free({ googleId: 'google-1' }), await sandbox.free()];
  const [onLastSlot, exhausted] = [await sandbox.spendSlots(await sandbox.free(), 3), await sandbox.exhausted()];
  const [stranger, late] = [await sandbox.signIn(), await sandbox.free()];
  await hidden.call('update-profile', { shareLocation: false });
  const rideId = (await host.createRide({ maxRiders: 4 })).id;
  const distantId = (await host.createRide({ startsIn: DAY })).id;
  const start = CALLS['start-ride'](rideId);
  return [
    [stranger, 'get-account'],
    [free, 'start-ride', start],
    [free, 'rsvp', { rideId: 'missing', status: 'yes' }],
    [free, 'rsvp', { rideId, status: 'perhaps' }],
    [free, 'rsvp', { rideId, status: 'maybe' }],
    [free, 'start-ride', start],
    [free, 'rsvp', { rideId, status: 'no' }],
    [host, 'rsvp', { rideId, status: 'no' }],
    [host, 'start-ride', { ...start, rideId: distantId }],
    [host, 'start-ride', { ...start, preciseLocation: false }],
    ...[free, hidden, onLastSlot, exhausted, host].flatMap(
      (rider) =>
        /** @type {Step[]} */ ([
          [rider, 'get-account'],
          [rider, 'rsvp', CALLS.rsvp(rideId)],
          [rider, 'start-ride', start],
          [rider, 'get-account'],
        ]),
    ),
    [late, 'rsvp', CALLS.rsvp(rideId)],
    [free, 'rsvp', { rideId, status: 'maybe' }],
    [free, 'start-ride', { ...start, deviceId: 'tablet' }],
  ];
}

/** @type {(value: unknown) => string} */
const canonical = (value) =>
  JSON.stringify(value, (_key, inner) =>
    inner?.constructor === Object
      ? Object.fromEntries(
          Object.keys(inner)
            .sort()
            .map((key) => [key, inner[key]]),
        )
      : inner,
  );

/**
 * What the steps answered and left stored, with random ids numbered and the times of the run made coarse.
 * @type {(sandbox: Sandbox, server: Server, steps: Step[], blur: (time: string) => string) => Promise<object[]>}
 */
async function outcome(sandbox, server, steps, blur) {
  const answers = [];
  for (const [rider, name, data] of steps) {
    const { status, result, error } = await server.attempt(rider, name, data);
    answers.push({ name, status, result, refusal: error?.details });
  }
  const documents = (await sandbox.documents()).map(({ path, fields }) => ({
    path: path.replace(/(?<=\/audit\/).*/, '').replace(fields.task?.mapValue.fields.uid ? /(?<=jobs\/).*/ : /$/, ''),
    fields: { ...fields, changesFullAt: undefined, assetCalls: undefined, queuedBy: undefined },
  }));
  const text = JSON.stringify([answers, documents]);
  const suffixes = [...new Set(text.match(SESSION_SUFFIX))];
  const steady = JSON.parse(text.replace(SESSION_SUFFIX, (id) => `${suffixes.indexOf(id)}`).replace(TIME, blur));
  return [
    ...steady[0],
    ...steady[1]
      .map(canonical)
      .sort()
      .map((/** @type {string} */ each) => JSON.parse(each)),
  ];
}

export function parity() {
  return withRig(async ({ sandbox, start }) => {
    const steps = await prepareSteps(sandbox);
    const snapshot = await sandbox.documents();
    const [began, seeded] = [Date.now(), new Set(JSON.stringify(snapshot).match(TIME)?.map(Date.parse))];
    const blur = (/** @type {string} */ text) => {
      const time = Date.parse(text);
      return seeded.has(time) ? `at ${time}` : `about ${Math.round((time - began) / COARSE_MILLIS)}`;
    };
    const rust = await outcome(sandbox, await start('rust'), steps, blur);
    await resetTo(sandbox, snapshot);
    const node = await outcome(sandbox, await start('node'), steps, blur);
    rust.forEach((expected, index) => assert.deepEqual(node[index], expected));
    assert.equal(node.length, rust.length);
    return [
      '## The same work',
      `Rust and Node gave the same answers to ${steps.length} calls and left the same ${rust.length - steps.length} ` +
        "documents, apart from random ids, the time of each call, the wording of refusals, and Rust's count of each " +
        "user's changes and note of which request queued a job." +
        ' Both get unsigned ' +
        'tokens and make no call for them. Rust checks their claims, and Node only decodes them. Rows marked RS256 ' +
        'set Rust with signed tokens against that same Node.',
    ];
  });
}
