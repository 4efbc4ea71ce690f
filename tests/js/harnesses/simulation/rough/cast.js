// The people who send the sequences. The model does not know them, so no rival call, lapse or sweep touches what they
// change, and its outcome follows from their own calls. They are in the database only during a burst.
import { clones, resetTo, store } from '../../../support/emulator.js';
import { HOUR, PLACE } from '../../../support/sandbox.js';

const [OWNER, STRANGER, RIDER] = ['cast-owner', 'cast-stranger', 'cast-rider'];
const LONGER_THAN_ANY_RUN_DAYS = 36_500;

export async function makeCast(sandbox) {
  const before = await sandbox.documents();
  const owner = await sandbox.subscriber({ uid: OWNER, days: LONGER_THAN_ANY_RUN_DAYS });
  await Promise.all([STRANGER, RIDER].map((uid) => sandbox.free({ uid })));
  const made = await sandbox.documents();
  await resetTo(sandbox, before);
  const at = (...starts) => made.filter(({ path }) => starts.some((start) => path.startsWith(start)));
  const signedIn = [];

  /** Stores `count` riders, and has `instance` make a ride or a group for them, as of `now`. */
  return async function enter(count, kind, instance, now) {
    const copies = clones(at(`users/${RIDER}`), [RIDER], count);
    await store(sandbox, [...at(`users/${OWNER}`, `users/${STRANGER}`, 'subscriptions/'), ...copies]);
    while (signedIn.length < count) signedIn.push(await sandbox.signIn(`${RIDER}-${signedIn.length}`));
    const times = { startAt: now + 3 * HOUR * 1000, endAt: now + 4 * HOUR * 1000 };
    const drafts = {
      ride: { title: 'Rough ride', ...times, origin: PLACE, destination: PLACE, maxRiders: 1000 },
      group: { name: 'Rough group', type: 'public', baseLocation: PLACE },
    };
    const { id } = (await owner.call(`create-${kind}`, drafts[kind], instance.url))[kind];
    return { id, riders: signedIn.slice(0, count), stranger: STRANGER };
  };
}
