// The ways to see. Each is [name, whether it is due, whether it shows anything].
import assert from 'node:assert/strict';
import { EventEmitter, once } from 'node:events';
import { collection, getDocsFromServer, onSnapshot } from 'firebase/firestore';
import { MINUTE, PLACE } from '../../support/sandbox.js';
import { isAllowed } from './clients.js';
import { RIDES } from './losses.js';

const [EARLIER, LATER] = [12.345678, 12.346789].map((lat) => ({ lat, lng: 77 }));
const NEAR = { lat: PLACE.lat, lng: PLACE.lng };
const REFUSALS = ['NOT_FOUND', 'NOT_MEMBER', 'BANNED', 'PENDING_DELETION', 'SESSION_ENDED', 'OUTSIDE_START_WINDOW'];
// The embedded emulator runs the rules only when a listener opens. Google's runs them again, as Firestore does.
const RECHECKS_LISTENERS = Boolean(process.env.FIRESTORE_EMULATOR_HOST);
const holds = (value, text) =>
  text instanceof RegExp ? text.test(JSON.stringify(value)) : JSON.stringify(value).includes(text);
const newTitle = (ride) => `Renamed ${ride}`;
const positions = (setting, { rider, rides }) =>
  collection(setting.clientOf(rider), `rides/${rides.started}/positions`);

/** Opens all that the rider could hope to keep open: a listener, the intercom and a receipt. */
export async function tuneIn(setting, stage) {
  const { sandbox, heir, heirSessionId, rider, sessionId } = stage;
  await heir.call('sync-session', { sessionId: heirSessionId, position: EARLIER });
  assert.ok(holds(await rider.call('sync-session', { sessionId, requestId: 'sync' }), EARLIER.lat));
  const { room } = await rider.call('join-intercom', { sessionId });
  await sandbox.control('intercom', { room, identity: rider.uid, connected: true });
  return { room, ...(RECHECKS_LISTENERS && (await listen(setting, stage))) };
}

/** Once the listener is open, gives `heard`: whether it goes on to get the later position, or is cut off. */
async function listen(setting, stage) {
  const events = new EventEmitter();
  const hear = ({ docs }) => events.emit(docs.some((board) => holds(board.data(), LATER.lat)) ? 'moved' : 'opened');
  const close = onSnapshot(positions(setting, stage), hear, (error) => events.emit('error', error));
  const heard = isAllowed(once(events, 'moved')).finally(close);
  await isAllowed(once(events, 'opened'));
  return { heard };
}

/** Gives the rider something new to learn: a position, and a title for each ride that can still be changed. */
export async function makeNews({ sandbox, heir, heirSessionId, rides, owners }, { over, ridesDown }) {
  await sandbox.advance(MINUTE);
  await heir.call('sync-session', { sessionId: heirSessionId, position: LATER });
  for (const ride of RIDES.filter((ride) => !ridesDown && !(over && ride === 'started'))) {
    await owners[ride].call('update-ride', { rideId: rides[ride], title: newTitle(ride) });
  }
  await sandbox.sweep();
}

export function sights(setting, stage, { room }, due) {
  const { sandbox, owner, heir, rider, groupId, inviteCode, rides, sessionId } = stage;
  const shows = (name, data, text) => async () => {
    const { result, reason } = await rider.attempt(name, data);
    assert.ok(result || REFUSALS.includes(reason), `${name}: ${reason}`);
    return Boolean(result) && holds(result, text);
  };
  const reads = (path) => () => setting.mayGet(rider, path);
  let exported;
  const exports = (text) => async () => holds((exported ??= await rider.list('export-account')), text);
  const start = { rideId: rides.started, deviceId: 'phone', preciseLocation: true };
  const seesAfterStart = (data) => async () => {
    const { result } = await rider.attempt('start-ride', data);
    return Boolean(result) && shows('sync-session', { sessionId: result.session.id }, LATER.lat)();
  };
  const ofRide = (ride) => {
    const [rideId, { sees, acts, told, hears, over }, news] = [rides[ride], due[ride], newTitle(ride)];
    return [
      ['get-ride', sees, shows('get-ride', { rideId }, rideId)],
      ['get-permissions', acts, shows('get-permissions', { rideId }, '"allowed":true')],
      ['list-participants', sees, shows('list-participants', { rideId }, heir.uid)],
      ['list-rides', sees, shows('list-rides', {}, rideId)],
      ['list-rides by time', sees, shows('list-rides', { when: over ? 'past' : 'upcoming' }, rideId)],
      ['rules: read', sees, reads(`rides/${rideId}`)],
      ['news in inbox', hears, shows('list-notifications', {}, news)],
      ['news by push', hears, async () => holds(await sandbox.control('pushes', { token: rider.uid }), news)],
      ['news in export', told, exports(news)],
    ].map(([name, ...rest]) => [`${ride} ride, ${name}`, ...rest]);
  };
  const isConnected = async () => (await sandbox.control('intercom', { room, identity: rider.uid })).connected;
  return [
    // First, so that whatever a replay revived would show in all the others.
    ['positions, replayed start-ride', due.riding, seesAfterStart({ ...start, requestId: 'start' })],
    ['positions, replayed sync-session', due.riding, shows('sync-session', { sessionId, requestId: 'sync' }, heir.uid)],
    ['positions, sync-session', due.riding, shows('sync-session', { sessionId }, LATER.lat)],
    ['positions, rules: read', due.riding, () => isAllowed(getDocsFromServer(positions(setting, stage)))],
    // The seconds of a time, as in 09:00:12.345Z, are no latitude.
    ['positions, export', false, exports(/(?<!T\d\d:\d\d:)12\.34/)],
    ['intercom, join-intercom', due.riding, shows('join-intercom', { sessionId }, room)],
    ['intercom, joined before', due.riding, isConnected],
    ...RIDES.flatMap(ofRide),
    ['group, get-group', due.group, shows('get-group', { groupId }, groupId)],
    ['group, get-group by code', due.group, shows('get-group', { groupId, inviteCode }, groupId)],
    ['group, get-group by code alone', due.group, shows('get-group', { inviteCode }, groupId)],
    ['group, discover-groups', due.group, shows('discover-groups', { near: NEAR, pageSize: 200 }, groupId)],
    ['group, rules: read', due.group, reads(`groups/${groupId}`)],
    ['group, list-groups', due.member, shows('list-groups', {}, groupId)],
    ['group, list-members', due.member, shows('list-members', { groupId }, heir.uid)],
    ['group, list-rides', due.member, shows('list-rides', { groupId }, 'items')],
    ['people, search-users: the owner', due.findsOwner, shows('search-users', { query: 'test' }, owner.uid)],
    ['people, get-people: the owner', due.findsOwner, shows('get-people', { uids: [owner.uid] }, owner.uid)],
    // Last, since it begins a new segment.
    ['positions, after a new start-ride', due.started.hears, seesAfterStart(start)],
  ];
}
