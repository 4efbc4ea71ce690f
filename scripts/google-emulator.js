// Runs a command with FIRESTORE_EMULATOR_HOST set to a fresh copy of Google's Firestore emulator, which it then stops.
// With `--find` it only checks that there is one.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, realpathSync } from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';

const LAUNCHER = 'platform/cloud-firestore-emulator/cloud_firestore_emulator';
const START_UP_MILLIS = 60_000;

/** @type {(problem: string) => never} */
function fail(problem) {
  console.error(`Google's Firestore emulator ${problem}`);
  process.exit(1);
}

/** @param {string} name */
function onPath(name) {
  const files = (process.env.PATH ?? '').split(path.delimiter).map((folder) => path.join(folder, name));
  return files.find((file) => existsSync(file));
}

// It is started directly, since gcloud itself probes the cloud metadata address.
function findLauncher() {
  const gcloud = onPath('gcloud');
  const launcher =
    process.env.GOOGLE_FIRESTORE_EMULATOR ?? (gcloud && path.resolve(realpathSync(gcloud), '../..', LAUNCHER));
  if (!launcher || !existsSync(launcher)) {
    fail(
      'is missing. Install the Google Cloud CLI and its cloud-firestore-emulator component, or set ' +
        'GOOGLE_FIRESTORE_EMULATOR to the path of its launcher.',
    );
  }
  if (!process.env.JAVA && !onPath('java')) fail('needs Java, which is missing. Install it, or set JAVA to its path.');
  return launcher;
}

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = /** @type {net.AddressInfo} */ (server.address());
  await once(server.close(), 'close');
  return port;
}

/** @type {(launcher: string) => Promise<string>} Gives its address. It runs until this process exits. */
async function start(launcher) {
  const port = await freePort();
  // In a process group of its own, since the launcher leaves Java running when it is ended alone.
  const emulator = spawn(launcher, ['--host', '127.0.0.1', '--port', `${port}`], { detached: true, stdio: 'pipe' });
  let output = '';
  for (const stream of [emulator.stdout, emulator.stderr]) {
    stream.on('data', (chunk) => (output = `${output}${chunk}`.slice(-2000)));
  }
  const isRunning = () => emulator.exitCode === null && emulator.signalCode === null;
  process.on('exit', () => emulator.pid && isRunning() && process.kill(-emulator.pid, 'SIGKILL'));
  for (const deadline = Date.now() + START_UP_MILLIS; isRunning() && Date.now() < deadline; await pause(200)) {
    if (await fetch(`http://127.0.0.1:${port}`).catch(() => null)) return `127.0.0.1:${port}`;
  }
  return fail(`did not start:\n${output}`);
}

const [command, ...args] = process.argv.slice(2);
const launcher = findLauncher();
if (command !== '--find') {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => process.exit(1));
  const env = { ...process.env, FIRESTORE_EMULATOR_HOST: await start(launcher) };
  const child = spawn(command, args, { env, stdio: 'inherit' });
  process.on('exit', () => child.kill());
  const [code] = await once(child, 'close');
  process.exit(code ?? 1);
}
