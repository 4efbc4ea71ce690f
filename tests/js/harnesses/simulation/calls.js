// Makes up calls. Each entry has a weight and gives [caller, arguments], or nothing if the world offers no such call.
import { latestPurchase } from './model/purchases.js';
import { DAY, HOUR, MINUTE, OWNER_SETTINGS, SECOND } from './model/terms.js';
import { safetyCallMakers } from './safety-calls.js';

export const STORES = ['google', 'apple', 'revenuecat'];
export const PLACE_IDS = ['place-a', 'place-b', 'place-c', 'place-d'];
const NAMES = ['Asha', 'Ashok', 'Émile', 'emma', 'Zoë', 'Ravi'];
const QUERIES = ['ash', 'EM', 'zoe', 'Rá'];
// The release finds only the start of a whole name.
const LONG_NAMES = ['Ravi Ashok Sharma', 'Emma D’Souza', 'राहुल शर्मा'];
const WORD_QUERIES = ['sharma', 'sha RAV', "d'sou", 'शर्मा', 'as\u200bh', 'harma'];
const GROUP_NAMES = ['Dawn patrol', 'Dusk riders', 'Hill club'];
const TOWNS = [
  { name: 'Bengaluru', lat: 12.97, lng: 77.59 },
  { name: 'Pune', lat: 18.52, lng: 73.86 },
];
const LEADS = [0, HOUR, HOUR, HOUR, 2 * HOUR, 3 * HOUR, 2 * DAY, 9 * DAY, 20 * DAY, 31 * DAY];
const EDGE_LEADS = [-5 * MINUTE, -5 * MINUTE - SECOND, 31 * DAY + SECOND];

