// What format 2's snapshot holds beyond story.js, among people of its own. format-2.test.js expects what this does.
import { appoint } from '../../support/billing.js';
import { DENIED } from '../../support/proxy.js';
import { DAY, MINUTE, startFunctions } from '../../support/sandbox.js';
import { cron, setClock, without } from '../../support/stage.js';
import { person } from './snapshot.js';

const FAR_AWAY = { name: 'Leh', lat: 34.16, lng: 77.58 };
const REVENUECAT = { store: 'revenuecat' };
const ABORTED = { code: 10, message: 'injected' };

let sandbox, operator, sara, tara, uma, vik, wen;
const ids = {};

const newGroup = async (owner, name, fields) =>
  (await owner.createGroup({ name, baseLocation: FAR_AWAY, ...fields })).id;
const newRide = async (owner, title, fields) => (await owner.createRide({ title, startsIn: 20 * DAY, ...fields })).id;
const newRider = (uid) => sandbox.free(person(uid));

/** What takes weeks and sweeps, and so must come before story.js. It leaves notices and audit events. */
export async function playEarlierMonths(proxiedSandbox) {
  sandbox = proxiedSandbox;
  await setClock(sandbox, Date.UTC(2025, 10, 1, 6));
  operator = await sandbox.operator();
  [sara, tara] = [await sandbox.subscriber(person('sara')), await sandbox.subscriber(person('tara'))];
  [uma, vik, wen] = [await newRider('uma'), await newRider('vik'), await newRider('wen')];
  await endOffersEveryWay();
  await lapseAndComeBack();
  await changeMinds();
}

/** What must be fresh when the snapshot is taken. Gives the ids that tests need. */
export async function playLastMinutes() {
  await setSafeguards();
  await holdEveryKindOfSubscription();
  await storePageKey();
  await leaveWish();
  await sandbox.proxy.leavingJobs(queueJobs);
  await putOffLookUps();
  return ids;
}

async function endOffersEveryWay() {
  const groupId = await newGroup(tara, 'Handed on');
  await appoint(tara, sara, { groupId });
  for (const [rider, answer] of [
    [sara, 'decline-transfer'],
    [tara, 'cancel-transfer'],
    [sara, 'accept-transfer'],
  ]) {
    const { offer } = await tara.call('offer-transfer', { groupId, toUid: sara.uid });
    await rider.call(answer, { offerId: offer.id });
  }
  ids.handedOn = groupId;
}

/** Wen's offer is made so late in the lapse that it must expire early. */
async function lapseAndComeBack() {
  await wen.subscription('purchase');
  const groupId = await newGroup(wen, 'Thawed');
  await appoint(wen, sara, { groupId });
  await appoint(sara, wen, { groupId: ids.handedOn });
  await wen.subscription('expire');
  await sandbox.advance(25 * DAY);
  await cron(sandbox, 'freeze-sweep');
  await wen.call('offer-transfer', { groupId, toUid: sara.uid });
  await wen.subscription('purchase');
  await sandbox.advance(8 * DAY);
  await cron(sandbox, 'expiry-sweep');
  await wen.call('delete-group', { groupId });
}

async function changeMinds() {
  await uma.call('request-account-deletion');
  await uma.call('cancel-account-deletion');
  await uma.call('send-buddy-request', { uid: wen.uid });
  await wen.call('decline-buddy-request', { uid: uma.uid });
  for (const status of ['banned', 'active']) await operator.call('set-account-status', { uid: vik.uid, status });
  for (const down of [true, false]) await operator.call('take-down', { groupId: ids.handedOn, down });
  await uma.call('report', { uid: vik.uid, reason: 'spam' });
  await operator.call('resolve-report', { reportId: (await operator.list('list-reports'))[0].id, note: 'Not spam' });
  await operator.call('inspect-account', { uid: uma.uid });
}

async function setSafeguards() {
  const settings = { membersCanCreateRides: true, adminsCanChangeName: false };
  const groupId = (ids.strictClub = await newGroup(sara, 'Strict club', { settings }));
  for (const rider of [tara, uma, vik, wen]) await rider.call('join-group', { groupId });

  ids.takenOut = await newRide(tara, 'Taken out', { groupId });
  await sara.call('detach-ride', { rideId: ids.takenOut });
  ids.takenDownRide = await newRide(tara, 'Taken down');
  ids.takenDownGroup = await newGroup(tara, 'Taken down');
  await operator.call('take-down', { rideId: ids.takenDownRide, down: true });
  await operator.call('take-down', { groupId: ids.takenDownGroup, down: true });

  const rideId = (ids.strictRide = await newRide(sara, 'Night ride', { groupId, startsIn: 60 * MINUTE }));
  for (const rider of [uma, vik, wen]) ids[`${rider.uid}Session`] = (await rider.rsvpAndStart(rideId)).session.id;
  await sara.call('remove-participant', { rideId, uid: vik.uid });
  await sara.call('remove-member', { groupId, uid: vik.uid, bar: true });
  await sara.call('remove-member', { groupId, uid: uma.uid, bar: true });
  await sara.call('readmit', { groupId, uid: uma.uid });
  await sara.call('remove-member', { groupId, uid: wen.uid });

  ids.approvalRide = await newRide(sara, 'By approval', { description: 'Fast', settings: { requireApproval: true } });
  for (const rider of [tara, uma, vik]) await rider.rsvp(ids.approvalRide);
  await tara.call('block-user', { uid: vik.uid });
  for (const { uid } of [tara, vik]) await sara.call('decide-rsvp', { rideId: ids.approvalRide, uid, approve: true });
  await sara.call('update-ride', { rideId: ids.approvalRide, maxRiders: 10 });

  ids.endingRide = await newRide(tara, 'Short ride', { startsIn: 5 * MINUTE, lasts: 15 * MINUTE });
  await tara.start(ids.endingRide);
}

