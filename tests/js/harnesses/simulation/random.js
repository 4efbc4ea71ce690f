/** A seeded source of choices (Marsaglia's xorshift). */
export class Random {
  #state;

  constructor(seed) {
    this.#state = Math.imul(seed + 1, 0x9e3779b1) || 1;
    // Neighbouring seeds begin alike.
    for (let round = 0; round < 20; round++) this.fraction();
  }

  fraction() {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return (this.#state >>> 0) / 2 ** 32;
  }

  chance(probability) {
    return this.fraction() < probability;
  }

  below(limit) {
    return Math.floor(this.fraction() * limit);
  }

  /** Undefined if there is nothing to pick. */
  pick(items) {
    return items[this.below(items.length)];
  }

  /** A key of `weights`, as often as its share of their sum. */
  weighted(weights) {
    const entries = Object.entries(weights);
    let left = this.fraction() * entries.reduce((sum, [, weight]) => sum + weight, 0);
    return (entries.find(([, weight]) => (left -= weight) < 0) ?? entries[0])[0];
  }
}
