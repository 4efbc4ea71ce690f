// Makes people of each user type, through the real functions.

export const TYPES = ['subscriber', 'free', 'exhausted', 'banned', 'deleting', 'onboarding'];
export const ANY_STATE = ['banned', 'deleting', 'onboarding'];
/** Relations that one person at most can have to an asset, so each needs a stage of its own. */
const SOLE_RELATIONS = ['owner', 'heir', 'recipient'];
/** Relations that can only be entered with a subscription. */
const PAID_RELATIONS = [...SOLE_RELATIONS, 'admin'];
/** Whoever signs in with this identity takes over its four used slots from the ledger. */
const SPENT = { googleId: 'has-no-slots' };
export const NO_SUCH_ID = '0'.repeat(32);

/** Gives the ledger documents with which every stage begins. */
export async function prepareLedger(sandbox) {
  await sandbox.exhausted(SPENT);
  return (await sandbox.documents()).filter(({ path }) => path.startsWith('ledger/'));
}

/** Someone who can take up `relation` now, and whom `settle` later turns into `type`. */
export async function recruit(sandbox, { type, relation }) {
  if (type === 'onboarding') {
    const rider = await sandbox.signIn();
    await rider.call('create-account');
    return { type, relation, rider };
  }
  const subscribed = type === 'subscriber' || PAID_RELATIONS.includes(relation);
  const rider = await sandbox[subscribed ? 'subscriber' : 'free'](type === 'exhausted' ? SPENT : {});
  return { type, relation, rider, subscribed };
}

export async function recruitAll(sandbox, parts) {
  const actors = [];
  for (const part of parts) actors.push(await recruit(sandbox, part));
  return actors;
}

export async function lapse(actor) {
  if (actor.subscribed) await actor.rider.subscription('expire');
  actor.subscribed = false;
}

export async function settle(sandbox, actor) {
  if (actor.type === 'free' || actor.type === 'exhausted') await lapse(actor);
  if (actor.type === 'deleting') await actor.rider.call('request-account-deletion');
  if (actor.type === 'banned') {
    await (await sandbox.operator()).call('set-account-status', { uid: actor.rider.uid, status: 'banned' });
  }
}

/** A table about one safety state needs only these: the others' answers are the same in every state. */
export const isPaidOrFree = ({ type }) => type === 'subscriber' || type === 'free';

export async function takeDown(sandbox, asset) {
  await (await sandbox.operator()).call('take-down', { ...asset, down: true });
}

/** Every reachable type and relation, split into the casts that can share a stage. */
export function casts(relations, isReachable) {
  const parts = relations
    .flatMap((relation) => TYPES.map((type) => ({ type, relation })))
    .filter((part) => (part.type === 'onboarding' ? part.relation === 'stranger' : isReachable(part)));
  const isSole = (part) => SOLE_RELATIONS.includes(part.relation);
  return [...parts.filter(isSole).map((part) => [part]), parts.filter((part) => !isSole(part))];
}
