// Runs the HTTP tests of the release that is unpacked in the given folder, against the binaries in OCTANE_BIN.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { run } from 'node:test';
import { DIFFERENCES } from './differences.js';

/** These test the release's own console page and deploy script, and not what the binaries answer. */
const NOT_HTTP = ['console', 'deploy'];

const root = path.join(process.argv[2], 'tests/js');
const files = readdirSync(root, { recursive: true })
  .filter((file) => file.endsWith('.test.js') && !NOT_HTTP.includes(path.dirname(file)))
  .map((file) => path.join(root, file));

const unseen = new Set(Object.keys(DIFFERENCES));
let [passed, failed, differing] = [0, 0, 0];
for await (const { type, data } of run({ files, concurrency: 2 })) {
  if (type === 'test:pass' && data.details.type !== 'suite' && !data.skip) passed += 1;
  if (type !== 'test:fail' || data.details.error.failureType === 'subtestsFailed') continue;
  if (Object.hasOwn(DIFFERENCES, data.name)) {
    unseen.delete(data.name);
    differing += 1;
    console.log(`Differs on purpose: ${data.name}\n  ${DIFFERENCES[data.name]}`);
  } else {
    failed += 1;
    const { cause, message } = data.details.error;
    console.log(`FAILED: ${data.name} (${path.relative(root, data.file ?? root)})\n${cause?.message ?? message}\n`);
  }
}
for (const name of unseen) console.log(`FAILED: listed as a difference, but it did not fail: ${name}`);
console.log(
  `${differing} released tests differ on purpose.\nreleased: ${passed} passed, ${failed + unseen.size} failed`,
);
process.exitCode = passed > 0 && failed + unseen.size === 0 ? 0 : 1;
