// Takes each call to the emulator and its reply back, or gives it the fate that the test decides.
import { readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { commitSize } from './commit-size.js';
import * as fates from './fates.js';
import { decode, nameWritten, pathsWritten, withoutPreconditions } from './messages.js';
import { Upstream } from './upstream.js';

const { AFTER, BEFORE, BEYOND_GOAWAY, CANCELLED, DROPPED, NO_STATUS, REFUSED } = fates;
const MOST_COMMIT_BYTES = 10 << 20;
const TOO_BIG = { code: 3, message: 'Transaction too big. Decrease transaction size.' };
const INTERNAL = 13;
const UNAVAILABLE = { code: 14, message: 'injected' };

export class Relay {
  #proxy;
  #upstream;
  #indexFiles = new Map();

  /** `proxy` holds the settings and the tallies, which a test may change at any time. */
  constructor(proxy, host) {
    [this.#proxy, this.#upstream] = [proxy, new Upstream(host)];
  }

  serve(call) {
    this.#serve(call).catch((error) => {
      if (error?.trailers) return call.reply({ trailers: error.trailers, isTrailersOnly: true });
      console.error('The proxy failed:', error);
      call.fail({ code: INTERNAL, message: `The proxy failed: ${error?.message}` });
    });
  }

  close() {
    this.#upstream.close();
  }

  async #serve(call) {
    const [proxy, { headers }, body] = [this.#proxy, call, await call.request()];
    if (!body) return call.fail({ code: INTERNAL, message: 'The request is not a whole message' });
    const method = headers[':path'].split('/').pop();
    const writes = method === 'Commit' ? pathsWritten(body) : [];
    this.#noteLargest('writes', writes.length);
    const fate = await proxy.decide({ method, text: body.toString('latin1'), headers, writes });
    if (typeof fate === 'string' && !Object.values(fates).includes(fate)) throw new Error(`unknown fate "${fate}"`);

    if (fate === BEFORE) return call.fail(UNAVAILABLE);
    if (fate === REFUSED) return call.refuse();
    if (fate === BEYOND_GOAWAY) return call.leaveBeyondGoAway();
    if (fate?.code) return call.fail(fate);
    if (fate?.landsAfter !== undefined) {
      if (call.mayRun) call.noteRun();
      call.fail(UNAVAILABLE);
      await (typeof fate.landsAfter === 'number' ? pause(fate.landsAfter) : fate.landsAfter);
    }

    const isWrite = writes.length > 0;
    if (isWrite && proxy.millisPerWrite > 0) await pause(writes.length * proxy.millisPerWrite);
    if (isWrite && proxy.enforcesSize && (await this.#sizeOf(call.onwardHeaders, body)) > MOST_COMMIT_BYTES) {
      return call.fail(TOO_BIG);
    }
    if (!call.mayRun) return;
    call.noteRun();
    const sent = isWrite && proxy.dropsPreconditions ? withoutPreconditions(body) : body;
    // The commit lands at some time between the two, and `written` may be cleared meanwhile.
    const noteWritten = () => writes.forEach((path) => proxy.written.add(path));
    noteWritten();
    const reply = await this.#upstream.send(call.onwardHeaders, sent);
    noteWritten();

    if (typeof fate === 'function') await fate();
    if (fate === AFTER) call.breakOff(reply);
    else if (fate === CANCELLED) call.cancel();
    else if (fate === NO_STATUS) call.endEarly(reply);
    else if (fate === DROPPED) call.dropConnection();
    else call.reply(reply);
  }

  async #sizeOf(headers, body) {
    const [{ database, writes }] = decode('CommitRequest', body);
    const present = await this.#upstream.read(headers, database, [...new Set(writes.map(nameWritten))]);
    const bytes = commitSize(writes, present, this.#indexes());
    this.#noteLargest('bytes', bytes);
    return bytes;
  }

  #indexes() {
    const file = this.#proxy.indexFile;
    if (!this.#indexFiles.has(file)) this.#indexFiles.set(file, JSON.parse(readFileSync(file, 'utf8')));
    return this.#indexFiles.get(file);
  }

  #noteLargest(what, amount) {
    const largest = this.#proxy.largestCommit;
    if (amount > (largest[what] ?? 0)) this.#proxy.largestCommit = { ...largest, [what]: amount };
  }
}
