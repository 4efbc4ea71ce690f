// Many riders at once, made by copying one rider's account.
import { readAt, store } from './emulator.js';

let crowds = 0;

/** `count` active free riders. With `signIn` false they are only UIDs, which is quicker. */
export async function crowdOf(sandbox, count, { signIn = true } = {}) {
  const original = await sandbox.free();
  const [{ fields }] = await readAt(sandbox, [`users/${original.uid}`]);
  const prefix = `crowd-${++crowds}`;
  const uids = Array.from({ length: count }, (_, index) => `${prefix}-${String(index).padStart(5, '0')}`);
  const copy = (uid) => ({ path: `users/${uid}`, fields: { ...fields, uid: { stringValue: uid } } });
  await store(sandbox, uids.map(copy));
  const riders = [];
  for (const uid of uids) riders.push(signIn ? await sandbox.signIn(uid) : { uid });
  return riders;
}

/** Makes them members of a group that has only its owner, each with a phone whose token is their UID. */
export async function enrolWithPhones(sandbox, groupId, riders) {
  const text = (stringValue) => ({ stringValue });
  const common = (uid) => ({ format: { integerValue: '1' }, uid: text(uid) });
  const documents = riders.flatMap(({ uid }) => [
    {
      path: `groups/${groupId}/members/${uid}`,
      fields: { ...common(uid), groupId: text(groupId), standing: text('member'), removed: { booleanValue: false } },
    },
    {
      path: `devices/${uid}`,
      fields: { ...common(uid), token: text(uid), registeredAt: { timestampValue: new Date().toISOString() } },
    },
  ]);
  await store(sandbox, documents);
}
