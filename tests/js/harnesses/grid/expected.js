// The access policy as tables, written from its text and never from the functions' answers.
// Here are the conditions of each kind of table. From them, an action's `grid` lists [condition, refusal] in the order
// of checks. The first that holds wins; if none does, the action is allowed.
import { functionNamed } from '../functions/index.js';

export const OK = 'ok';
export const UPSELL = 'SUBSCRIPTION_REQUIRED with upsell';
const STATUS_REFUSALS = { banned: 'BANNED', deleting: 'PENDING_DELETION', onboarding: 'ONBOARDING_REQUIRED' };

function ride({ type, relation }, { inGroup, completed, offered, lapseDay }) {
  const owner = relation === 'owner' || relation === 'heir';
  const admin = relation === 'admin' && type === 'subscriber';
  const isFrozen = lapseDay >= 7 && !(owner && type === 'free');
  const going = !['member', 'stranger', 'waiting', 'blocked'].includes(relation);
  const frozenToOthers = [isFrozen && !owner, 'FROZEN'];
  return {
    ...{ owner, admin, going, isFrozen, frozenToOthers, sent: owner && offered, received: relation === 'recipient' },
    ...{ heir: relation === 'heir', riding: relation === 'riding', waiting: relation === 'waiting' },
    hidden: (inGroup && relation === 'stranger') || relation === 'barred' || relation === 'blocked',
    frozen: [isFrozen, 'FROZEN'],
    ownerOnly: [frozenToOthers, [!owner, 'NOT_OWNER']],
    managersOnly: [!owner && !admin, 'NOT_ADMIN'],
    outside: [!going, 'NOT_PARTICIPANT'],
    over: [completed, 'RIDE_COMPLETED'],
    locked: [relation === 'riding', 'RSVP_LOCKED'],
  };
}

function group({ type, relation }, { isPrivate, offered, lapseDay }, action) {
  const [subscriber, owner, applicant] = [type === 'subscriber', relation === 'owner', relation === 'applicant'];
  const admin = subscriber && (relation === 'admin' || relation === 'recipient');
  const member = ['owner', 'recipient', 'admin', 'member'].includes(relation);
  const frozen = [lapseDay >= 7, 'FROZEN'];
  const frozenToOthers = [lapseDay >= 7 && !owner, 'FROZEN'];
  const shutOut = relation === 'barred' || relation === 'blocked';
  return {
    ...{ owner, admin, member, applicant, frozen, frozenToOthers, sent: owner && offered },
    // A recipient who lapses is no longer an admin, which ends the offer.
    received: relation === 'recipient' && admin,
    // cancel-join-request takes no invite code, so it must work for an applicant without one.
    hidden: shutOut || (isPrivate && !member && !(applicant && action === 'cancel-join-request')),
    ownerOnly: [frozenToOthers, [!owner, 'NOT_OWNER']],
    managing: [frozen, [!subscriber, 'SUBSCRIPTION_REQUIRED'], [!owner && !admin, 'NOT_ADMIN']],
    outside: [!member, 'NOT_MEMBER'],
  };
}

const account = ({ relation }) => ({ atLimits: relation === 'owner' });

function conditions({ kind, state }, part, action) {
  return {
    ...state,
    unpaid: [part.type !== 'subscriber', UPSELL],
    exhausted: part.type === 'exhausted',
    // These can still get out of an asset that is taken down, and report it.
    inside: ['admin', 'member', 'rider', 'maybe'].includes(part.relation),
    ...{ account, ride, group }[kind](part, state, action),
  };
}

const promoted = (c) => [c.outside, [c.owner, 'RECIPIENT_NOT_ELIGIBLE'], c.unpaid];
const frozenForNo = (c) => [c.isFrozen && (c.owner || (!c.going && !c.waiting)), 'FROZEN'];

/** The actions of get-permissions that are not functions. */
const OTHER_ACTIONS = {
  'become-admin': { account: (c) => [c.unpaid], ride: promoted, group: promoted, despiteTakedown: (c) => c.owner },
  'rsvp-maybe': { ride: (c) => [c.frozen, c.over, c.locked] },
  'rsvp-no': {
    ride: (c) => [frozenForNo(c), c.over, c.locked, [c.owner, 'OWNER_CANNOT_LEAVE']],
    despiteTakedown: (c) => c.inside,
  },
};

export function expected(table, part, action) {
  const { grid = OTHER_ACTIONS[action], alsoFor, forOperators } = functionNamed(action) ?? {};
  if (part.type in STATUS_REFUSALS) return alsoFor?.includes(part.type) ? OK : STATUS_REFUSALS[part.type];
  const c = conditions(table, part, action);
  const checks = [
    [forOperators, 'NOT_OPERATOR'],
    [c.takenDown && !grid.despiteTakedown?.(c), c.owner ? 'TAKEN_DOWN' : 'NOT_FOUND'],
    [c.hidden, 'NOT_FOUND'],
    ...grid[table.kind](c),
  ];
  return checks.find(([holds]) => holds)?.[1] ?? OK;
}
