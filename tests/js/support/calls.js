// Short forms of common calls, and checks of their answers.
import assert from 'node:assert/strict';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { after } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { request } from './sandbox.js';

export const UNKNOWN_ID = 'f'.repeat(32);
export const START = { deviceId: 'phone', preciseLocation: true };
export const JSON_TYPE = { 'content-type': 'application/json' };

const STATUSES = [
  [401, 'UNAUTHENTICATED', /^UNAUTHENTICATED$/],
  [400, 'INVALID_ARGUMENT', /^INVALID_ARGUMENT$/],
  [404, 'NOT_FOUND', /^NOT_FOUND$/],
  [503, 'UNAVAILABLE', /^TRY_AGAIN$/],
  [429, 'RESOURCE_EXHAUSTED', /_CAP$|^RIDE_FULL$|^RATE_LIMITED$/],
  [403, 'PERMISSION_DENIED', /^NOT?_|^(ONBOARDING|SUBSCRIPTION)_REQUIRED$|^(BANNED|PENDING_DELETION|PREMIUM_ONLY)$/],
  [400, 'FAILED_PRECONDITION', /./],
];

export async function scratchFolder() {
  const folder = await mkdtemp(path.join(tmpdir(), 'octane-'));
  after(() => rm(folder, { recursive: true, force: true }));
  return folder;
}

/** Checks the whole error of an answer from `attempt` or `post`. */
export function assertRefusal(answer, reason, { upsell = false, field, message = /\w/ } = {}) {
  const [http, status] = STATUSES.find(([, , reasons]) => reasons.test(reason));
  const { error } = answer;
  const detail = JSON.stringify(error ?? answer.result);
  const found = [answer.status, error?.status, error?.details.reason, error?.details.upsell];
  assert.deepEqual(found, [http, status, reason, upsell], `wanted ${reason} (upsell ${upsell}), got ${detail}`);
  assert.match(error.message, message);
  if (field instanceof RegExp) assert.match(error.details.field, field, detail);
  else if (field) assert.equal(error.details.field, field, detail);
}

/** Asserts a refusal, and that it wrote nothing. */
export async function refuses(rider, name, data, reason, expected) {
  const { writes } = await rider.sandbox.cost(async () => {
    assertRefusal(await rider.attempt(name, data), reason, expected);
  });
  assert.equal(writes, 0, `${name} was refused, yet wrote`);
}

export function refusesField(rider, name, data, field, message) {
  return refuses(rider, name, data, 'INVALID_ARGUMENT', { field, message });
}

/** A call with nothing filled in but the content type. */
export async function post(url, { token, headers, body = { data: {} }, method } = {}) {
  const authorization = token === undefined ? {} : { authorization: `Bearer ${token}` };
  const answer = await request(url, { method, body, headers: { ...JSON_TYPE, ...authorization, ...headers } });
  return { ...answer, ...answer.json };
}

/** Polls until `probe` gives something, and gives that. */
export async function eventually(probe, what, seconds = 60) {
  const deadline = Date.now() + seconds * 1000;
  while (Date.now() < deadline) {
    const found = await probe();
    if (found) return found;
    await pause(50);
  }
  assert.fail(`gave up waiting for ${what}`);
}

/** A new subscriber's ride, to which each of `riders` has said yes. */
export async function hostedRide(sandbox, riders = [], fields = {}) {
  const owner = await sandbox.subscriber();
  const ride = await owner.createRide(fields);
  for (const rider of riders) await rider.rsvp(ride.id);
  return { owner, ride, rideId: ride.id };
}

export function several(count, make) {
  return Promise.all(Array.from({ length: count }, (_, index) => make(index)));
}

export async function rideOf(rider, rideId) {
  return (await rider.call('get-ride', { rideId })).ride;
}

export async function participant(viewer, rideId, { uid }) {
  return (await viewer.list('list-participants', { rideId })).find((person) => person.uid === uid);
}

export async function offer(owner, rideId, recipient) {
  return (await owner.call('offer-transfer', { rideId, toUid: recipient.uid })).offer;
}

export async function handOver(owner, rideId, recipient) {
  return recipient.call('accept-transfer', { offerId: (await offer(owner, rideId, recipient)).id });
}

export function promote(owner, rideId, { uid }, admin = true) {
  return owner.call('set-ride-admin', { rideId, uid, admin });
}

export async function setStatus(rider, status) {
  await (await rider.sandbox.operator()).call('set-account-status', { uid: rider.uid, status });
}

export function startArguments(rideId, fields) {
  return { rideId, ...START, ...fields };
}

export function sync(rider, session, fields) {
  return rider.call('sync-session', { sessionId: session.id, ...fields });
}

export function stop(rider, session) {
  return rider.call('stop-ride', { sessionId: session.id });
}

/** How many answers succeeded, and how many gave each reason. */
export function tally(answers) {
  const counts = {};
  for (const { reason = 'ok' } of answers) counts[reason] = (counts[reason] ?? 0) + 1;
  return counts;
}

/** Compares only the fields that `expected` has. */
export function assertFields(actual, expected) {
  assert.deepEqual(Object.fromEntries(Object.keys(expected).map((name) => [name, actual?.[name]])), expected);
}
