import assert from 'node:assert/strict';
import { test } from 'node:test';
import { TokenVerifier } from 'livekit-server-sdk';
import {
  assertFields,
  hostedRide,
  refuses,
  refusesField,
  setStatus,
  several,
  startArguments,
  stop,
  sync,
} from '../../support/calls.js';
import { DAY, HOUR, useSandbox } from '../../support/sandbox.js';

const sandbox = await useSandbox();
const position = { lat: 12.5, lng: 77.25 };

/** A free rider who is on the map and the intercom, and the ride's owner navigating beside them. */
async function riding() {
  const rider = await sandbox.free({ name: 'Meera' });
  const { owner, rideId } = await hostedRide(sandbox, [rider]);
  const [{ session }, watching] = [await rider.start(rideId), await owner.start(rideId)];
  await sync(rider, session, { position });
  const pass = await rider.call('join-intercom', { sessionId: session.id });
  const seen = async () => (await sync(owner, watching.session)).riders;
  const removals = async () =>
    (await sandbox.control('calls')).intercomRemovals.filter(({ room }) => room === pass.room);
  return { rider, owner, rideId, session, pass, seen, removals };
}

test("the intercom token is a short-lived LiveKit pass to this ride's room alone", async () => {
  const { rider, owner, pass } = await riding();
  const { LIVEKIT_URL, LIVEKIT_API_KEY, LIVEKIT_API_SECRET } = await sandbox.control('settings');
  const { sub, video, exp } = await new TokenVerifier(LIVEKIT_API_KEY, LIVEKIT_API_SECRET).verify(pass.token);
  assert.deepEqual([pass.url, sub], [LIVEKIT_URL, rider.uid]);
  assertFields(video, {
    room: pass.room,
    roomJoin: true,
    canPublish: true,
    canSubscribe: true,
    roomAdmin: undefined,
    roomCreate: undefined,
  });
  assert.ok(exp - Date.now() / 1000 <= 600);
  await assert.rejects(new TokenVerifier(LIVEKIT_API_KEY, 'x'.repeat(40)).verify(pass.token));
  assert.equal((await owner.call('join-intercom', { sessionId: (await owner.account()).session.id })).room, pass.room);
  assert.notEqual((await riding()).pass.room, pass.room);
});

const ENDINGS = [
  ['Stop', 'stopped', ({ rider, session }) => stop(rider, session)],
  ['a Start on another device', 'replaced', ({ rider, rideId }) => rider.start(rideId, { deviceId: 'tablet' })],
  [
    'a Start on another ride',
    'replaced',
    async ({ rider }) => rider.start((await hostedRide(sandbox, [rider])).rideId),
  ],
  [
    'a revoked permission',
    'permission_revoked',
    ({ rider, session }) => sync(rider, session, { preciseLocation: false, position }),
  ],
  ['the end of the ride', 'ride_ended', () => sandbox.advance(DAY)],
  ['a ban', 'banned', ({ rider }) => setStatus(rider, 'banned'), (rider) => setStatus(rider, 'active')],
  [
    'a deletion request',
    'account_deleted',
    ({ rider }) => rider.call('request-account-deletion'),
    (rider) => rider.call('cancel-account-deletion'),
  ],
];

for (const [cause, endReason, end, comeBack] of ENDINGS) {
  test(`${cause} ends the segment and takes the rider off the map and the intercom`, async () => {
    const scene = await riding();
    const { rider, session, pass, seen, removals } = scene;
    assert.deepEqual([(await seen()).length, await removals()], [1, []]);
    await end(scene);
    assert.deepEqual(await seen(), []);
    await sandbox.sweep();
    assert.deepEqual(await removals(), [{ room: pass.room, identity: rider.uid }]);

    await comeBack?.(rider);
    const synced = await sync(rider, session, { position, preciseLocation: true });
    assertFields(synced.session, { id: session.id, active: false, endReason });
    assert.deepEqual([synced.riders, await seen()], [[], []]);
    assert.equal((await stop(rider, session)).session.endReason, endReason);
    await refuses(rider, 'join-intercom', { sessionId: session.id }, 'SESSION_ENDED');
  });
}

for (const [title, rejoins] of [
  ['follows when LiveKit is back', false],
  ['spares a rider who has since joined again', true],
]) {
  test(`a removal held up by an outage ${title}`, async () => {
    const { rider, rideId, session, removals } = await riding();
    await sandbox.control('outage', { service: 'livekit', down: true });
    assert.equal((await stop(rider, session)).session.active, false);
    await sandbox.control('outage', { service: 'livekit', down: false });
    assert.deepEqual(await removals(), []);
    if (rejoins) await rider.call('join-intercom', { sessionId: (await rider.start(rideId)).session.id });
    await sandbox.advance(5 * 60);
    await sandbox.sweep();
    assert.equal((await removals()).length, rejoins ? 0 : 1);
    // Once more, when no token that the rider could have come back with is left.
    await sandbox.advance(HOUR);
    await sandbox.sweep();
    assert.equal((await removals()).length, rejoins ? 0 : 2);
  });
}

test('the old device cannot end the session that replaced it', async () => {
  const { rider, rideId, session: old } = await riding();
  const { session } = await rider.start(rideId, { deviceId: 'tablet' });
  await stop(rider, old);
  await sync(rider, old, { preciseLocation: false });
  assertFields((await rider.account()).session, { id: session.id, deviceId: 'tablet', active: true });
});

test('a refused Start leaves the running session alone', async () => {
  const { rider, rideId, session } = await riding();
  await refuses(rider, 'start-ride', startArguments(rideId, { preciseLocation: false }), 'PRECISE_LOCATION_REQUIRED');
  assert.deepEqual((await rider.account()).session, session);
});

test("another rider's session does not exist", async () => {
  const { rider, owner, session } = await riding();
  for (const name of ['sync-session', 'stop-ride', 'join-intercom'])
    await refuses(owner, name, { sessionId: session.id }, 'NOT_FOUND');
  assert.equal((await sync(rider, session)).session.active, true);
});

test('a rider is shown at their last accepted position', async () => {
  const { rider, session, seen } = await riding();
  await sandbox.advance(10);
  const at = await sandbox.now();
  await sync(rider, session, { position: { lat: 0, lng: -0.5 } });
  await sandbox.advance(10);
  await refusesField(rider, 'sync-session', { sessionId: session.id, position: { lat: 91, lng: 0 } }, 'position.lat');
  await sync(rider, session);
  const [shown] = await seen();
  assert.deepEqual({ ...shown, at: Date.parse(shown.at) }, { uid: rider.uid, name: 'Meera', lat: 0, lng: -0.5, at });
});

test('in a ride of 30, each rider who shares sees exactly the others who share', async () => {
  const { rideId } = await hostedRide(sandbox);
  const crowd = await several(30, async (lat) => {
    const [rider, shareLocation] = [await sandbox.free(), lat % 7 !== 0];
    await rider.call('update-profile', { shareLocation });
    const { session } = await rider.rsvpAndStart(rideId);
    await sync(rider, session, { position: { lat, lng: 77 } });
    return { rider, session, lat, shareLocation };
  });
  for (const { rider, session, shareLocation } of crowd) {
    const visible = crowd.filter((other) => shareLocation && other.shareLocation && other.rider !== rider);
    const { riders } = await sync(rider, session);
    assert.deepEqual(
      riders.map(({ uid, lat }) => [uid, lat]).sort(),
      visible.map((other) => [other.rider.uid, other.lat]).sort(),
    );
  }
});
