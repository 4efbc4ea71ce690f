// Scripted runs, for sequences that seeds may miss.
import assert from 'node:assert/strict';
import { Coverage } from './coverage.js';
import { simulate } from './run.js';

export const CLUB = { name: 'Hill club', type: 'public', baseLocation: { name: 'Pune', lat: 18.52, lng: 73.86 } };

/** Plays `script` straight after the set-up. The first six riders subscribe: at Play, Apple and RevenueCat in turn. */
export async function play(script, counted = new Coverage()) {
  let played = false;
  await simulate(6, 35, counted, { beforeStep: (run) => script(run).then(() => (played = true)) });
  assert.ok(played);
}
