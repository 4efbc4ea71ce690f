// Runs the tests of an unpacked release against the binaries in OCTANE_BIN: node released-tests.js FOLDER [TEXT]
// With TEXT, only the files whose path holds it are run.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { run } from 'node:test';
import { LEFT_OUT, POLICY_TESTS, WAIVERS } from './differences.js';
import { judge, report } from './verdict.js';

const FILES_AT_ONCE = 2;

const [release, only = ''] = process.argv.slice(2);
const root = path.resolve(release, 'tests/js');
const everything = readdirSync(root, { recursive: true }).sort();
const isLeftOut = (file) => Object.keys(LEFT_OUT).some((start) => file.startsWith(start));
const files = everything.filter((file) => file.endsWith('.test.js') && !isLeftOut(file));
const waiting = files.filter((file) => file.includes(only));

const unknown = Object.keys(LEFT_OUT).filter((start) => !everything.some((file) => file.startsWith(start)));
if (unknown.length > 0) refuse(`differences.js leaves out what the release does not have: ${unknown.join(', ')}`);
if (waiting.length === 0) refuse(`No released test file that is run has "${only}" in its path.`);

process.env.RELEASED_OPENAPI = path.resolve(release, 'docs/openapi.json');
process.env.NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ''} --import=${new URL('preload.js', import.meta.url)}`;

const outcomes = {};
async function work() {
  for (let file; (file = waiting.shift());) {
    outcomes[file] = await runFile(file);
    const failed = outcomes[file].filter(({ failure }) => failure !== undefined).length;
    console.log(`${file}: ${failed} of ${outcomes[file].length} failed`);
  }
}
await Promise.all(Array.from({ length: FILES_AT_ONCE }, work));
report(judge(outcomes, WAIVERS, [...files, POLICY_TESTS]));

async function runFile(file) {
  const tests = [];
  let printed = '';
  for await (const { type, data } of run({ files: [path.join(root, file)] })) {
    if (type === 'test:stderr') printed += data.message;
    if (type === 'test:pass' && data.skip) console.log(`${file}: skipped: ${data.name}`);
    if (type === 'test:pass' && data.details.type !== 'suite' && !data.skip) tests.push({ name: data.name });
    if (type === 'test:fail' && data.details.error.failureType !== 'subtestsFailed') {
      const { cause, message, exitCode } = data.details.error;
      // A file that crashes has said why on stderr.
      tests.push({ name: data.name, failure: exitCode === undefined ? (cause?.message ?? message) : printed });
    }
  }
  return tests;
}

function refuse(problem) {
  console.error(problem);
  process.exit(2);
}
