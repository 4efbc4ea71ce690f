// The access policy as tables, written from its text and never from the functions' answers.
// Each action lists [condition, refusal] in the order of checks. The first that holds wins; if none does, it is allowed.

export const OK = 'ok';
export const UPSELL = 'SUBSCRIPTION_REQUIRED with upsell';
const STATUS_REFUSALS = { banned: 'BANNED', deleting: 'PENDING_DELETION', onboarding: 'ONBOARDING_REQUIRED' };

const firstRefusal = (checks) => checks.find(([holds]) => holds)?.[1] ?? OK;
const forEach = (actions, checks) => Object.fromEntries(actions.split(' ').map((action) => [action, checks]));

function offerAnswers({ sent, received }, accepting = []) {
  const answering = [[!received, 'NOT_FOUND']];
  return {
    'accept-transfer': [...answering, ...accepting],
    'decline-transfer': answering,
    'cancel-transfer': [
      [received, 'NOT_OWNER'],
      [!sent, 'NOT_FOUND'],
    ],
  };
}

function ride({ type, relation }, { inGroup, started, completed, offered, lapseDay, guarded }) {
  const owner = relation === 'owner' || relation === 'heir';
  const admin = relation === 'admin' && type === 'subscriber';
  const isFrozen = lapseDay >= 7 && !(owner && type === 'free');
  const frozen = [isFrozen, 'FROZEN'];
  const frozenToOthers = [isFrozen && !owner, 'FROZEN'];
  const ownerOnly = [frozenToOthers, [!owner, 'NOT_OWNER']];
  const managersOnly = [!owner && !admin, 'NOT_ADMIN'];
  const notGoing = [['member', 'stranger', 'waiting', 'blocked'].includes(relation), 'NOT_PARTICIPANT'];
  const over = [completed, 'RIDE_COMPLETED'];
  const locked = [relation === 'riding', 'RSVP_LOCKED'];
  const received = relation === 'recipient';
  return {
    hidden: (inGroup && relation === 'stranger') || relation === 'barred' || relation === 'blocked',
    'get-ride': [frozenToOthers],
    'list-participants': [frozenToOthers, [guarded && notGoing[0], 'NOT_PARTICIPANT']],
    ...forEach('list-rsvp-requests list-barred', [frozenToOthers, managersOnly]),
    'decide-rsvp': [frozen, managersOnly, over],
    'remove-participant': [managersOnly, over],
    readmit: [frozen, ...ownerOnly],
    // Nobody in these tables runs the ride's group.
    'detach-ride': [frozenToOthers, [true, 'NOT_ADMIN']],
    report: [],
    'update-ride': [frozen, managersOnly, [relation === 'heir' && type === 'exhausted', 'SUBSCRIPTION_REQUIRED'], over],
    'delete-ride': [...ownerOnly, [started, 'RIDE_STARTED']],
    rsvp: [frozen, over],
    'rsvp-maybe': [frozen, over, locked],
    'rsvp-no': [
      [isFrozen && (owner || (notGoing[0] && relation !== 'waiting')), 'FROZEN'],
      over,
      locked,
      [owner, 'OWNER_CANNOT_LEAVE'],
    ],
    'start-ride': [frozen, notGoing, [completed, 'OUTSIDE_START_WINDOW']],
    'join-intercom': [
      [completed || relation !== 'riding', 'SESSION_ENDED'],
      [type === 'exhausted', 'PREMIUM_ONLY'],
    ],
    'set-ride-admin': ownerOnly,
    'become-admin': [notGoing, [owner, 'RECIPIENT_NOT_ELIGIBLE'], [type !== 'subscriber', UPSELL]],
    'offer-transfer': [...ownerOnly, [started, 'RIDE_STARTED'], over, [offered, 'OFFER_ALREADY_OPEN']],
    ...offerAnswers({ sent: owner && offered, received }, [[type === 'exhausted', UPSELL]]),
  };
}

const RUNNING_A_GROUP =
  'update-group list-join-requests decide-join-request remove-member list-barred readmit regenerate-invite-code';

