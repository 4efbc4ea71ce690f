/** What happened in a burst, and when. */
export class Log {
  #began = performance.now();
  #lines = [];

  /** Milliseconds since the burst began. */
  get time() {
    return Math.round(performance.now() - this.#began);
  }

  add(line) {
    this.#lines.push(`${String(this.time).padStart(7)} ms ${line}`);
  }

  toString() {
    return this.#lines.join('\n');
  }
}
