// One instance behind a proxy of its own, so that a fault knows whose call it has. It can be killed and frozen.
import { setTimeout as pause } from 'node:timers/promises';
import { startSkewedSandbox } from '../../../support/faketime.js';
import { setClock } from '../../../support/stage.js';

export class Instance {
  isUp = false;
  #options;
  #sandbox;
  #now;
  #restarted;

  /**
   * `skew` is how many seconds its system clock is ahead. The simulation sets the policy's clock, so that one is kept
   * `lag` seconds behind the time that it is set to. `options` are those of `startSandbox`.
   */
  constructor(name, proxy, { skew, lag }, options) {
    Object.assign(this, { name, proxy, skew, lag });
    this.#options = { ...options, args: ['--firestore-via', proxy.host] };
  }

  /** Says how the process ended, if no fault ended it. */
  get crash() {
    const { child, lines } = this.#sandbox;
    const end = child.signalCode ?? child.exitCode;
    return this.isUp && end !== null && [`Instance ${this.name} ended with ${end}`, ...lines.slice(-5)].join('\n');
  }

  get url() {
    return this.#sandbox.url;
  }

  async start() {
    const sandbox = await startSkewedSandbox(this.skew, this.#options);
    if (this.#now) await setClock(sandbox, this.#now);
    [this.#sandbox, this.isUp] = [sandbox, true];
  }

  control(name, body) {
    if (name !== 'clock') return this.#sandbox.control(name, body);
    // The policy's clock has to outlive a kill.
    this.#now = Date.parse(body.to) - this.lag * 1000;
    return setClock(this.#sandbox, this.#now);
  }

  killAndRestart() {
    this.isUp = false;
    return (this.#restarted = this.#sandbox.stop('SIGKILL').then(() => this.start()));
  }

  async freeze(millis) {
    const { child } = this.#sandbox;
    child.kill('SIGSTOP');
    await pause(millis);
    child.kill('SIGCONT');
  }

  async stop() {
    await Promise.allSettled([this.#restarted]);
    await this.#sandbox?.stop();
    this.proxy.close();
  }
}
