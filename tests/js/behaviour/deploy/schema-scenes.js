// For each function, a caller and arguments with which it succeeds, so that generated requests can get past the
// look-ups. No two functions share riders, since one may delete what another needs.
import { PLACE } from '../../support/sandbox.js';

const FAVORITE = { ...PLACE, placeId: 'a-place' };

/** Each takes a subscriber, `me`, and gives the arguments. `other()` is a second subscriber. */
function scenes(me, other) {
  const ride = async (owner = me) => ({ rideId: (await owner.createRide()).id });
  const group = async (owner = me, fields) => ({ groupId: (await owner.createGroup(fields)).id });
  const guarded = { settings: { requireApproval: true } };
  const after = async (rider, name, data) => {
    await rider.call(name, data);
    return data;
  };
  const withGuest = async () =>
    after(await other(), 'rsvp', { ...(await ride()), status: 'yes' }).then(({ rideId }) => ({ rideId }));
  const withJoiner = async (fields) => after(await other(), 'join-group', await group(me, fields));
  const joined = async (fields) => after(me, 'join-group', await group(await other(), fields));
  const them = async () => ({ uid: (await other()).uid });
  const offer = async (from, to) => {
    const asset = await after(to, 'join-group', await group(from));
    await from.call('set-group-admin', { ...asset, uid: to.uid, admin: true });
    return { ...asset, toUid: to.uid };
  };
  const offered = async (from, to) => ({
    offerId: (await from.call('offer-transfer', await offer(from, to))).offer.id,
  });
  const received = async () => offered(await other(), me);
  const session = async () => {
    const { rideId } = await withGuest();
    const { session } = await (await other()).start(rideId);
    await (await other()).call('sync-session', { sessionId: session.id, position: { lat: 13, lng: 77 } });
    return { sessionId: (await me.start(rideId)).session.id };
  };
  const asked = async () => after(await other(), 'send-buddy-request', { uid: me.uid }).then(them);
  const buddy = async () => after(me, 'accept-buddy-request', await asked());
  const favorite = () => me.call('add-favorite', { place: FAVORITE });
  const waiting = async () => {
    const rideId = (await me.createRide(guarded)).id;
    await (await other()).rsvp(rideId);
    return { rideId };
  };
  const guest = async () => ({ ...(await withGuest()), ...(await them()) });
  const barred = async () => after(me, 'remove-participant', await guest());
  const blocked = async () => after(me, 'block-user', await them());
  const complaint = async () => ({ ...(await ride(await other())), reason: 'spam' });
  const reported = async () => after(me, 'report', await complaint());
  /** For a list, which takes nothing but should have something to show. */
  const showing = (prepare) => () => prepare().then(() => ({}));

  return {
    'accept-buddy-request': asked,
    'accept-transfer': received,
    'add-favorite': () => ({ place: FAVORITE }),
    'block-user': them,
    'cancel-account-deletion': showing(() => me.call('request-account-deletion')),
    'cancel-buddy-request': async () => after(me, 'send-buddy-request', await them()),
    'cancel-join-request': () => joined(guarded),
    'cancel-transfer': async () => offered(me, await other()),
    'complete-onboarding': () => ({ name: 'Asha' }),
    'create-group': () => ({ name: 'Riders', type: 'private', baseLocation: PLACE }),
    'create-ride': async () => me.rideDraft(await group()),
    'decide-join-request': async () => ({ ...(await withJoiner(guarded)), ...(await them()), approve: true }),
    'decide-rsvp': async () => ({ ...(await waiting()), ...(await them()), approve: true }),
    'decline-buddy-request': asked,
    'decline-transfer': received,
    'delete-group': withJoiner,
    'delete-ride': withGuest,
    'detach-ride': async () => ({ rideId: (await me.createRide(await group())).id }),
    'discover-groups': showing(group),
    'export-account': showing(buddy),
    'get-group': group,
    'get-people': async () => ({ uids: [(await other()).uid] }),
    'get-permissions': ride,
    'get-ride': ride,
    'inspect-account': async () => {
      await Promise.all([ride(await other()), group(await other())]);
      return { ...(await them()), refresh: true };
    },
    'join-group': async () => group(await other()),
    'join-intercom': session,
    'leave-group': joined,
    'list-audit-events': them,
    'list-barred': () => barred().then(({ rideId }) => ({ rideId })),
    'list-blocked-users': showing(blocked),
    'list-buddies': showing(buddy),
    'list-buddy-requests': showing(asked),
    'list-favorites': showing(favorite),
    'list-groups': showing(group),
    'list-join-requests': () => withJoiner(guarded),
    'list-members': withJoiner,
    'list-notifications': showing(received),
    'list-participants': withGuest,
    'list-reports': showing(reported),
    'list-rides': () => ride().then(() => ({ when: 'upcoming' })),
    'list-rsvp-requests': waiting,
    'list-transfers': showing(received),
    'mark-notifications-read': () => asked().then(async () => ({ ids: [(await me.notices())[0].id] })),
    'offer-transfer': async () => offer(me, await other()),
    readmit: barred,
    'reassign-group': async () => {
      const asset = await joined();
      await me.call('set-account-status', { ...(await them()), status: 'banned' });
      return { ...asset, toUid: me.uid };
    },
    'regenerate-invite-code': () => group(me, { type: 'private' }),
    'register-device': () => ({ token: 'a-device' }),
    'register-purchase': async () => ({ store: 'google', token: (await me.subscription('inspect')).token }),
    'remove-buddy': buddy,
    'remove-favorite': () => favorite().then(() => ({ placeId: FAVORITE.placeId })),
    'remove-member': async () => ({ ...(await withJoiner()), ...(await them()) }),
    'remove-participant': guest,
    report: complaint,
    'resolve-report': async () => {
      const { rideId } = await reported();
      return { reportId: (await me.list('list-reports')).find((report) => JSON.stringify(report).includes(rideId)).id };
    },
    rsvp: async () => ({ ...(await ride(await other())), status: 'yes' }),
    'search-users': () => ({ query: 'Test' }),
    'send-buddy-request': them,
    'set-account-status': async () => ({ ...(await them()), status: 'banned' }),
    'set-group-admin': async () => ({ ...(await withJoiner()), ...(await them()), admin: true }),
    'set-ride-admin': async () => ({ ...(await withGuest()), ...(await them()), admin: true }),
    'start-ride': async () => ({ ...(await ride()), deviceId: 'phone', preciseLocation: true }),
    'stop-ride': session,
    'sync-session': session,
    'take-down': async () => ({ ...(await ride(await other())), down: true }),
    'unblock-user': blocked,
    'unregister-device': () => after(me, 'register-device', { token: 'another-device' }),
    'update-group': async () => ({ ...(await group()), name: 'Renamed' }),
    'update-profile': () => ({ name: 'Asha' }),
    'update-ride': async () => ({ ...(await withGuest()), title: 'Renamed', stops: [PLACE] }),
  };
}

export async function prepareScene(sandbox, name) {
  const me = await sandbox.subscriber({ claims: { operator: true } });
  let second;
  const other = () => (second ??= sandbox.subscriber());
  return { token: me.idToken, data: (await scenes(me, other)[name]?.()) ?? {} };
}
