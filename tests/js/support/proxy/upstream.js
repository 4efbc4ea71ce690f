// The proxy's own connection to the emulator. It outlives the clients' connections, so a call can too.
import http2 from 'node:http2';
import { decode, encode } from './messages.js';

const UNREACHABLE = {
  body: Buffer.alloc(0),
  trailers: { 'grpc-status': '14', 'grpc-message': 'The emulator gave no answer' },
  isTrailersOnly: true,
};
const ignore = () => {};

export class Upstream {
  #host;
  #session;
  #closed = false;

  constructor(host) {
    this.#host = host;
  }

  /** Gives the whole reply, as {body, trailers, isTrailersOnly}. If no status comes, the reply is UNAVAILABLE. */
  async send(headers, body) {
    if (this.#closed) return UNREACHABLE;
    const [chunks, trailers] = [[], {}];
    let isTrailersOnly = false;
    const keepStatus = (received) => {
      for (const name of Object.keys(received)) if (name.startsWith('grpc-')) trailers[name] = received[name];
    };
    const sent = this.#connected().request(headers).on('response', keepStatus).on('trailers', keepStatus);
    sent.on('response', (received) => (isTrailersOnly = 'grpc-status' in received));
    sent.on('data', (chunk) => chunks.push(chunk)).on('error', ignore);
    await new Promise((resolve) => sent.on('close', resolve).end(body));
    return 'grpc-status' in trailers ? { body: Buffer.concat(chunks), trailers, isTrailersOnly } : UNREACHABLE;
  }

  /** The fields of those documents that exist, by name. `headers` are those of another call to the same database. */
  async read(headers, database, documents) {
    const { body, trailers } = await this.send(
      { ...headers, ':path': '/google.firestore.v1.Firestore/BatchGetDocuments', 'content-length': undefined },
      encode('BatchGetDocumentsRequest', { database, documents }),
    );
    if (trailers['grpc-status'] !== '0') throw Object.assign(new Error('its read failed'), { trailers });
    const found = decode('BatchGetDocumentsResponse', body).flatMap((row) => row.found ?? []);
    return new Map(found.map(({ name, fields = {} }) => [name, fields]));
  }

  close() {
    this.#closed = true;
    this.#session?.destroy();
  }

  #connected() {
    if (!this.#session || this.#session.closed || this.#session.destroyed) {
      this.#session = http2.connect(`http://${this.#host()}`, { maxSessionMemory: 1024 }).on('error', ignore);
    }
    return this.#session;
  }
}
