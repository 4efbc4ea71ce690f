// A loopback proxy between the functions and the Firestore emulator. It adds what the emulator lacks: distance, limits
// and failures. proxy.d.ts describes each member.
import { DENIED } from './proxy/fates.js';
import { grpcServer } from './proxy/grpc-server.js';
import { Network, passTo } from './proxy/network.js';
import { Relay } from './proxy/relay.js';
import { ROOT, startSandbox } from './sandbox.js';

export { AFTER, BEFORE, BEYOND_GOAWAY, CANCELLED, DENIED, DROPPED, late, NO_STATUS, REFUSED } from './proxy/fates.js';

export async function startProxy(upstream, { roundTrip = 0, millisPerWrite = 0, opaque = false } = {}) {
  const proxy = new FirestoreProxy(upstream, { roundTrip, millisPerWrite, opaque });
  await proxy.listen();
  return proxy;
}

export async function startProxiedSandbox({ roundTrip, millisPerWrite, ...options } = {}) {
  const proxy = await startProxy(() => sandbox.firestoreHost, { roundTrip, millisPerWrite });
  const args = [...(options.args ?? []), '--firestore-via', proxy.host];
  const sandbox = await startSandbox({ ...options, args }).catch((error) => {
    proxy.close();
    throw error;
  });
  const stop = sandbox.stop;
  return Object.assign(sandbox, { proxy, stop: () => stop().then(proxy.close) });
}

/** Every step of a job begins by reading the job. */
export const readsJob = (call) => call.method === 'BatchGetDocuments' && call.text.includes('/documents/jobs/');

/** A count is a query too, though it gives no documents. */
export const isQuery = ({ method }) => method === 'RunQuery' || method === 'RunAggregationQuery';

/** Names a call by its method, its collections and its turn among the like, since jobs run side by side. */
export function callNamer() {
  const turns = new Map();
  return ({ method, text }) => {
    const collections = [...text.matchAll(/\/documents\/(\w+)(?:\/[\w-]+\/([a-z]+))?/gi)].map((m) => m[2] ?? m[1]);
    const kind = `${method}(${[...new Set(collections)].sort()})`;
    turns.set(kind, (turns.get(kind) ?? 0) + 1);
    return `${kind} #${turns.get(kind)}`;
  };
}

class FirestoreProxy {
  decide = () => {};
  written = new Set();
  dropsPreconditions = false;
  enforcesSize = false;
  indexFile = `${ROOT}/firestore.indexes.json`;
  largestCommit = { writes: 0, bytes: 0 };
  #network;
  #relay;

  constructor(upstream, { roundTrip, millisPerWrite, opaque }) {
    this.millisPerWrite = millisPerWrite;
    this.#relay = new Relay(this, upstream);
    this.#network = new Network(roundTrip, opaque ? passTo(upstream) : grpcServer((call) => this.#relay.serve(call)));
  }

  async listen() {
    this.host = await this.#network.listen();
  }

  documentsReturned = () => this.#network.documents;
  silence = () => this.#network.links.forEach((link) => (link.silent = true));
  rotate = () => this.#network.links.forEach((link) => link.emit('rotate'));
  cutOff = (isCut = true) => this.#network.cutOff(isCut);

  close = () => {
    this.#network.close();
    this.#relay.close();
  };

  async during(decide, action) {
    const previous = this.decide;
    this.decide = decide;
    try {
      return await action();
    } finally {
      this.decide = previous;
    }
  }

  leavingJobs(action) {
    return this.during((call) => (readsJob(call) ? DENIED : undefined), action);
  }
}
