// The bytes between the clients and whatever serves them, which can be delayed, silenced or cut off.
import { EventEmitter, once } from 'node:events';
import net from 'node:net';

const DOCUMENT_NAME = Buffer.from('/documents/');
const ignore = () => {};

export class Network {
  links = new Set();
  documents = 0;
  #isCut = false;
  #server;

  /** `serve` is given the link of each new connection. */
  constructor(roundTrip, serve) {
    this.#server = net.createServer({ noDelay: true }, (socket) => {
      if (this.#isCut) return socket.destroy();
      const link = new Link(socket, roundTrip / 2);
      this.links.add(link);
      link.on('sent', (bytes) => (this.documents += namesIn(bytes))).on('close', () => this.links.delete(link));
      serve(link);
    });
  }

  async listen() {
    await once(this.#server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }), 'listening');
    return `127.0.0.1:${this.#server.address().port}`;
  }

  cutOff(isCut) {
    this.#isCut = isCut;
    if (isCut) this.links.forEach((link) => link.destroy());
  }

  close() {
    this.#server.close();
    this.cutOff(true);
  }
}

/** The server's end of one connection. It emits the client's `data`, and then `close`. */
class Link extends EventEmitter {
  silent = false;
  #ended = false;
  #socket;
  #later;

  constructor(socket, delay) {
    super();
    this.#socket = socket;
    this.#later = delay === 0 ? (act) => act() : (act) => setTimeout(act, delay);
    socket.on('data', (bytes) => this.silent || this.#later(() => this.#ended || this.emit('data', bytes)));
    socket.on('error', ignore).on('close', () => this.#later(() => this.emit('close')));
  }

  send(bytes) {
    if (this.silent || this.#ended) return;
    this.emit('sent', bytes);
    this.#later(() => this.#socket.write(bytes));
  }

  /** Closes in good order, so that the client still gets all that was sent. */
  end() {
    if (this.silent || this.#ended) return;
    this.#ended = true;
    this.#later(() => this.#socket.end());
  }

  destroy() {
    this.#socket.destroy();
  }
}

/** Serves each link with a connection of its own to `upstream()`. */
export const passTo = (upstream) => (link) => {
  const [host, port] = upstream().split(':');
  const socket = net.connect({ host, port: Number(port), noDelay: true }).on('error', ignore);
  socket.on('data', (bytes) => link.send(bytes)).on('close', () => link.end());
  link.on('data', (bytes) => socket.write(bytes)).on('close', () => socket.destroy());
};

function namesIn(bytes) {
  let count = 0;
  for (let at = -1; (at = bytes.indexOf(DOCUMENT_NAME, at + 1)) >= 0;) count += 1;
  return count;
}
