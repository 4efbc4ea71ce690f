// Compares each released crate's rustdoc JSON with this tree's: node check-api.js TOOL RELEASED_FOLDER CURRENT_FOLDER
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { breaksIn } from './api-changes.js';

const [tool, released, current] = process.argv.slice(2);
const files = readdirSync(released).filter((file) => file.endsWith('.json'));

let broken = 0;
for (const file of files) {
  const crate = path.basename(file, '.json');
  // A minor release may add and deprecate.
  const flags = ['semver-checks', '--release-type', 'minor', '--color', 'never'];
  flags.push('--baseline-rustdoc', path.join(released, file), '--current-rustdoc', path.join(current, file));
  const run = spawnSync(tool, flags, { encoding: 'utf8', maxBuffer: Infinity });
  if (run.error) throw run.error;
  const breaks = breaksIn(crate, run);
  console.log([`${crate}: ${breaks.length} breaks`, ...breaks].join('\n  '));
  if (breaks.length > 0) broken += 1;
}
console.log(`api: ${files.length - broken} passed, ${broken} failed`);
process.exitCode = files.length > 0 && broken === 0 ? 0 : 1;
