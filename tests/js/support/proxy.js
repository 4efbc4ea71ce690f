// A loopback gRPC proxy between the functions and the Firestore emulator, which can lose a call or its reply.
import { once } from 'node:events';
import http2 from 'node:http2';

import { pathsWritten, withoutPreconditions } from './commits.js';
import { startSandbox } from './sandbox.js';

export const BEFORE = 'before it lands';
export const AFTER = 'after it lands';

const GRPC_HEADERS = { ':status': 200, 'content-type': 'application/grpc' };
const UNAVAILABLE = { 'grpc-status': '14', 'grpc-message': 'injected' };
const ignore = () => {};

/** A sandbox whose functions reach Firestore through `sandbox.proxy`. Stopping it stops both. */
export async function startProxiedSandbox(options = {}) {
  const proxy = new FirestoreProxy();
  const sandbox = await startSandbox({
    ...options,
    args: [...(options.args ?? []), '--firestore-via', await proxy.listen()],
  });
  proxy.connect(sandbox.firestoreHost);
  const stop = sandbox.stop;
  return Object.assign(sandbox, { proxy, stop: () => stop().then(() => proxy.close()) });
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
  /** The paths that commits have named. Whoever follows them clears it. */
  written = new Set();
  /** Set it to break the product's guard against races, and so to test a harness that should find them. */
  dropsPreconditions = false;
  #server = http2.createServer();
  #upstream;
  #decide = ignore;

  async listen() {
    this.#server.on('stream', (stream, headers) => {
      stream.on('error', ignore);
      this.#relay(stream, headers).catch(() => stream.destroy());
    });
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    return `127.0.0.1:${this.#server.address().port}`;
  }

  connect(host) {
    this.#upstream = http2.connect(`http://${host}`).on('error', ignore);
  }

  close() {
    this.#upstream.destroy();
    this.#server.close();
  }

  /**
   * Runs `action` while `decide({method, text})` is asked about each call, whose bytes are `text`. It gives BEFORE,
   * AFTER, a gRPC {code, message} to fail it with, nothing to let the call pass, or a function to await between the call's landing and its reply.
   */
  async during(decide, action) {
    this.#decide = decide;
    try {
      return await action();
    } finally {
      this.#decide = ignore;
    }
  }

  /** Runs `action` so that the jobs that it queues are left untouched. */
  leavingJobs(action) {
    return this.during((call) => (readsJob(call) ? BEFORE : undefined), action);
  }

  async #relay(stream, headers) {
    const body = await drain(stream);
    const method = headers[':path'].split('/').pop();
    const fate = await this.#decide({ method, text: body.toString('latin1') });
    if (fate === BEFORE) return stream.respond({ ...GRPC_HEADERS, ...UNAVAILABLE }, { endStream: true });
    if (fate?.code) {
      const status = { 'grpc-status': `${fate.code}`, 'grpc-message': encodeURIComponent(fate.message) };
      return stream.respond({ ...GRPC_HEADERS, ...status }, { endStream: true });
    }

    const isCommit = method === 'Commit';
    const reply = await this.#forward(headers, isCommit && this.dropsPreconditions ? withoutPreconditions(body) : body);
    if (isCommit) pathsWritten(body).forEach((path) => this.written.add(path));
    if (typeof fate === 'function') await fate();
    stream.respond(GRPC_HEADERS, { waitForTrailers: true });
    if (fate === AFTER) {
      // Half a reply must not be taken for a whole one.
      stream.write(reply.body.subarray(0, reply.body.length >> 1), () => stream.destroy(new Error('injected')));
    } else {
      stream.on('wantTrailers', () => stream.sendTrailers(reply.trailers)).end(reply.body);
    }
  }

  async #forward(headers, body) {
    const trailers = {};
    const keepStatus = (received) => {
      for (const name of Object.keys(received)) if (name.startsWith('grpc-')) trailers[name] = received[name];
    };
    const sent = this.#upstream.request(headers).on('response', keepStatus).on('trailers', keepStatus);
    sent.end(body);
    return { body: await drain(sent), trailers };
  }
}

function drain(stream) {
  const chunks = [];
  return new Promise((resolve, reject) => {
    stream.on('data', (chunk) => chunks.push(chunk)).on('error', reject);
    stream.on('end', () => resolve(Buffer.concat(chunks)));
  });
}
