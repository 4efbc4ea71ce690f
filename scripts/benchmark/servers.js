// The servers under measurement, each a process of its own over a sandbox's emulator.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import { fileURLToPath } from 'node:url';
import { startProxy } from '../../tests/js/support/proxy.js';
import { binary, request, startSandbox } from '../../tests/js/support/sandbox.js';

/** @import { Answer, Rider, Sandbox } from '../../tests/js/support/sandbox.js' */
/** @typedef {'rust' | 'node' | 'rustSigned' | 'released' | 'releasedSigned'} Kind A signed one is sent RS256 tokens. */
/**
 * @typedef {object} Rig
 * @property {Sandbox} sandbox
 * @property {(kind: Kind, settings?: Record<string, string>) => Promise<Server>} start
 * @property {() => number} distantReads The documents that have come back through the delaying proxy.
 */

/** @type {Kind[]} */
export const KINDS = ['rust', 'node', 'rustSigned'];

/** A folder with the last release's production build, if it is to be measured too. */
export const RELEASED_BIN = process.env.OCTANE_RELEASED_BIN;

export const ROUND_TRIP_MILLIS = 20;

const BASELINE = fileURLToPath(new URL('baseline/server.js', import.meta.url));
const UNSIGNED_HEADER = Buffer.from('{"alg":"none","typ":"JWT"}').toString('base64url');

// firebase-admin looks each unsigned token's user up in the Auth emulator, a call that production does not make.
// This is the Functions emulator's switch to decode tokens unchecked, so Node does less for them than Rust does.
const NODE_SETTINGS = {
  NODE_ENV: 'production',
  METADATA_SERVER_DETECTION: 'none',
  FIREBASE_DEBUG_MODE: 'true',
  FIREBASE_DEBUG_FEATURES: '{"skipTokenVerification":true}',
};

export class Server {
  url = '';

  /**
   * @param {Kind} kind
   * @param {Record<string, string>} settings
   */
  constructor(kind, settings) {
    const rust = kind.startsWith('released') ? `${RELEASED_BIN}/octane-functions` : binary('octane-functions');
    const [command, ...args] = kind === 'node' ? [process.execPath, BASELINE] : [rust];
    const env = { ...settings, ...(kind === 'node' && NODE_SETTINGS) };
    this.kind = kind;
    this.spawnedAt = performance.now();
    this.child = spawn(command, args, { env, stdio: ['ignore', 'pipe', 'pipe'] });
    this.closed = once(this.child, 'close');
  }

  /** Both servers log a line for each request. Those are read and dropped. */
  async listening() {
    let output = '';
    this.url = await new Promise((resolve, reject) => {
      for (const stream of [this.child.stdout, this.child.stderr]) {
        stream.on('data', (chunk) => {
          if (this.url) return;
          const match = /listening on (http:\/\/[\d.:]+)\D/.exec((output += chunk));
          if (match) resolve(match[1]);
        });
      }
      this.closed.then(() => reject(new Error(`The ${this.kind} server ended: ${output}`)), reject);
    });
    return this;
  }

  /** @type {(rider: Rider, name: string, data?: object) => Promise<Answer>} */
  async attempt(rider, name, data = {}) {
    const token = this.kind.endsWith('Signed') ? rider.idToken : `${UNSIGNED_HEADER}.${rider.idToken.split('.')[1]}.`;
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
    const { status, json } = await request(`${this.url}/${name}`, { headers, body: { data } });
    return { status, ...json };
  }

  /** @type {(rider: Rider, name: string, data?: object) => Promise<void>} */
  async call(rider, name, data) {
    const { status, error } = await this.attempt(rider, name, data);
    assert.equal(status, 200, `${name} on ${this.kind}: ${JSON.stringify(error)}`);
  }

  stop() {
    this.child.kill('SIGKILL');
    return this.closed;
  }
}

/** Stands where the Auth emulator would, to show that unsigned tokens cost neither server a call. */
async function startAuthWitness() {
  const server = http.createServer((_request, response) => {
    witness.calls += 1;
    response.writeHead(404).end();
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  const witness = { calls: 0, host: `127.0.0.1:${port}`, server };
  return witness;
}

/**
 * Runs `measure` over a new, empty sandbox, and then stops all that it started.
 * @template Result
 * @param {(rig: Rig) => Promise<Result>} measure
 * @param {{ distant?: boolean, millisPerWrite?: number }} options With either, every server reaches Firestore through
 *   a proxy. `distant` delays each round trip, and `millisPerWrite` delays a commit for each of its writes.
 */
export async function withRig(measure, { distant = false, millisPerWrite = 0 } = {}) {
  // Parsing the calls takes CPU from the servers, so it is done only to count writes.
  const options = { roundTrip: distant ? ROUND_TRIP_MILLIS : 0, millisPerWrite, opaque: !millisPerWrite };
  const proxy = distant || millisPerWrite ? await startProxy(() => sandbox.firestoreHost, options) : undefined;
  const args = proxy ? ['--firestore-via', proxy.host] : [];
  // A few riders stand for many, so they are let call faster. Their calls are still counted.
  /** @type {Sandbox} */
  const sandbox = await startSandbox({ holdClock: false, args, settings: { RATE_LIMIT_SCALE: '1000' } });
  const witness = await startAuthWitness();
  const shared = { ...(await sandbox.control('settings')), HOST: '127.0.0.1', PORT: '0' };
  /** @type {Server[]} */
  const servers = [];
  const stopServers = () => Promise.all(servers.map((server) => server.stop()));
  process.once('exit', stopServers);
  try {
    const result = await measure({
      sandbox,
      distantReads: () => proxy?.documentsReturned() ?? 0,
      start(kind, settings) {
        const auth = kind.endsWith('Signed') ? {} : { FIREBASE_AUTH_EMULATOR_HOST: witness.host };
        const server = new Server(kind, { ...shared, ...auth, ...settings });
        servers.push(server);
        return server.listening();
      },
    });
    assert.equal(witness.calls, 0, 'A server called the Auth emulator.');
    return result;
  } finally {
    process.off('exit', stopServers);
    witness.server.close();
    await Promise.all([stopServers(), sandbox.stop()]);
    proxy?.close();
  }
}
