// What can happen in the world: each function, each store's webhook and each job that is due by the deadline.
import { FUNCTIONS, pick } from '../functions/index.js';
import { DEADLINE } from './world.js';

/** Tells apart the routine checks, and the backfills that set timers. */
function otherSubject({ database }, { kind, key, collection }) {
  if (kind === 'watchSubscription') return database[`subscriptions/${key}`].holder;
  return ['subscriptions', 'rides'].includes(collection) ? collection : undefined;
}

/** A move is {name, kind} and one of `call`, `webhook` and `job`. A call that races itself repeats its requestId. */
export function movesOf(world) {
  const moves = new Map();
  const add = (name, move) => moves.has(name) || moves.set(name, { name, ...move });
  for (const { name: kind, args = {}, required, takesRequestId, races } of FUNCTIONS) {
    for (const [label, given] of Object.entries(races(world))) {
      const data = { requestId: takesRequestId ? `move-${moves.size}` : undefined, ...pick(args, required), ...given };
      add(`${kind} by ${label}`, { kind, call: { caller: world[label.split(',')[0]], data } });
    }
  }
  for (const [label, { webhook }] of Object.entries(world.webhooks)) {
    add(`webhook of ${label}`, { kind: webhook.path, webhook });
  }
  const names = new Map(Object.entries(world).map(([name, id]) => [id, name]));
  for (const [path, { task, sweep, dueAt }] of Object.entries(world.database)) {
    if (!path.startsWith('jobs/') || Date.parse(dueAt.$time) > DEADLINE) continue;
    const subject = task.uid ?? names.get(task.rideId ?? task.offerId) ?? otherSubject(world, task);
    const waitsForDeadline = Date.parse(dueAt.$time) === DEADLINE;
    add(`${task.kind}${subject ? ` of ${subject}` : ''}`, { kind: task.kind, job: { path, sweep }, waitsForDeadline });
  }
  return [...moves.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}