function group({ type, relation }, { isPrivate, membersCanCreateRides, offered, lapseDay }, action) {
  const subscriber = type === 'subscriber';
  const owner = relation === 'owner';
  const admin = subscriber && (relation === 'admin' || relation === 'recipient');
  const member = ['owner', 'recipient', 'admin', 'member'].includes(relation);
  const frozen = [lapseDay >= 7, 'FROZEN'];
  const frozenToOthers = [lapseDay >= 7 && !owner, 'FROZEN'];
  const ownerOnly = [frozenToOthers, [!owner, 'NOT_OWNER']];
  const shutOut = relation === 'barred' || relation === 'blocked';
  const outside = [!member, 'NOT_MEMBER'];
  return {
    // cancel-join-request takes no invite code, so it must work for an applicant without one.
    hidden: shutOut || (isPrivate && !member && !(relation === 'applicant' && action === 'cancel-join-request')),
    report: [],
    'get-group': [frozenToOthers],
    'list-members': [frozenToOthers, outside],
    'list-rides': [frozen, outside],
    'join-group': [frozen],
    'cancel-join-request': [frozen, [relation !== 'applicant', 'NOT_FOUND']],
    'leave-group': member ? [[owner, 'OWNER_CANNOT_LEAVE']] : [frozen, outside],
    'create-ride': [
      frozen,
      outside,
      [!owner && !admin && !membersCanCreateRides, 'GROUP_FORBIDS_RIDES'],
      [!subscriber, UPSELL],
    ],
    ...forEach(RUNNING_A_GROUP, [frozen, [!subscriber, 'SUBSCRIPTION_REQUIRED'], [!owner && !admin, 'NOT_ADMIN']]),
    ...forEach('delete-group set-group-admin', ownerOnly),
    'become-admin': [outside, [owner, 'RECIPIENT_NOT_ELIGIBLE'], [!subscriber, UPSELL]],
    'offer-transfer': [...ownerOnly, [offered, 'OFFER_ALREADY_OPEN']],
    // A recipient who lapses is no longer an admin, which ends the offer.
    ...offerAnswers({ sent: owner && offered, received: relation === 'recipient' && admin }),
  };
}

const IN_ANY_STATUS =
  'create-account get-account open-app get-permissions register-purchase unregister-device export-account';
const FOR_OPERATORS =
  'set-account-status list-audit-events inspect-account list-reports resolve-report take-down reassign-group';
const WAY_OUT = {
  onboarding: ['complete-onboarding', 'request-account-deletion'],
  deleting: ['cancel-account-deletion'],
  banned: ['request-account-deletion'],
};

function account({ type, relation }, action) {
  if (IN_ANY_STATUS.split(' ').includes(action) || WAY_OUT[type]?.includes(action)) return OK;
  const atLimits = relation === 'owner';
  const unpaid = [type !== 'subscriber', UPSELL];
  const checks = {
    'create-ride': [unpaid, [atLimits, 'OWNER_RIDE_CAP']],
    'create-group': [unpaid, [atLimits, 'GROUP_LIMIT']],
    'become-admin': [unpaid],
    'search-users': [[atLimits, 'RATE_LIMITED']],
    'request-account-deletion': [[atLimits, 'OWNS_ASSETS']],
    ...forEach(FOR_OPERATORS, [[true, 'NOT_OPERATOR']]),
  };
  return STATUS_REFUSALS[type] ?? firstRefusal(checks[action] ?? []);
}

/** A takedown's answer, or nothing where the usual one stands. Those inside can still get out, report and remove. */
function whileTakenDown({ type, relation }, action) {
  if (/^(accept|decline|cancel)-transfer$/.test(action)) return undefined;
  if (relation === 'owner') {
    const kept = /^(get-|delete-|report$|remove-participant$|become-admin$|join-intercom$|detach-ride$)/;
    return kept.test(action) ? undefined : 'TAKEN_DOWN';
  }
  const inside = ['admin', 'member', 'rider', 'maybe'].includes(relation);
  const removes = action === 'remove-participant' && relation === 'admin' && type === 'subscriber';
  return removes || (inside && ['report', 'rsvp-no', 'leave-group'].includes(action)) ? undefined : 'NOT_FOUND';
}

/** To all but its owner, get-permissions denies that a taken-down asset exists, though the ways out still work. */
export function expectedPrediction(table, part, action) {
  const hidden = table.state.takenDown && part.relation !== 'owner' && !STATUS_REFUSALS[part.type];
  return hidden ? 'NOT_FOUND' : expected(table, part, action);
}

export function expected({ kind, state }, part, action) {
  if (kind === 'account') return account(part, action);
  const table = { ride, group }[kind](part, state, action);
  const takenDown = state.takenDown ? whileTakenDown(part, action) : undefined;
  return STATUS_REFUSALS[part.type] ?? takenDown ?? (table.hidden ? 'NOT_FOUND' : firstRefusal(table[action]));
}
