// One gRPC call as its server sees it: the request, its deadline, and the ways to answer it. The first answer stands.
import http2 from 'node:http2';
import { framed, isWhole, messagesIn } from './messages.js';

const GRPC_HEADERS = { ':status': 200, 'content-type': 'application/grpc' };
const DEADLINE_EXCEEDED = { code: 4, message: 'Deadline exceeded' };
const UNIT_MILLIS = { H: 3_600_000, M: 60_000, S: 1000, m: 1, u: 1e-3, n: 1e-6 };
const LONGEST_TIMER = 2 ** 31 - 1;

export class ServerCall {
  #connection;
  #stream;
  #id;
  #deadline = Infinity;
  #answered = false;

  constructor(connection, stream, headers) {
    [this.#connection, this.#stream, this.#id, this.headers] = [connection, stream, stream.id, headers];
    const [, amount, unit] = /^(\d{1,8})([HMSmun])$/.exec(headers['grpc-timeout']) ?? [];
    if (unit) this.#expireIn(amount * UNIT_MILLIS[unit]);
  }

  #expireIn(millis) {
    this.#deadline = performance.now() + millis;
    const expire = () => {
      // A timer can fire a little early by this clock.
      this.#deadline = 0;
      this.fail(DEADLINE_EXCEEDED);
    };
    const timer = setTimeout(expire, Math.min(millis, LONGEST_TIMER)).unref();
    this.#stream.on('close', () => clearTimeout(timer));
  }

  /** The call's headers, with the time that remains as its timeout. One too long for eight digits stays as it is. */
  get onwardHeaders() {
    const millis = Math.max(1, Math.ceil(this.#deadline - performance.now()));
    return millis < 1e8 ? { ...this.headers, 'grpc-timeout': `${millis}m` } : this.headers;
  }

  /** The request's bytes, or nothing if the client went before it had sent them all. */
  request() {
    const [stream, chunks] = [this.#stream, []];
    return new Promise((resolve) => {
      const finish = () => {
        stream.off('data', keep).off('close', finish).off('end', finish);
        // A reset that comes with the request leaves it unread.
        for (let chunk; stream.readableLength > 0 && (chunk = stream.read());) keep(chunk);
        const body = Buffer.concat(chunks);
        resolve(isWhole(body) ? body : undefined);
      };
      const keep = (chunk) => chunks.push(chunk);
      stream.on('data', keep).on('end', finish).on('close', finish);
    });
  }

  get mayRun() {
    return performance.now() < this.#deadline && this.#connection.allows(this.#id);
  }

  noteRun() {
    this.#connection.noteRun(this.#id);
  }

  reply({ body, trailers, isTrailersOnly }) {
    if (isTrailersOnly) return void this.#respond(trailers, { endStream: true });
    if (!this.#respond({}, { waitForTrailers: true })) return;
    this.#stream.on('wantTrailers', () => this.#stream.sendTrailers(trailers)).end(body);
  }

  fail({ code, message = '' }) {
    this.#respond({ 'grpc-status': `${code}`, 'grpc-message': encodeURIComponent(message) }, { endStream: true });
  }

  /** Half a reply must not be taken for a whole one. */
  breakOff({ body }) {
    if (!this.#respond({}, { waitForTrailers: true })) return;
    this.#stream.write(body.subarray(0, body.length >> 1), () => this.#stream.destroy(new Error('injected')));
  }

  endEarly({ body }) {
    if (this.#respond()) this.#stream.end(Buffer.concat(messagesIn(body).slice(0, -1).map(framed)));
  }

  refuse() {
    if (this.#claimAnswer()) this.#stream.close(http2.constants.NGHTTP2_REFUSED_STREAM);
  }

  cancel() {
    if (this.#claimAnswer()) this.#stream.close(http2.constants.NGHTTP2_CANCEL);
  }

  leaveBeyondGoAway() {
    if (!this.#connection.goAwayBefore(this.#id)) this.refuse();
  }

  dropConnection() {
    this.#claimAnswer();
    this.#connection.hangUp();
  }

  #respond(headers, options) {
    if (!this.#claimAnswer()) return false;
    this.#connection.noteReply();
    this.#stream.respond({ ...GRPC_HEADERS, ...headers }, options);
    return true;
  }

  #claimAnswer() {
    const isGone = this.#stream.closed || this.#stream.destroyed;
    if (this.#answered || isGone || !this.#connection.allows(this.#id)) return false;
    return (this.#answered = true);
  }
}
