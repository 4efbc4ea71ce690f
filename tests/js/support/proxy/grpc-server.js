// Speaks HTTP/2 on a link as a gRPC server does: its limits on streams and pings, and its ways of going away.
import http2 from 'node:http2';
import { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ServerCall } from './server-call.js';

const { NGHTTP2_NO_ERROR: NO_ERROR, NGHTTP2_ENHANCE_YOUR_CALM: ENHANCE_YOUR_CALM } = http2.constants;
const MOST_STREAMS = 100;
// By gRPC's proposal A8 the first ping is valid, and two strikes are borne after it.
const MOST_PINGS = 3;
const HIGHEST_STREAM_ID = 2 ** 31 - 1;
// HTTP/2's default window would let a commit through at only 64 KiB a round trip.
const WINDOW_BYTES = 16 << 20;
const ignore = () => {};

/** Gives a function that serves a link, and hands each of its calls to `serve`. */
export function grpcServer(serve) {
  const server = http2.createServer({
    settings: { maxConcurrentStreams: MOST_STREAMS, initialWindowSize: WINDOW_BYTES },
    // Node's own guards would end a connection under a crowd or a large commit. The memory is in megabytes.
    maxSessionMemory: 1024,
    maxSessionRejectedStreams: 1 << 30,
  });
  return (link) => {
    server.once('session', (session) => new Connection(link, session, serve));
    server.emit('connection', socketOver(link));
  };
}

/** Node writes whole frames in each batch, so a frame of ours can go between two batches. */
function socketOver(link) {
  const socket = new Duplex({
    read: ignore,
    writev(batch, done) {
      link.send(Buffer.concat(batch.map(({ chunk }) => chunk)));
      done();
    },
  });
  link.on('data', (bytes) => socket.push(bytes)).on('close', () => socket.destroy());
  return socket.on('error', ignore).on('finish', () => link.end());
}

class Connection {
  #link;
  #session;
  #open = new Set();
  #pings = 0;
  #lastSeen = 0;
  #lastRun = 0;
  /** The last stream id of the GOAWAY, once there is one. */
  #lastAllowed = Infinity;

  constructor(link, session, serve) {
    [this.#link, this.#session] = [link, session];
    link.once('rotate', () => this.#rotate());
    session.setLocalWindowSize(WINDOW_BYTES);
    session.on('error', ignore).on('close', () => link.end());
    session.on('ping', () => ++this.#pings > MOST_PINGS && this.hangUp(ENHANCE_YOUR_CALM, 'too_many_pings'));
    session.on('stream', (stream, headers) => {
      const { id } = stream.on('error', ignore);
      if (id > this.#lastAllowed) return;
      this.#lastSeen = id;
      this.#open.add(id);
      stream.on('close', () => this.#open.delete(id) && this.#closeIfDrained());
      serve(new ServerCall(this, stream, headers));
    });
  }

  /** A gRPC server forgives pings whenever it sends headers or data. */
  noteReply() {
    this.#pings = 0;
  }

  allows(id) {
    return id <= this.#lastAllowed;
  }

  noteRun(id) {
    this.#lastRun = Math.max(this.#lastRun, id);
  }

  /** Says whether the GOAWAY could leave this stream out. It must never disown a call that has run. */
  goAwayBefore(id) {
    this.#goAway(Math.max(id - 2, this.#lastRun));
    return !this.allows(id);
  }

  /** Sends a GOAWAY and closes, whatever calls are in hand. */
  async hangUp(code = NO_ERROR, reason = '') {
    this.#lastAllowed = Math.min(this.#lastAllowed, this.#lastSeen);
    // A frame that Node has made can wait a turn for the write in hand to finish, and another for its own.
    for (let turn = 0; turn < 3; turn++) await nextTurn();
    this.#link.send(goAwayFrame(this.#lastAllowed, code, reason));
    this.#link.end();
  }

  /** RFC 9113, section 6.8: a warning, and the real id a round trip later, so that calls on their way still run. */
  async #rotate() {
    // On a new connection, Node's SETTINGS have to go first.
    await nextTurn();
    if (this.#lastAllowed < Infinity || this.#session.closed || this.#session.destroyed) return;
    this.#link.send(goAwayFrame(HIGHEST_STREAM_ID, NO_ERROR, ''));
    this.#session.ping(() => this.#goAway(this.#lastSeen));
  }

  #goAway(lastId) {
    if (lastId >= this.#lastAllowed) return;
    this.#lastAllowed = lastId;
    if (!this.#closeIfDrained() && !this.#session.destroyed) this.#session.goaway(NO_ERROR, lastId);
  }

  #closeIfDrained() {
    const isDrained = this.#lastAllowed < Infinity && ![...this.#open].some((id) => this.allows(id));
    if (isDrained) this.hangUp();
    return isDrained;
  }
}

/** RFC 9113, section 6.8. Node cannot send a last stream id of 0, and ignores new streams after its own GOAWAY. */
function goAwayFrame(lastId, code, reason) {
  const [HEADER_BYTES, GOAWAY] = [9, 7];
  const frame = Buffer.concat([Buffer.alloc(HEADER_BYTES + 8), Buffer.from(reason)]);
  frame.writeUIntBE(frame.length - HEADER_BYTES, 0, 3);
  frame.writeUInt8(GOAWAY, 3);
  frame.writeUInt32BE(lastId, HEADER_BYTES);
  frame.writeUInt32BE(code, HEADER_BYTES + 4);
  return frame;
}
