import { createHash } from 'node:crypto';

/** Choices that depend on nothing but the seed. */
export class Dice {
  #seed;
  #throws = 0;

  constructor(seed) {
    this.#seed = seed;
  }

  below(limit) {
    const digest = createHash('md5').update(`${this.#seed} ${this.#throws++}`).digest();
    return digest.readUInt32BE() % limit;
  }

  chance(percent = 50) {
    return this.below(100) < percent;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  /** Between one and `most` different items. */
  some(items, most) {
    const left = [...items];
    const length = 1 + this.below(Math.min(most, left.length));
    return Array.from({ length }, () => left.splice(this.below(left.length), 1)[0]);
  }
}
