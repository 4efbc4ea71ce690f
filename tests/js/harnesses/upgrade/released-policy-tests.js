// Runs `cargo test` with the given flags, on the release's tests of the policy, and judges what it prints.
import { spawnSync } from 'node:child_process';
import { POLICY_TESTS, WAIVERS } from './differences.js';
import { judge, report, rustOutcomes } from './verdict.js';

const options = { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] };
const { stdout } = spawnSync('cargo', ['test', ...process.argv.slice(2)], options);
const waivers = { [POLICY_TESTS]: WAIVERS[POLICY_TESTS] };
report(judge({ [POLICY_TESTS]: rustOutcomes(stdout ?? '') }, waivers, [POLICY_TESTS]));