export function callMakers(world, random, { riders, operator, mixedBuilds }) {
  const pick = (items) => random.pick(items);
  const maybe = (probability, value) => (random.chance(probability) ? value : undefined);
  const flag = () => random.chance(0.5);
  const unreleased = (probability, value) => (mixedBuilds ? undefined : maybe(probability, value));
  const anyone = () => pick(riders);
  const mostly = (items, otherwise) => (random.chance(0.85) && pick(items)) || otherwise();
  const recent = (map) => pick([...map.values()].slice(-25));
  const troubled = (assets) => assets.filter((asset) => asset.owner?.lapse || asset.owner?.subscribed === false);

  function someRide() {
    const pending = world.liveRides.filter((ride) => !ride.completed);
    const imminent = pending.filter((ride) => ride.startAt - 2 * HOUR <= world.now);
    return mostly(pick([pending, pending, imminent, troubled(pending)]), () => recent(world.rides));
  }

  // The oldest groups get most of the traffic, so that some grow large and fill their cap.
  const someGroup = () =>
    mostly(pick([world.liveGroups.slice(0, 2), world.liveGroups, troubled(world.liveGroups)]), () =>
      recent(world.groups),
    );
  const someoneIn = (asset) => mostly(pick([asset.people, asset.people, [...asset.admins]]), anyone);
  const actorFor = (asset) =>
    pick([asset.owner, asset.owner, someoneIn(asset), someoneIn(asset), anyone()]) ?? anyone();

  const about =
    (choose, idField) =>
    (more = () => ({})) =>
    () => {
      const asset = choose();
      return asset && [actorFor(asset), { [idField]: asset.id, ...more(asset) }];
    };
  const [onRide, onGroup] = [about(someRide, 'rideId'), about(someGroup, 'groupId')];
  const oneOf =
    (...makers) =>
    () =>
      pick(makers)();
  const byAnyone =
    (args = () => ({})) =>
    () => {
      const me = anyone();
      return [me, args(me)];
    };
  const byOutsider = (maker) => () => maker()?.with(0, anyone());

  const onSession =
    (more = () => ({})) =>
    () => {
      const me = mostly(
        riders.filter((user) => user.session),
        anyone,
      );
      const session = mostly(me.sessions.slice(-1), () => pick(me.sessions.slice(-4)));
      return session && [me, { sessionId: session.id, ...more() }];
    };
  const onOffer =
    (more = () => ({})) =>
    () => {
      const offer = mostly(world.openOffers, () => recent(world.offers));
      return offer && [pick([offer.to, offer.to, offer.from, anyone()]), { offerId: offer.id, ...more(offer) }];
    };
  const onBond = () => {
    const people = mostly(
      random.pick([
        [...world.bonds.values()].slice(0, 3),
        [...world.bonds.values()].filter((bond) => bond.request || bond.buddies),
      ]),
      () => null,
    )?.people ?? [anyone(), anyone()];
    const [me, other] = flag() ? people : people.toReversed();
    return me === other ? undefined : [me, { uid: other.uid }];
  };

  function schedule() {
    const startAt = world.now + pick(random.chance(0.04) ? EDGE_LEADS : LEADS);
    return { startAt, endAt: startAt + (random.chance(0.02) ? DAY + SECOND : pick([HOUR, 6 * HOUR, DAY])) };
  }

  function newRide() {
    const group = maybe(0.5, someGroup());
    const me = group ? actorFor(group) : anyone();
    const favorite = maybe(0.2, pick([...me.favorites.keys()]));
    const places = { origin: favorite ? { favorite } : TOWNS[0], destination: TOWNS[1] };
    return [
      me,
      {
        title: 'Ride',
        ...schedule(),
        ...places,
        groupId: group?.id,
        maxRiders: maybe(0.3, 1 + random.below(3)),
        settings: unreleased(0.25, { requireApproval: true }),
      },
    ];
  }

  const routeChange = () =>
    pick([{ origin: pick(TOWNS) }, { destination: pick(TOWNS) }, { stops: TOWNS.filter(flag) }]);
  const rideChange = (ride) =>
    pick([
      { title: pick(['Coast run', 'Night run']) },
      { maxRiders: 1 + random.below(6) },
      { endAt: ride.endAt + pick([HOUR, SECOND, -SECOND, -MINUTE]) },
      schedule(),
      ...(mixedBuilds ? [] : [{ settings: { requireApproval: flag() } }, routeChange()]),
    ]);
  const groupFields = () => ({
    name: pick(GROUP_NAMES),
    type: pick(['public', 'public', 'private']),
    description: maybe(0.3, pick(['Sundays', 'All paces'])),
    baseLocation: pick(TOWNS),
    settings: {
      requireApproval: maybe(0.7, flag()),
      membersCanCreateRides: maybe(0.8, random.chance(0.7)),
      ...Object.fromEntries(OWNER_SETTINGS.map((setting) => [setting, unreleased(0.25, random.chance(0.3))])),
    },
  });
  const groupChange = () => Object.fromEntries(Object.entries(groupFields()).filter(flag));
  const decision = (group) => {
    const approve = random.chance(0.8);
    return {
      uid: mostly([...group.applicants], anyone).uid,
      approve,
      bar: approve ? undefined : unreleased(0.5, true),
    };
  };

  function removal() {
    const group = someGroup();
    if (!group) return undefined;
    const user = pick([someoneIn(group), pick(group.rides.flatMap((ride) => ride.people)) ?? anyone()]);
    // This build would store what the release cannot read.
    const marksRides = group.rides.some((ride) => ride.owner === user || ride.starters.has(user));
    if (mixedBuilds && !world.releasedRules && marksRides) return undefined;
    return [actorFor(group), { groupId: group.id, uid: user.uid, bar: unreleased(0.3, true) }];
  }

  const withCode = (group) => ({ inviteCode: maybe(0.7, pick(group.inviteCodes.slice(-2))) });
  /** Sometimes the code comes without its group's id. */
  function byInvitation() {
    const [me, args] = onGroup(withCode)() ?? [];
    return me && [me, args.inviteCode && unreleased(0.4, true) ? { inviteCode: args.inviteCode } : args];
  }

  const period = () => ({ when: unreleased(0.7, pick(['upcoming', 'past'])) });
  const someUids = () => ({ uids: Array.from({ length: 6 }, () => mostly([...world.users.keys()], () => 'nobody')) });
  const promotion = (asset) => ({ uid: someoneIn(asset).uid, admin: random.chance(0.85) });
  const rsvp = onRide(() => ({ status: pick(['yes', 'yes', 'yes', 'maybe', 'maybe', 'no']) }));
  const recipient = (asset) => ({ toUid: someoneIn(asset).uid });
  const device = () => ({ token: `device-${random.below(20)}` });
  const operatorCall = (args) => () => [random.chance(0.9) ? operator : (pick(world.accounts) ?? operator), args()];

  function presentPurchase() {
    const [holder, store] = [anyone(), pick(STORES)];
    if (store === 'revenuecat') return [holder, { store }];
    const purchase = latestPurchase(holder, store);
    const isHeld = purchase?.held && !purchase.nameless && !holder.isTester;
    return purchase && [isHeld && flag() ? anyone() : holder, { store, token: purchase.token }];
  }

  function inspection() {
    const user = anyone();
    // With several records, whether a lapse comes between their answers is left open.
    const inAnyOrder = user.purchases.filter((purchase) => purchase.isStale).length <= 1;
    return { uid: user.uid, refresh: inAnyOrder && flag() };
  }

  function statusChange() {
    const banned = pick(riders.filter((user) => user.person.ban));
    if (banned && random.chance(0.9)) return { uid: banned.uid, status: 'active' };
    return { uid: anyone().uid, status: pick(['banned', 'banned_final', 'active']) };
  }

  const inStatus =
    (status, args = () => ({})) =>
    () => [
      mostly(
        riders.filter((user) => user.status === status),
        anyone,
      ),
      args(),
    ];
  const named = () => ({ name: unreleased(0.4, pick(LONG_NAMES)) ?? pick(NAMES) });

  return {
    'create-account': [8, inStatus('none')],
    'complete-onboarding': [8, inStatus('onboarding', named)],
    'get-account': [12, byAnyone()],
    'open-app': [8, byAnyone()],
    'update-profile': [5, byAnyone(() => (flag() ? named() : { shareLocation: random.chance(0.7) }))],
    'request-account-deletion': [2, oneOf(byAnyone(), inStatus('banned'), inStatus('onboarding'))],
    'cancel-account-deletion': [2.5, inStatus('to_be_deleted')],
    'register-device': [1, byAnyone(device)],
    'unregister-device': [1, byAnyone(device)],
    'list-notifications': [2, byAnyone()],
    'mark-notifications-read': [2, byAnyone((me) => ({ ids: me.unreadNotices.slice(0, 50) }))],
    'register-purchase': [7, presentPurchase],
    'set-account-status': [4, operatorCall(statusChange)],
    'list-audit-events': [1, operatorCall(() => ({ uid: anyone().uid }))],
    ...(!mixedBuilds && { 'inspect-account': [4, operatorCall(inspection)], 'get-people': [4, byAnyone(someUids)] }),
    ...(!mixedBuilds &&
      safetyCallMakers(world, random, {
        riders,
        anyone,
        mostly,
        oneOf,
        byAnyone,
        onRide,
        onGroup,
        actorFor,
        someRide,
        someoneIn,
        operatorCall,
      })),
    'get-permissions': [40, oneOf(byAnyone(), onRide(), onRide(), onGroup(), mixedBuilds ? onGroup() : byInvitation)],
    'create-ride': [45, newRide],
    'get-ride': [12, onRide()],
    'update-ride': [18, onRide(rideChange)],
    'delete-ride': [4, onRide()],
    'list-rides': [10, oneOf(byAnyone(period), onGroup(period))],
    rsvp: [90, oneOf(rsvp, byOutsider(rsvp), byOutsider(rsvp))],
    'list-participants': [10, onRide()],
    'set-ride-admin': [18, onRide(promotion)],
    'start-ride': [
      55,
      onRide(() => ({
        deviceId: pick(['phone', 'tablet']),
        preciseLocation: random.chance(0.9),
        confirmYes: maybe(0.7, true),
      })),
    ],
    'sync-session': [
      30,
      onSession(() => ({
        position: maybe(0.8, { lat: random.below(80), lng: 77 }),
        preciseLocation: maybe(0.05, false),
      })),
    ],
    'stop-ride': [5, onSession()],
    'join-intercom': [6, onSession()],
    'offer-transfer': [35, oneOf(onRide(recipient), onGroup(recipient))],
    'accept-transfer': [14, onOffer()],
    'decline-transfer': [4, onOffer((offer) => ({ dismissedUpsell: offer.payBy ? flag() : undefined }))],
    'cancel-transfer': [5, onOffer()],
    'list-transfers': [8, byAnyone()],
    // One rider collects groups, so that the limit is met.
    'create-group': [12, () => [random.chance(0.6) ? riders[0] : anyone(), groupFields()]],
    'get-group': [10, byInvitation],
    'update-group': [8, onGroup(groupChange)],
    'delete-group': [2, onGroup()],
    'discover-groups': [
      3,
      byAnyone(() => ({
        near: maybe(0.5, { ...pick(TOWNS), name: undefined }),
        query: unreleased(0.3, pick(['riders', 'PAT daw', 'lub'])) ?? maybe(0.5, pick(['d', 'dawn', 'hill'])),
      })),
    ],
    'list-groups': [4, byAnyone()],
    'join-group': [45, byOutsider(byInvitation)],
    'cancel-join-request': [3, byOutsider(onGroup())],
    'leave-group': [7, onGroup()],
    'list-members': [8, onGroup()],
    'list-join-requests': [4, onGroup()],
    'decide-join-request': [14, onGroup(decision)],
    'set-group-admin': [20, onGroup(promotion)],
    'remove-member': [9, removal],
    'regenerate-invite-code': [3, onGroup()],
    'search-users': [3, byAnyone(() => ({ query: unreleased(0.5, pick(WORD_QUERIES)) ?? pick(QUERIES) }))],
    'send-buddy-request': [
      12,
      oneOf(
        onBond,
        onBond,
        byAnyone(() => ({ uid: anyone().uid })),
      ),
    ],
    'accept-buddy-request': [3, onBond],
    'decline-buddy-request': [3, onBond],
    'cancel-buddy-request': [3, onBond],
    'remove-buddy': [3, onBond],
    'list-buddies': [2, byAnyone()],
    'list-buddy-requests': [3, byAnyone()],
    'add-favorite': [4, byAnyone(() => ({ place: { ...TOWNS[0], placeId: pick(PLACE_IDS) } }))],
    'remove-favorite': [2, byAnyone(() => ({ placeId: pick(PLACE_IDS) }))],
    'list-favorites': [3, byAnyone(() => ({ forPicker: flag() }))],
  };
}
