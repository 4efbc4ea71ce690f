// A timer's id is made from its subject. If a build made it differently, setting a saved timer again would double it.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { after, test } from 'node:test';

import { collectionOf, dump } from '../../support/database.js';
import { startProxiedSandbox } from '../../support/proxy.js';
import { DAY, HOUR, request, runCommand, startFunctions } from '../../support/sandbox.js';
import { cron, without } from '../../support/stage.js';
import { adding, openSnapshot, readSnapshot, SETTINGS, signInAll } from './snapshot.js';

const REVENUECAT = { store: 'revenuecat' };
const { ids, database: saved } = readSnapshot(2);
const sandbox = await startProxiedSandbox({ settings: SETTINGS });
after(() => sandbox.stop());
const settings = await sandbox.control('settings');
const { omar, asha, mira, finn, dev, sara, wen, giver, 'new-payer': payer } = await signInAll(sandbox, 2);

const keyOf = (uid) => Object.values(saved).find(({ holder }) => holder === uid).key;
const call = (rider, name, data) => sandbox.proxy.leavingJobs(() => rider.call(name, data));
const sweepAfter = (seconds, sweep) => sandbox.advance(seconds).then(() => cron(sandbox, sweep));
const inHours = async (hours) => (await sandbox.now()) + hours * HOUR * 1000;
const extend = async (rideId) => call(sara, 'update-ride', { rideId, endAt: await inHours(8) });

/** RevenueCat is down when its event comes. */
const unanswered = (event, toUid) => async () => {
  await giver.subscription('purchase', { ...REVENUECAT, deliver: false });
  await without(sandbox, 'revenuecat', () => giver.subscription(event, { ...REVENUECAT, toUid }));
};

/** This sandbox's Play does not know the saved token, so a relay answers for it with a new purchase. */
async function presentSavedPlayToken(t) {
  const { token } = await payer.subscription('purchase', { deliver: false });
  const relay = http.createServer(async ({ url, method, headers: { authorization } }, response) => {
    const { status, text } = await request(settings.PLAY_URL + url.replace(ids.playToken, token), {
      method,
      headers: { authorization },
    });
    response.writeHead(status, { 'content-type': 'application/json' }).end(text);
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  t.after(() => relay.close().closeAllConnections());
  const instance = await startFunctions({ ...settings, PLAY_URL: `http://127.0.0.1:${relay.address().port}` });
  t.after(() => instance.stop());
  await sandbox.proxy.leavingJobs(() =>
    payer.call('register-purchase', { store: 'google', token: ids.playToken }, instance.url),
  );
}

/** Each is [the fields that pick out one saved timer, what sets it again]. */
const TIMERS = [
  [{ kind: 'askStore', uid: 'giver', departure: undefined }, unanswered('renew')],
  [{ kind: 'askStore', uid: 'giver', departure: 'toAnonymous' }, unanswered('transfer', '$RCAnonymousID:3')],
  [{ kind: 'askStore', uid: 'giver', departure: 'toAnotherUser' }, unanswered('transfer', 'receiver')],
  [{ kind: 'recheckSubscription', key: keyOf('asha') }, () => asha.subscription('purchase', REVENUECAT)],
  [{ kind: 'watchSubscription', key: keyOf('asha') }, () => asha.subscription('purchase', REVENUECAT)],
  [{ kind: 'acknowledgePurchase', key: keyOf('new-payer') }, presentSavedPlayToken],
  [
    { kind: 'settleOffer', offerId: ids.tourOffer },
    () => call(omar, 'update-ride', { rideId: ids.tour, title: 'New' }),
  ],
  [
    { kind: 'expireBuddyRequest', people: ['finn', 'mira'] },
    () =>
      call(finn, 'cancel-buddy-request', { uid: mira.uid }).then(() =>
        call(finn, 'send-buddy-request', { uid: mira.uid }),
      ),
  ],
  [
    { kind: 'closeRide', rideId: ids.strictRide },
    () => extend(ids.strictRide).then(() => sweepAfter(6 * HOUR, 'expiry-sweep')),
  ],
  [{ kind: 'warnOfEnd', rideId: ids.strictRide }, () => extend(ids.strictRide)],
  [
    { kind: 'retimeSeats', rideId: ids.openedRide },
    async () => call(wen, 'update-ride', { rideId: ids.openedRide, startAt: await inHours(20 * 24 + 1) }),
  ],
  [{ kind: 'advanceLapse', uid: 'ravi' }, () => sweepAfter(7 * DAY, 'freeze-sweep')],
  [{ kind: 'watchLapse', uid: 'lena' }, () => sweepAfter(DAY, 'expiry-sweep')],
  [
    { kind: 'purgeAccount', uid: 'dev' },
    () => call(dev, 'cancel-account-deletion').then(() => call(dev, 'request-account-deletion')),
  ],
  [{ kind: 'backfill', collection: 'users' }, () => runCommand('backfill', settings)],
  [
    { kind: 'keepOffIntercom', uid: 'uma' },
    () => call(sara, 'remove-participant', { rideId: ids.strictRide, uid: 'uma' }),
  ],
];

for (const [subject, setAgain] of TIMERS) {
  const isIt = (task) => Object.entries(subject).every(([field, value]) => `${task[field]}` === `${value}`);
  const pathsIn = (database) =>
    Object.keys(database).filter((path) => collectionOf(path) === 'jobs' && isIt(database[path].task));
  const name = [subject.kind, subject.departure ?? []].flat().join(' ');

  test(`a saved ${name} timer that is set again is replaced, and not doubled`, async (t) => {
    // Only a rewrite removes this mark.
    await openSnapshot(sandbox, adding({ mark: true }, 'jobs'), 2);
    await setAgain(t);
    const [database, [path]] = [await dump(sandbox), pathsIn(saved)];
    assert.deepEqual(pathsIn(database), [path]);
    const { mark, failures } = database[path];
    assert.deepEqual({ mark, failures }, { mark: undefined, failures: 0 }, 'it was not set again');
  });
}
