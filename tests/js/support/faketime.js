// A sandbox whose system clock is wrong. `/sandbox/clock` cannot give that, since it moves only the policy's clock.
import assert from 'node:assert/strict';
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { binary, startSandbox } from './sandbox.js';

const folders = existsSync('/usr/lib') ? readdirSync('/usr/lib').map((name) => `/usr/lib/${name}`) : [];
const library = [process.env.LIBFAKETIME ?? folders.map((folder) => `${folder}/faketime/libfaketimeMT.so.1`)]
  .flat()
  .find(existsSync);

/** Why no clock can be set wrong here, if that is so. */
export const noFaketime =
  !library &&
  'libfaketime was not found. On Debian or Ubuntu, install that package, as scripts/install-tools does for root. ' +
    'On another Linux, name libfaketimeMT.so.1 in LIBFAKETIME.';

const quoted = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

/** As `startSandbox`, with a system clock that is `seconds` ahead, or behind if that is negative. */
export async function startSkewedSandbox(seconds, { executable = 'octane-sandbox', ...options }) {
  assert.ok(library, noFaketime);
  const folder = mkdtempSync(path.join(tmpdir(), 'octane-faketime-'));
  const script = path.join(folder, 'start');
  // Timeouts run on the monotonic clock, which a wrong date leaves alone. `exec` keeps the process id, for signals.
  const environment = `LD_PRELOAD=${quoted(library)} FAKETIME_DONT_FAKE_MONOTONIC=1 FAKETIME=${signed(seconds)}`;
  writeFileSync(script, `#!/bin/sh\n${environment} exec ${quoted(binary(executable))} "$@"\n`, { mode: 0o700 });
  const began = Date.now();
  const sandbox = await startSandbox({ ...options, executable: script }).finally(() =>
    rmSync(folder, { recursive: true }),
  );
  // The library removes these only on a clean exit, and a sandbox is stopped by a kill.
  for (const name of ['faketime_shm', 'sem.faketime_sem']) {
    rmSync(`/dev/shm/${name}_${sandbox.child.pid}`, { force: true });
  }
  // A library that cannot be loaded is ignored, and the tests would then pass with clocks that agree.
  const trueTime = (await sandbox.now()) - seconds * 1000;
  if (trueTime >= began - 1000 && trueTime <= Date.now() + 1000) return sandbox;
  await sandbox.stop();
  throw new Error(`${library} did not move the sandbox's clock by ${signed(seconds)} s`);
}

export const signed = (number) => (number < 0 ? `${number}` : `+${number}`);
