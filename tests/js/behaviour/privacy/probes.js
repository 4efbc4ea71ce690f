// Reads what someone has received, and searches it.
import assert from 'node:assert/strict';
import { uids } from '../../support/club.js';

export const kinds = (records) => records.map(({ kind }) => kind).sort();

export async function pushesTo({ sandbox, uid }) {
  return (await sandbox.control('pushes', { token: uid })).items.map((push) => ({ ...push, kind: push.data.kind }));
}

/** Whatever could tell of an asset to someone who names none. */
export async function received(rider) {
  const lists = ['list-notifications', 'export-account', 'list-rides', 'list-groups', 'list-transfers'];
  const answers = await Promise.all(lists.map(async (name) => [name, await rider.list(name)]));
  return { ...Object.fromEntries(answers), pushes: await pushesTo(rider) };
}

/** Gives a reader of the notices and pushes that come from now on. */
export async function listen(rider) {
  const [old, sent] = [new Set((await rider.notices()).map(({ id }) => id)), (await pushesTo(rider)).length];
  return async () => ({
    notices: (await rider.notices()).filter(({ id }) => !old.has(id)),
    pushes: (await pushesTo(rider)).slice(sent),
  });
}

/** Asserts the kinds of notice in what `listen` gave, and those of the pushes, which are by default the same. */
export function assertHeard({ notices, pushes }, told, pushed = told) {
  const expected = { told: [...told].sort(), pushed: [...pushed].sort() };
  assert.deepEqual({ told: kinds(notices), pushed: kinds(pushes) }, expected);
}

export function assertLacks(value, secrets) {
  const text = JSON.stringify(value);
  for (const secret of secrets) {
    const at = text.indexOf(secret);
    assert.ok(at < 0, `${secret} is in …${text.slice(Math.max(0, at - 200), at + 100)}…`);
  }
}

export function assertHas(value, words) {
  for (const word of words) assert.ok(JSON.stringify(value).includes(word), `${word} is missing`);
}

/** The UIDs in an asset's list of `people` or `requests`. */
export const listed = async (asset, reader = asset.owner, list = 'people') =>
  uids(await reader.list(asset.lists[list], asset.ref));

export const nameIn = (items, { uid }) => items.find((item) => item.uid === uid)?.name;
