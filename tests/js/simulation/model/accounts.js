import { latestPurchase, lookUp } from './billing.js';
import { DAY } from './terms.js';

const ANY_ACCOUNT = ['onboarding', 'banned', 'banned_final', 'to_be_deleted'];
const account = ({ me }) => ({ account: me.view() });
const operatorOnly = ({ me }) => !me.isOperator && 'NOT_OPERATOR';

/** The purchase behind the token, or for RevenueCat the caller's own. */
function presented({ world, me, args }) {
  if (!args.token) return latestPurchase(me, args.store);
  return world.accounts.flatMap((user) => user.purchases).find((purchase) => purchase.token === args.token);
}

export const accountRules = {
  'create-account': {
    alsoFor: ['none', ...ANY_ACCOUNT],
    apply({ me }) {
      me.hasAccount = true;
      return account({ me });
    },
  },
  'complete-onboarding': {
    alsoFor: ['onboarding'],
    apply({ me, args }) {
      me.name ??= args.name;
      return account({ me });
    },
  },
  'get-account': { alsoFor: ANY_ACCOUNT, readOnly: true, apply: account },
  'open-app': {
    alsoFor: ANY_ACCOUNT,
    apply({ world, me }, { expiryNotice }) {
      const last = Math.max(0, ...me.terms.map((term) => term.expiresAt));
      const near = me.subscribed && world.now >= last - 30 * DAY;
      const fresh = near && me.noticedExpiry !== last;
      // Whether grace, a second subscription, a few days more or the day after expiry makes a new period is left open.
      const extended = last > me.noticedExpiry && last <= me.noticedExpiry + 7 * DAY;
      const plain = me.purchases.length === 1 && !me.everInGrace && !extended && me.active && world.now < last;
      if (expiryNotice) me.noticedExpiry = last;
      const isRight = (shown) => (shown ? fresh || (!plain && me.subscribed) : !(fresh && plain));
      return { ...account({ me }), expiryNotice: isRight };
    },
  },
  'update-profile': {
    apply({ me, args: { name = me.name, shareLocation = me.shareLocation } }) {
      return account({ me: Object.assign(me, { name, shareLocation }) });
    },
  },
  'request-account-deletion': {
    alsoFor: ['banned', 'banned_final'],
    refuse: ({ me }) => me.active && me.pendingRides.length + me.ownedGroups.length > 0 && 'OWNS_ASSETS',
    apply({ world, me }) {
      me.purgeAt = world.now + 7 * DAY;
      me.shutOut();
      return account({ me });
    },
  },
  'cancel-account-deletion': {
    alsoFor: ['to_be_deleted'],
    refuse: ({ me }) => me.pastGrace && 'GRACE_PERIOD_OVER',
    apply({ me }) {
      me.purgeAt = null;
      return account({ me });
    },
  },
  'register-device': {},
  'unregister-device': { alsoFor: ANY_ACCOUNT },
  'list-notifications': {
    readOnly: true,
    apply({ me }, notices) {
      const wasRead = me.readNotices;
      me.unreadNotices = notices.filter(({ id }) => !wasRead.has(id)).map(({ id }) => id);
      const isInPlace = (notice, index) =>
        index === 0 || Date.parse(notices[index - 1].createdAt) >= Date.parse(notice.createdAt);
      return () => notices.every((notice, index) => notice.read === wasRead.has(notice.id) && isInPlace(notice, index));
    },
  },
  'mark-notifications-read': {
    apply({ me, args }) {
      for (const id of args.ids) me.readNotices.add(id);
    },
  },
  'register-purchase': {
    alsoFor: ANY_ACCOUNT,
    refuse(scene) {
      if (scene.world.storeIsDown) return 'TRY_AGAIN';
      // An account past its grace can claim nothing, so it takes nothing from a holder either.
      if (scene.me.pastGrace) return false;
      return presented(scene)?.user !== scene.me && scene.args.token && 'PURCHASE_BELONGS_TO_ANOTHER';
    },
    apply(scene) {
      scene.me.knownToRevenueCat ||= scene.args.store === 'revenuecat';
      lookUp(scene.me, [presented(scene)].filter(Boolean));
      return account(scene);
    },
  },
  'set-account-status': {
    alsoFor: ['none'],
    refuse: (scene) => operatorOnly(scene) || (!scene.other.hasAccount && 'NOT_FOUND'),
    apply({ other, args }) {
      const before = other.person.ban;
      other.person.ban = args.status === 'active' ? null : args.status;
      if (other.person.ban && other.person.ban !== before) other.shutOut();
    },
  },
  'list-audit-events': {
    alsoFor: ['none'],
    readOnly: true,
    refuse: operatorOnly,
    apply:
      ({ other }) =>
      (events) =>
        other.hasAccount === events.length > 0,
  },
};