async function holdEveryKindOfSubscription() {
  for (const [uid, ...events] of [
    ['by-plan', ['purchase', { ...REVENUECAT, productId: 'tourer:yearly' }]],
    ['by-entitlement', ['purchase', { ...REVENUECAT, productId: 'unlisted', entitlementId: 'gold' }]],
    ['by-grant', ['grant', REVENUECAT]],
    ['for-life', ['lifetime', REVENUECAT]],
    ['signed-out', ['purchase', REVENUECAT], ['transfer', { ...REVENUECAT, toUid: '$RCAnonymousID:1' }]],
    ['presumed', ...['purchase', 'expire', 'offer-code'].map((event) => [event, { store: 'apple' }])],
    ['forgotten', ...['purchase', 'expire', 'erase', 'redeliver'].map((event) => [event, { store: 'apple' }])],
    ['switching', ['purchase', { productId: 'maps' }], ['defer']],
    ['upgraded', ['purchase'], ['upgrade']],
    ['other-product', ['purchase', { productId: 'maps' }]],
  ]) {
    const rider = await newRider(uid);
    for (const [event, options] of events) await rider.subscription(event, options);
    await rider.rsvp(ids.endingRide);
  }
  // With these, the running ride needs a second board of positions.
  for (const rider of [sara, uma, wen]) await rider.rsvp(ids.endingRide);
}

/** A list that is deployed alone, without the ledger's key, stores a key for its page tokens. */
async function storePageKey() {
  const settings = { ...(await sandbox.control('settings')), FUNCTION_TARGET: 'discover-groups' };
  delete settings.LEDGER_KEY;
  const instance = await startFunctions(settings);
  await sara.call('discover-groups', { near: { lat: FAR_AWAY.lat, lng: FAR_AWAY.lng }, pageSize: 1 }, instance.url);
  await instance.stop();
}

/** An RSVP that keeps losing leaves a wish, which its instance then cannot reach. */
async function leaveWish() {
  const rideId = await newRide(wen, 'Crowded');
  let wished = false;
  const decide = ({ method, text }) => {
    if (wished) return DENIED;
    if (method !== 'Commit') return undefined;
    wished = text.includes('/wishes/');
    return wished ? undefined : ABORTED;
  };
  await sandbox.proxy.during(decide, () => uma.attempt('rsvp', { rideId, status: 'yes' }));
}

async function queueJobs() {
  const rideId = (ids.openedRide = await newRide(wen, 'Opened', { settings: { requireApproval: true } }));
  await uma.rsvp(rideId);
  await wen.call('update-ride', { rideId, settings: { requireApproval: false } });
  await wen.call('update-ride', { rideId, startAt: (await sandbox.now()) + 20 * DAY * 1000 + MINUTE * 1000 });
  await tara.rsvp(rideId);
  await vik.rsvp(rideId);

  await uma.call('join-group', { groupId: ids.strictClub });
  await sara.call('decide-join-request', { groupId: ids.strictClub, uid: uma.uid, approve: true });
  await uma.call('report', { rideId: ids.approvalRide, reason: 'unsafe', note: 'Too fast' });
  ids.playToken = (await (await newRider('new-payer')).subscription('purchase')).token;
  // The first delivery sweep queues the backfill.
  await cron(sandbox, 'delivery-sweep');
}

/** One look-up for no departure and one for each departure, and a store that has asked us to wait. */
async function putOffLookUps() {
  const giver = await sandbox.subscriber({ ...person('giver'), ...REVENUECAT });
  await newRider('receiver');
  await without(sandbox, 'revenuecat', async () => {
    await giver.subscription('renew', REVENUECAT);
    await giver.subscription('transfer', { ...REVENUECAT, toUid: '$RCAnonymousID:2' });
    await giver.subscription('purchase', REVENUECAT);
    await giver.subscription('transfer', { ...REVENUECAT, toUid: 'receiver' });
  });
  await sandbox.control('outage', { service: 'apple', down: true, status: 429, retryAfter: 10 * MINUTE });
  await (await newRider('waiting-payer')).subscription('purchase', { store: 'apple' });
}
