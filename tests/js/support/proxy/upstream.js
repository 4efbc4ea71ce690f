// The proxy's own connection to the emulator. It outlives the clients' connections, so a call can too.
import http2 from 'node:http2';
import { decode, encode } from './messages.js';

export class Upstream {
  #host;
  #session;
  #closed = false;

  constructor(host) {
    this.#host = host;
  }

  /** Gives the whole reply, as {body, trailers}. */
  send(headers, body) {
    const [chunks, trailers] = [[], {}];
    const keepStatus = (received) => {
      for (const name of Object.keys(received)) if (name.startsWith('grpc-')) trailers[name] = received[name];
    };
    return new Promise((resolve, reject) => {
      const sent = this.#connected().request(headers).on('response', keepStatus).on('trailers', keepStatus);
      sent.on('data', (chunk) => chunks.push(chunk)).on('error', reject);
      sent.on('end', () => resolve({ body: Buffer.concat(chunks), trailers })).end(body);
    });
  }

  /** The fields of those documents that exist, by name. `headers` are those of another call to the same database. */
  async read(headers, database, documents) {
    const { body, trailers } = await this.send(
      { ...headers, ':path': '/google.firestore.v1.Firestore/BatchGetDocuments', 'content-length': undefined },
      encode('BatchGetDocumentsRequest', { database, documents }),
    );
    if (trailers['grpc-status'] !== '0') throw new Error(`its read failed: ${trailers['grpc-message']}`);
    const found = decode('BatchGetDocumentsResponse', body).flatMap((row) => row.found ?? []);
    return new Map(found.map(({ name, fields = {} }) => [name, fields]));
  }

  close() {
    this.#closed = true;
    this.#session?.destroy();
  }

  #connected() {
    if (this.#closed) throw new Error('it is closed');
    if (!this.#session || this.#session.closed || this.#session.destroyed) {
      this.#session = http2.connect(`http://${this.#host()}`, { maxSessionMemory: 1024 }).on('error', () => {});
    }
    return this.#session;
  }
}
