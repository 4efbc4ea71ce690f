import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { after, before, test } from 'node:test';
import { startSandbox } from '../../support/sandbox.js';
import { ACCOUNT_TABLE } from './account-stages.js';
import { prepareLedger } from './cast.js';
import { expected } from './expected.js';
import { GROUP_TABLES } from './group-stages.js';
import { play } from './play.js';
import { render } from './render.js';
import { RIDE_TABLES } from './ride-stages.js';

const GRID_FILE = new URL('grid.txt', import.meta.url);
const TABLES = [ACCOUNT_TABLE, ...RIDE_TABLES, ...GROUP_TABLES];
const played = [];
let sandbox, ledger;

before(async () => {
  sandbox = await startSandbox();
  ledger = await prepareLedger(sandbox);
});
after(() => sandbox.stop());

for (const table of TABLES) {
  test(`${table.title}: each call and its prediction follow the policy`, async () => {
    const rows = await play(sandbox, ledger, table);
    played.push({ table, rows });
    const wrong = rows.flatMap((row) =>
      row.cells.flatMap(({ action, real, predicted }) => {
        const due = expected(table, row, action);
        const agrees = predicted === due && (real === null || real === due);
        return agrees ? [] : `${row.type} ${row.relation} ${action}: due ${due}, got ${real}, predicted ${predicted}`;
      }),
    );
    assert.equal(wrong.length, 0, wrong.join('\n'));
  });
}

test('grid.txt is up to date', () => {
  assert.equal(played.length, TABLES.length, 'every table must have been played');
  const text = render(played);
  if (process.env.UPDATE) writeFileSync(GRID_FILE, text);
  assert.ok(readFileSync(GRID_FILE, 'utf8') === text, 'run this file with UPDATE=1, and review the difference');
});
