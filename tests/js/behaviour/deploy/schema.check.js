// Run by scripts/check-schema.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { test } from 'node:test';
import { FUNCTIONS, stageCall } from '../../harnesses/functions/index.js';
import { CALLABLES } from '../../support/api.js';
import { ROOT, startSandbox } from '../../support/sandbox.js';

const CHECKS = 'not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance';

test('generated requests get no 5xx and no answer outside the schema', async (t) => {
  const sandbox = await startSandbox();
  const folder = mkdtempSync(path.join(tmpdir(), 'octane-schema-'));
  t.after(() => sandbox.stop().then(() => rmSync(folder, { recursive: true })));
  // With real ids, generated requests get past the look-ups.
  const scenes = {};
  for (const described of FUNCTIONS) {
    const { caller, data } = await stageCall(sandbox, described);
    scenes[described.name] = { token: caller.idToken, data };
  }
  writeFileSync(path.join(folder, 'scenes.json'), JSON.stringify(scenes));

  const { SEED = '95', EXAMPLES = '25' } = process.env;
  const args = ['run', path.join(ROOT, 'docs/openapi.json'), `--url=${sandbox.url}`, `--checks=${CHECKS}`];
  args.push('--phases=coverage,fuzzing', `--seed=${SEED}`, `--max-examples=${EXAMPLES}`, '--generation-database=none');
  args.push('--suppress-health-check=all', '--warnings=off', '--no-color');
  const env = { SCHEMATHESIS_HOOKS: path.join(import.meta.dirname, 'schema_hooks.py'), PYTHONDONTWRITEBYTECODE: '1' };
  const child = spawn(path.join(ROOT, '.venv/bin/schemathesis'), args, { cwd: folder, env, stdio: 'inherit' });
  const [code] = await once(child, 'exit');
  assert.equal(code, 0, 'schemathesis found the failures above');

  const answers = readFileSync(path.join(folder, 'answers.txt'), 'utf8').trim().split('\n');
  t.diagnostic(
    `${answers.length} requests, of which ${answers.filter((line) => line.endsWith(' 200')).length} succeeded`,
  );
  const unseen = CALLABLES.filter((name) => !answers.includes(`${name} 200`));
  assert.deepEqual(unseen, [], 'these never succeeded, so their results went unchecked: see their stage');
});
