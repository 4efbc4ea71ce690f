// Buddies, blocks, search and favorites.
import { inOrder } from '../match.js';
import { listPeople } from './roles.js';
import { DAY, NO_NAME } from './terms.js';
import { finds } from './words.js';

const MOST_REQUESTS = 3;
const keyOf = (one, other) => [one.uid, other.uid].sort().join();
const bondOf = ({ world, me, other }) =>
  world.bonds.get(keyOf(me, other)) ?? { people: [me, other], buddies: false, request: null, senders: [] };

function buddyState(scene) {
  const { buddies, request } = bondOf(scene);
  if (request) return request.from === scene.me ? 'sent' : 'received';
  return buddies ? 'buddy' : 'none';
}

function bondedTo({ world, me }, wanted) {
  const bonds = [...world.bonds.values()].filter((bond) => bond.people.includes(me) && wanted(bond));
  return bonds.map((bond) => bond.people.find((user) => user !== me));
}

function befriend(scene) {
  Object.assign(bondOf(scene), { buddies: true, request: null });
  scene.world.notices.occasion('buddy_accepted', scene.me.uid, scene.other);
}

const unreachable = (user) => !user.active && (user.listed ? 'RECIPIENT_NOT_ELIGIBLE' : 'NOT_FOUND');
const requestFrom = (sender) => (scene) => bondOf(scene).request?.from !== scene[sender] && 'NOT_FOUND';
const dropRequest = (scene) => void (bondOf(scene).request = null);

function block(scene) {
  const { world, me, other } = scene;
  if (me.blocks.has(other)) return;
  me.blocks.add(other);
  me.blockedNames.set(other, other.nameFor(me) ?? NO_NAME);
  Object.assign(bondOf(scene), { buddies: false, request: null });
  const isPair = (one, another) => (one === me && another === other) || (one === other && another === me);
  for (const offer of world.openOffers.filter(({ from, to }) => isPair(from, to))) {
    offer.status = 'cancelled';
    world.notices.occasion('transfer_cancelled', offer.id, offer.from);
  }
  for (const asset of world.assets.filter(({ completed }) => !completed)) {
    for (const user of [me, other]) if (isPair(asset.owner, user)) asset.withdraw(user);
  }
}

export const socialRules = {
  'block-user': {
    refuse: ({ me, other }) =>
      (me === other && 'INVALID_ARGUMENT') || (!other.answerable && !me.blocks.has(other) && 'NOT_FOUND'),
    apply: block,
  },
  'unblock-user': {
    apply({ me, other }) {
      me.blocks.delete(other);
      me.blockedNames.delete(other);
    },
  },
  'list-blocked-users': {
    readOnly: true,
    apply: ({ me }) => listPeople([...me.blocks], (user) => ({ name: me.blockedNames.get(user) })),
  },
  'get-people': {
    readOnly: true,
    apply({ world, me, args: { uids } }) {
      const known = [...new Set(uids)].flatMap((uid) => world.users.get(uid) ?? []);
      const people = listPeople(known.filter((user) => user.nameFor(me)));
      return { items: inOrder(people, ({ uid }) => uids.indexOf(uid)) };
    },
  },
  'search-users': {
    readOnly: true,
    apply: ({ world, me, args }) =>
      listPeople(
        world.accounts.filter(
          (user) => user !== me && user.active && !me.isEstrangedFrom(user) && finds(args.query, user.name),
        ),
        (other) => ({ buddy: buddyState({ world, me, other }) }),
      ),
  },
  'send-buddy-request': {
    hidesBlock: () => true,
    refuse(scene) {
      const { me, other } = scene;
      if (me === other) return 'INVALID_ARGUMENT';
      if (me.isEstrangedFrom(other)) return 'NOT_FOUND';
      if (!other.active) return unreachable(other);
      const { buddies, request, senders } = bondOf(scene);
      return !buddies && !request && senders.filter((user) => user === me).length >= MOST_REQUESTS && 'RATE_LIMITED';
    },
    apply(scene) {
      const { world, me, other } = scene;
      const bond = bondOf(scene);
      if (bond.request?.from === other) return befriend(scene);
      if (bond.buddies || bond.request) return;
      bond.request = { from: me, expiresAt: world.now + 30 * DAY };
      bond.senders.push(me);
      world.bonds.set(keyOf(me, other), bond);
      world.notices.occasion('buddy_requested', me.uid, other);
    },
  },
  'accept-buddy-request': {
    refuse: (scene) => requestFrom('other')(scene) || unreachable(scene.other),
    apply: befriend,
  },
  'decline-buddy-request': { refuse: requestFrom('other'), apply: dropRequest },
  'cancel-buddy-request': { refuse: requestFrom('me'), apply: dropRequest },
  'remove-buddy': {
    refuse: (scene) => !bondOf(scene).buddies && 'NOT_FOUND',
    apply: (scene) => void (bondOf(scene).buddies = false),
  },
  'list-buddies': { readOnly: true, apply: (scene) => listPeople(bondedTo(scene, (bond) => bond.buddies)) },
  'list-buddy-requests': {
    readOnly: true,
    apply: (scene) =>
      listPeople(
        bondedTo(scene, (bond) => bond.request),
        (other) => ({ direction: bondOf({ ...scene, other }).request.from === other ? 'received' : 'sent' }),
      ),
  },
  'add-favorite': {
    refuse: ({ world, args }) => world.stalePlaces.has(args.place.placeId) && 'STALE_FAVORITE',
    apply: ({ me, args }) => void me.favorites.set(args.place.placeId, { place: args.place, stale: false }),
  },
  'remove-favorite': { apply: ({ me, args }) => void me.favorites.delete(args.placeId) },
  'list-favorites': {
    readOnly: true,
    apply({ world, me, args }) {
      if (args.forPicker)
        for (const [placeId, favorite] of me.favorites) favorite.stale ||= world.stalePlaces.has(placeId);
      const favorites = [...me.favorites].map(([placeId, { stale }]) => ({ placeId, stale }));
      return favorites.filter(({ stale }) => !(stale && args.forPicker));
    },
  },
};
