// Fills a table by making every call for real.
import assert from 'node:assert/strict';
import { resetTo } from '../../support/emulator.js';
import { argumentsOf, FUNCTIONS } from '../functions/index.js';
import { OK } from './expected.js';

function outcome(allowed, { reason, upsell }) {
  return allowed ? OK : `${reason}${upsell ? ' with upsell' : ''}`;
}

/** What get-permissions says of each action. Its own refusal stands for all of them. */
async function predictions(rider, scope, actions) {
  const answer = await rider.attempt('get-permissions', scope);
  if (answer.error) return Object.fromEntries(actions.map((action) => [action, outcome(false, answer)]));
  const listed = answer.result.actions;
  assert.deepEqual(Object.keys(listed).sort(), [...actions].sort(), 'the grid has a column for every action');
  return Object.fromEntries(actions.map((action) => [action, outcome(listed[action].allowed, listed[action])]));
}

/** By action, the call that the actor makes, or null if none can be made. `promoter` is who can make them an admin. */
async function callsOf(kind, { scope, known, promoter }, { rider, sessionId = known.sessionId }) {
  const stage = { ...(await rider.rideDraft()), ...known, sessionId };
  const calls = { 'become-admin': { ...promoter, data: { ...promoter.data, uid: rider.uid, admin: true } } };
  for (const described of FUNCTIONS.filter(({ grid }) => grid[kind])) {
    const more = await described.grid.data?.(stage);
    calls[described.name] = more === null ? null : { data: { ...argumentsOf(described, stage, scope), ...more } };
  }
  if (kind !== 'ride') return calls;
  for (const status of ['maybe', 'no']) calls[`rsvp-${status}`] = { name: 'rsvp', data: { ...scope, status } };
  return calls;
}

async function playStage(sandbox, kind, stage) {
  const asBuilt = await sandbox.documents();
  const countWrites = async () => (await sandbox.control('stats')).writes;
  let writes = await countWrites();
  const rows = [];
  for (const actor of stage.actors) {
    const calls = await callsOf(kind, stage, actor);
    const predicted = await predictions(actor.rider, stage.scope, Object.keys(calls));
    const cells = [];
    for (const [action, call] of Object.entries(calls)) {
      const cell = { action, predicted: predicted[action], real: null };
      cells.push(cell);
      if (!call) continue;
      const answer = await (call.by ?? actor.rider).attempt(call.name ?? action, call.data);
      cell.real = outcome(answer.status === 200, answer);
      // An owner who cannot promote someone hears another reason than that person is shown.
      if (call.by && cell.real !== OK && cell.predicted !== OK) cell.real = cell.predicted;
      if (answer.status !== 200) continue;
      const before = writes;
      writes = await countWrites();
      // Putting the stage back is the dear part, and a report changes no later answer.
      if (writes !== before && action !== 'report') await resetTo(sandbox, asBuilt);
    }
    rows.push({ type: actor.type, relation: actor.relation, cells });
  }
  return rows;
}

/** Gives rows of {type, relation, cells: [{action, real, predicted}]}. Every call meets the stage as it was built. */
export async function play(sandbox, ledger, table) {
  const rows = [];
  for (const cast of table.casts) {
    await resetTo(sandbox, ledger);
    rows.push(...(await playStage(sandbox, table.kind, await table.build(sandbox, table.state, cast))));
  }
  return rows;
}
