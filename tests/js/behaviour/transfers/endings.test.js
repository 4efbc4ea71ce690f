// An offer ends by whatever came first, a change or its expiry, however late the job that records it runs.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { duringOutage, send, timeline, withhold } from '../../support/billing.js';
import { ban, newClub } from '../../support/club.js';
import { startProxiedSandbox } from '../../support/proxy.js';
import { DAY, HOUR } from '../../support/sandbox.js';
import { cron, rideOnOffer } from '../../support/stage.js';

const EXPIRY = 7 * DAY;
const sandbox = await startProxiedSandbox();
after(sandbox.stop);

async function groupOffer(prepare) {
  const club = await newClub(sandbox);
  const heir = await club.admin();
  await prepare?.(heir);
  return { ...club, heir, offerId: await club.offerTo(heir), time: await timeline(sandbox) };
}

async function rideOffer() {
  const { rider: heir, ...scene } = await rideOnOffer(sandbox);
  return { ...scene, heir, time: await timeline(sandbox) };
}

/** The sender is told once, and of one ending. */
async function assertEnding({ owner, offerId }, kind) {
  await sandbox.sweep();
  await ban(sandbox, owner, 'active');
  const told = (await owner.notices()).filter((notice) => notice.offerId === offerId);
  assert.deepEqual(
    told.map((notice) => notice.kind),
    [kind],
  );
}

const lapseAndReturn = async (heir) => {
  await send(heir, 'expire');
  await send(heir, 'purchase');
};

const EITHER = {
  'its recipient is banned': ({ heir }) => ban(sandbox, heir),
  'its recipient is banned and let back': ({ heir }) => ban(sandbox, heir).then(() => ban(sandbox, heir, 'active')),
  'its recipient asks for deletion': ({ heir }) => heir.call('request-account-deletion'),
  'its sender is banned': ({ owner }) => ban(sandbox, owner),
  'its recipient blocks its sender': ({ heir, owner }) => heir.call('block-user', { uid: owner.uid }),
};
const OF_A_GROUP = {
  'its recipient lapses': ({ heir }) => send(heir, 'expire'),
  'its recipient lapses and subscribes again': ({ heir }) => lapseAndReturn(heir),
  'its recipient is demoted': ({ manage, heir }) => manage('set-group-admin', { uid: heir.uid, admin: false }),
  'its recipient leaves': ({ heir, groupId }) => heir.call('leave-group', { groupId }),
  'its recipient is removed': ({ manage, heir }) => manage('remove-member', { uid: heir.uid }),
  'the group is deleted': ({ manage }) => manage('delete-group'),
};
const OF_A_RIDE = {
  'its recipient answers no': ({ heir, rideId }) => heir.rsvp(rideId, 'no'),
  'its recipient is removed': ({ owner, heir, rideId }) => owner.call('remove-participant', { rideId, uid: heir.uid }),
  'the ride is deleted': ({ owner, rideId }) => owner.call('delete-ride', { rideId }),
  async 'the ride starts'({ owner, rideId }) {
    const { startAt, endAt } = await owner.rideDraft();
    await owner.call('update-ride', { rideId, startAt, endAt });
    await owner.start(rideId);
  },
};

for (const [asset, offer, changes] of [
  ['group', groupOffer, OF_A_GROUP],
  ['ride', rideOffer, OF_A_RIDE],
]) {
  for (const [name, change] of Object.entries({ ...EITHER, ...changes })) {
    for (const [when, at, ending] of [
      ['a second before', EXPIRY - 1, 'cancelled'],
      ['at', EXPIRY, 'expired'],
    ]) {
      test(`a ${asset}'s offer is ${ending} if ${name} ${when} its expiry, and the jobs run late`, async () => {
        const scene = await offer();
        await scene.time.at(at);
        await sandbox.proxy.leavingJobs(() => change(scene));
        await scene.time.at(EXPIRY + HOUR);
        await assertEnding(scene, `transfer_${ending}`);
      });
    }
  }
}

/** The heir's subscription has ended, and only a job that the delivery sweep runs will find that out. */
async function putOffExpiry({ heir }) {
  const { webhook } = await withhold(heir, 'expire');
  await duringOutage(sandbox, { service: 'google' }, async () => assert.equal(await sandbox.deliver(webhook), 503));
}

const SEQUELS = {
  'nothing else happens': () => {},
  'the recipient subscribes again': ({ heir }) => send(heir, 'purchase'),
  'the recipient subscribes and lapses again': ({ heir }) => send(heir, 'purchase').then(() => send(heir, 'expire')),
  'the recipient is banned': ({ heir }) => ban(sandbox, heir),
};
for (const [name, sequel] of Object.entries(SEQUELS)) {
  for (const [at, ending] of [
    [EXPIRY - 1, 'cancelled'],
    [EXPIRY, 'expired'],
  ]) {
    test(`an offer is ${ending} by a lapse that the delivery sweep finds at ${at} s, if then ${name}`, async () => {
      const scene = await groupOffer();
      await putOffExpiry(scene);
      await scene.time.at(at);
      await cron(sandbox, 'delivery-sweep');
      await scene.time.at(EXPIRY + HOUR);
      await sequel(scene);
      await assertEnding(scene, `transfer_${ending}`);
    });
  }
}

test('an offer is cancelled by a lapse that the expiry sweep finds, if no other sweep runs before its expiry', async () => {
  const scene = await groupOffer((heir) => send(heir, 'purchase', { days: 3 }));
  await scene.time.at(3 * DAY);
  await cron(sandbox, 'expiry-sweep');
  await scene.time.at(EXPIRY);
  await assertEnding(scene, 'transfer_cancelled');
});

test('a lapse from before the offer does not make it a cancelled one', async () => {
  const club = await newClub(sandbox);
  const heir = await club.member('subscriber');
  await lapseAndReturn(heir);
  await club.manage('set-group-admin', { uid: heir.uid, admin: true });
  const offerId = await club.offerTo(heir);
  await sandbox.advance(EXPIRY);
  await sandbox.proxy.leavingJobs(() => send(heir, 'expire'));
  await assertEnding({ ...club, offerId }, 'transfer_expired');
});
