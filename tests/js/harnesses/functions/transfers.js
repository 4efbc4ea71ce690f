// Offers of a ride or a group.
import { groupWithMember, rideOnOffer } from '../../support/stage.js';
import { byAnyone, oneOf, onGroup, onRide } from './makers.js';

const recipient = (s, asset) => ({ toUid: s.someoneIn(asset).uid });

const onOffer = (more) => (s) => {
  const offer = s.mostly(s.world.openOffers, () => s.recent(s.world.offers));
  return offer && [s.pick([offer.to, offer.to, offer.from, s.anyone()]), { offerId: offer.id, ...more?.(s, offer) }];
};

/** An answer to an offer is refused alike for both kinds of asset, taken down or not. */
const answering = (refusals) => ({ ride: refusals, group: refusals, despiteTakedown: () => true });
const recipientOnly = (c) => [!c.received, 'NOT_FOUND'];
const senderOnly = (c) => [!c.sent, 'NOT_FOUND'];

export default {
  'offer-transfer': {
    stage: { scene: (sandbox) => groupWithMember(sandbox, { admin: true }), by: 'owner' },
    grid: {
      ride: (c) => [...c.ownerOnly, [c.started, 'RIDE_STARTED'], c.over, [c.offered, 'OFFER_ALREADY_OPEN']],
      group: (c) => [...c.ownerOnly, [c.offered, 'OFFER_ALREADY_OPEN']],
    },
    races: (w) => ({ owner: { groupId: w.club, toUid: 'admin' }, lapsed: { groupId: w.freezingClub, toUid: 'admin' } }),
    simulation: [35, oneOf(onRide(recipient), onGroup(recipient))],
  },
  'accept-transfer': {
    stage: { scene: rideOnOffer },
    grid: answering((c) => [recipientOnly(c), [c.exhausted, 'SUBSCRIPTION_REQUIRED with upsell']]),
    races: (w) => ({ admin: { offerId: w.rideOffer }, 'admin, for a club': { offerId: w.clubOffer } }),
    simulation: [14, onOffer()],
  },
  'decline-transfer': {
    stage: { scene: rideOnOffer },
    grid: answering((c) => [recipientOnly(c)]),
    races: (w) => ({ admin: { offerId: w.rideOffer } }),
    simulation: [4, onOffer((s, offer) => ({ dismissedUpsell: offer.payBy ? s.flag() : undefined }))],
  },
  'cancel-transfer': {
    stage: { scene: rideOnOffer, by: 'owner' },
    grid: answering((c) => [[c.received, 'NOT_OWNER'], senderOnly(c)]),
    races: (w) => ({ owner: { offerId: w.rideOffer } }),
    simulation: [5, onOffer()],
  },
  'list-transfers': {
    stage: { after: 'offer-transfer', by: 'member' },
    races: () => ({ admin: {} }),
    simulation: [8, byAnyone()],
  },
};
